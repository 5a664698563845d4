# Ferreira, Simchi-Levi and Wang's four prices. Compare by fluid_gap.
name: pricing
problem: {accept: 1}
feedback: {kind: chosen}
data: {generator: "pricing.py:customers", parameters: {stock: [0.25, 0.5]}}
report: {fluid_bound: true}
methods:
  tuned:
  ts_update: {policy: "pricing.py:TsUpdate", label: TS-update}
  resolve: {loss: saa, duals.rule: resolve}
sweep: {horizon: 1000, seed: 1001..1040}
