# The final model's decision error on fresh rounds, at the final price.
name: holdout
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20, mode: hard}
report: {holdout: 2000}
sweep:
  horizon: 1000
  degree: 6
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
