# The tuned preset beside the paper's methods, on seeds that played no part in tuning it.
name: tuned-knapsack
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20, mode: hard}
data: {kind: polynomial, features: 5}
report: {offline_bound: true}
sweep:
  horizon: 1000
  degree: 6
  noise: 0.5
  loss: [tuned, spo_plus, ls_cost, ls_pred, true_model, hindsight]
  model: [linear, mlp]
  seed: 1001..1200
