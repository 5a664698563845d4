# A tariff on each resource: free up to 10, then 0.3 a unit, and 1 a unit past 15.
name: piecewise_linear
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3}
utility: {kind: piecewise_linear, breakpoints: [10, 15], slopes: [0, -0.3, -1]}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
