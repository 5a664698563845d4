# The shortest path through a road network, using no road in more than 70% of the rounds.
name: dag
problem: {kind: dag, file: roads.csv, sense: minimize}
resources: {consumption: identity, upper: 0.7, mode: soft}
sweep:
  horizon: 1000
  degree: 4
  noise: 0.5
  loss: [spo_plus, ls_pred, saa]
  seed: 1..5
