# The other built-in rules on fulfilment.yaml's known rates. `bayes` is slow on long menus, so
# these are four small instances. `mirror` and `pacing` make no use of the rates.
name: fulfilment-rivals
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
  mirror: {loss: saa, duals.rule: mirror, schedule.period: 1}
  pacing: {loss: saa, duals.rule: pacing, schedule.period: 1}
sweep: {horizon: 1000, seed: 1001..1005}
