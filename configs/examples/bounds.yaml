# Bounds on each resource. The last has a quota, which leaves 0 out and so needs soft mode.
name: bounds
problem: {kind: knapsack, items: 10, accept: 3}
resources: {lower: [-.inf, -.inf, 30], upper: [12, 20, .inf], mode: soft}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
