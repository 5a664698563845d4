# The average consumption must stay within 3 of a target.
name: ball
problem: {kind: knapsack, items: 10, accept: 3}
resources: {center: [15, 10, 10], radius: 3, mode: soft}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
