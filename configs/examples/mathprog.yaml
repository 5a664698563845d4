# A region from a MathProg model: the cheapest assignment of workers to jobs.
name: mathprog
problem: {kind: lp, file: assignment.mod, sense: minimize}
sweep:
  horizon: 200
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..3
