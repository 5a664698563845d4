# The online linear program of Balseiro, Lu and Mirrokni. Compare by offline_gap.
name: dual-descent
problem: {accept: 1}
resources: {overdraw: reject}
feedback: {known: [reward, consumption]}
data: {generator: "dual_descent.py:requests"}
report: {offline_bound: true}
methods:
  tuned:
  descent: {loss: saa, duals.rule: "dual_descent.py:DualDescent", label: Dual descent}
  pacing: {loss: saa, duals.rule: pacing, schedule.period: 1}
sweep: {horizon: 1000, seed: 1001..1010}
