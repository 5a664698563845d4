# The first-order rules on fulfilment.yaml's 30 instances, with the rates unknown.
name: fulfilment-rivals
problem: {accept: 1}
resources: {overdraw: reject}
feedback: {known: [reward, consumption]}
data:
  generator: "fulfilment.py:orders"
  parameters: {products: [10, 20, 30, 40, 50, 60], basket: 1..5}
report: {offline_bound: true}
methods:
  tuned:
  descent: {loss: saa, duals.rule: "dual_descent.py:DualDescent", label: Dual descent}
  mirror: {loss: saa, duals.rule: mirror, schedule.period: 1}
  pacing: {loss: saa, duals.rule: pacing, schedule.period: 1}
sweep: {horizon: 1000, seed: 1001..1010}
