# Li and Ye's online linear programs. Compare by total_regret.
name: online-lp
problem: {accept: 1}
resources: {overdraw: reject}
feedback: {known: [reward, consumption]}
report: {offline_bound: true}
cases:
  independent: {data.generator: "online_lp.py:independent", label: Input I}
  degenerate: {data.generator: "online_lp.py:degenerate", label: Input II}
methods:
  tuned:
  li_ye: {loss: saa, duals.rule: "online_lp.py:LpOfThePast", label: Li and Ye}
  pacing: {loss: saa, duals.rule: pacing, schedule.period: 1}
sweep: {horizon: [100, 300], seed: 1001..1020}
