# Budgets that resources share: v1 + v2 + v3 <= 36, and v1 - v2 <= 5.
name: polyhedron
problem: {kind: knapsack, items: 10, accept: 3}
resources:
  matrix: [[1, 1, 1], [1, -1, 0]]
  limits: [36, 5]
  mode: hard
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
