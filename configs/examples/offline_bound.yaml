# The gap to the best fractional plan that sees every round in advance.
name: offline_bound
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20, mode: hard}
report: {offline_bound: true}
sweep:
  horizon: 1000
  degree: 6
  noise: 0.5
  loss: [spo_plus, ls_pred, saa, true_model, hindsight]
  seed: 1..5
