# Regret against time: a larger beta updates less often. Compare relative_regret with seconds.
name: beta
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20, mode: hard}
sweep:
  horizon: 2000
  degree: 6
  noise: 0.5
  loss: spo_plus
  schedule.beta: [1, 1.25, 1.5, 2]
  seed: 1..10
