# Pick at most six hours a day for their casual riders, under a budget of registered riders.
#
# The data is hour.csv of the UCI Bike Sharing data set, which is not shipped with ospo: H. Fanaee-T
# and J. Gama, "Event labeling combining ensemble detectors and background knowledge", 2013.
#
#   ospo run configs/bike.yaml -o bike.h5 data.file=path/to/hour.csv
name: bike
problem: {kind: knapsack, accept: 6}
# Each day's six best hours take about 1550 registered riders, so this budget binds.
resources: {upper: 600, mode: hard}
data:
  kind: csv
  file: hour.csv
  round: dteday
  item: hr
  # Not cnt, which is casual + registered and would give the outcome away.
  features: [hr, season, weekday, weathersit, yr, holiday, workingday, temp, atemp, hum, windspeed]
  categorical: [hr, season, weekday, weathersit]
  reward: casual
  consumption: [registered]
report: {offline_bound: true}
sweep:
  loss: [spo_plus, ls_cost, ls_pred, saa, hindsight]
  model: [linear, mlp]
  seed: 1..40
