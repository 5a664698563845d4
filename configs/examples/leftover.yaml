# What is left of each budget is sold, as in the paper's Example 2.1.
name: leftover
problem: {kind: knapsack, items: 10, accept: 3}
resources: {upper: 20, mode: hard}
utility: {kind: leftover, prices: [0.1, 0.2, 0.4]}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
