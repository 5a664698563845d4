# Liu and Grigas, appendix: cross a 4 x 4 grid, using no edge in more than 60% of the rounds.
name: paper-longest-path
problem: {kind: grid_path, rows: 4, columns: 4}
resources: {consumption: identity, upper: 0.6, mode: soft}
utility: {kind: balance}
data: {kind: polynomial, features: 5}
sweep:
  horizon: 1000
  degree: [1, 2, 4, 6]
  noise: [0, 0.5]
  loss: [spo_plus, ls_cost, ls_pred, saa, true_model]
  model: [linear, mlp]
  seed: 1..40
