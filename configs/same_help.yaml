# The tuned preset beside the paper's methods, as published and with the help that it has.
name: same-help
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 20, mode: hard}
data: {kind: polynomial, features: 5}
report: {offline_bound: true}
methods:
  tuned:
  tuned_v1:
  spo_plus:
  ls_cost:
  ls_pred:
  true_model:
  hindsight:
  # The paper's best learner, given the help that `tuned` has.
  same_prices:
    label: SPO+ with resolve
    loss: spo_plus
    model: mlp
    duals: {rule: resolve, guard: 1.5}
  same_training:
    label: SPO+ with resolve, trained longer
    loss: spo_plus
    model: mlp
    duals: {rule: resolve, guard: 1.5}
    training: {steps: 40, averaging: 0.9, rate_decay: 0.005}  # chosen on seeds 1 to 60
sweep:
  horizon: 1000
  degree: 6
  noise: 0.5
  model: [linear, mlp]
  seed: 1001..1200
