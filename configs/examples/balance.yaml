# A utility with no budget: spread the traffic over the edges of a grid.
name: balance
problem: {kind: grid_path, rows: 4, columns: 4}
resources: {consumption: identity}
utility: {kind: balance}
sweep:
  horizon: 1000
  degree: 2
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
