# Euclidean and entropic mirror descent on the prices of many resources.
name: entropic
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 12, upper: 10, mode: hard}
report: {offline_bound: true}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  duals.rule: [mirror, entropic]
  seed: 1..5
