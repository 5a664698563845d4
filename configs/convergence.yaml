# How the gap to the fluid bound, which stands for the paper's OPT, and the infeasibility (soft
# mode) fall with the horizon, for a policy that knows the mean outcome. The budgets bind.
name: convergence
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20}
data: {kind: polynomial, features: 5}
report: {fluid_bound: true}
sweep:
  horizon: [250, 500, 1000, 2000, 4000, 8000, 16000, 32000]
  degree: 6
  noise: [0, 0.5]
  resources.mode: [hard, soft]
  loss: true_model
  seed: 1..40
