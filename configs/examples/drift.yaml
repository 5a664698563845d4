# The true weights move to a second draw over the horizon, so old rounds mislead.
name: drift
problem: {kind: grid_path}
data: {kind: polynomial, drift: 1}
sweep:
  horizon: 2000
  degree: 2
  loss: [spo_plus, ls_pred]
  training.window: [0, 300]
  seed: 1..10
