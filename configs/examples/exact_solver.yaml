# Linear least squares by Adam, and in closed form.
name: exact_solver
problem: {kind: knapsack, items: 10, accept: 3}
resources: {count: 3, upper: 15, mode: hard}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [ls_cost, ls_pred]
  training.solver: [adam, exact]
  seed: 1..5
