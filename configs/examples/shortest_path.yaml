# The shortest path across a grid, with no resources: r is a cost.
name: shortest_path
problem: {kind: grid_path, rows: 3, columns: 6, sense: minimize}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
