# Bidding under a hard budget and a target for the return on spend, which holds only at the end.
# The budget binds under the lower target, and the return under the higher.
name: bidding
problem: {accept: 1}
resources: {upper: [0.3, 0], soft: [2], overdraw: reject}
data: {generator: "auctions.py:auctions", parameters: {target: [1.5, 2.5]}}
report: {offline_bound: true}
sweep:
  horizon: 2000
  loss: [spo_plus, ls_pred, tuned]
  seed: 1..5
