choose: balanced
front: true
rolling:
  enabled: false
  window: null
  paths: null
backtest:
  enabled: false
  window: null
  refit: null
tracking:
  enabled: false
  uri: null
  experiment: hedgerow
problem:
  _target_: pyomo
  decimal: null
  encoding: null
  drop_gaps: false
  date_order: null
  file: plant.py
  data: null
  uncertain:
  - demand
  deviation: null
  support: null
  objectives: null
  samples: history.csv
  test_samples: recent.csv
  adjustable: null
  first_stage:
  - build
  probability: null
  date: null
  covariates: null
  timeline: null
uncertainty:
  _target_: scenarios
  scale: null
  confidence: 0.95
  split: random
  seed: 0
scalarizer:
  _target_: epsilon_constraint
  max_seconds: null
  max_solves: null
  grid: 2
solver:
  _target_: highs
  gap: 0.0001
  time_limit: null
  threads: null
  options: {}
  accelerate: true
  without: []
measure:
  _target_: cvar
  radius: 0.0
  against: null
  tail: 0.1
  weight: 1.0
forecast:
  _target_: none
