# A region from a CPLEX LP file, with an integer column whose cost is not predicted.
name: lp
problem: {kind: lp, file: products.lp, decisions: [make_*]}
resources: {count: 2, upper: 10, mode: hard}
report: {offline_bound: true}
sweep:
  horizon: 200
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..3
