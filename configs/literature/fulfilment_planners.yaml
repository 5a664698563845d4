# The rules that plan on fulfilment.yaml's known rates. They take minutes for a trial with long
# menus, so these are four small instances.
name: fulfilment-planners
problem: {accept: 1}
resources: {overdraw: reject}
feedback: {known: [reward, consumption]}
data:
  generator: "fulfilment.py:orders"
  parameters: {products: [10, 20], basket: [1, 2]}
  forecast: rates
report: {offline_bound: true}
methods:
  tuned:
  bayes: {loss: saa, duals.rule: bayes, label: Vera and Banerjee}
  dp: {loss: saa, duals.rule: dp}
sweep: {horizon: 1000, seed: 1001..1010}
