# The shortest-path study of Elmachtoub and Grigas, "Smart Predict, then Optimize", with 1000
# training rounds. holdout_loss is their normalised SPO loss.
name: elmachtoub-grigas
problem: {kind: grid_path, rows: 5, columns: 5, sense: minimize}
data: {kind: polynomial, features: 5, offset: 3}
# Their fits are exact. So is least squares here, and the falling rate lets Adam settle for SPO+.
training: {solver: exact, rate_decay: 0.1}
report: {holdout: 10000}
sweep:
  horizon: 1000
  degree: [2, 6]
  noise: 0.5
  loss: [spo_plus, ls_pred]
  model: linear
  seed: 1..50
