# Fairness: the objective also counts the rate at which the least served item is chosen, times a
# weight. fair_ads.py does the same on real advertising data.
name: max_min
problem: {kind: knapsack, items: 10, accept: 3}
resources: {consumption: identity}
utility: {kind: max_min, prices: 100}
report: {offline_bound: true}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, tuned]
  seed: 1..5
