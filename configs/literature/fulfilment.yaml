# Order fulfilment, with the rates of demand unknown and known. To average over the 30 instances:
#   ospo-analyze table FILE.h5 --pool data.parameters.products --pool data.parameters.basket
name: fulfilment
problem: {accept: 1}
resources: {overdraw: reject}
feedback: {known: [reward, consumption]}
data:
  generator: "fulfilment.py:orders"
  parameters: {products: [10, 20, 30, 40, 50, 60], basket: 1..5}
report: {offline_bound: true}
cases:
  unknown: {label: Unknown rates}
  known: {data.forecast: rates, label: Known rates}
methods:
  tuned:
  fcfs: {loss: saa, duals.rule: fcfs}
sweep: {horizon: [1000, 10000], seed: 1001..1010}
