# A budget of 500 for each day of 50 rounds. What a day leaves is lost, and an overdraft ends
# that day alone.
name: daily
problem: {kind: knapsack, items: 10, accept: 3}
resources: {total: 500, period: 50, mode: hard}
report: {offline_bound: true}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, tuned]
  seed: 1..5
