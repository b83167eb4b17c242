choose: balanced
front: true
rolling:
  enabled: false
  window: null
  paths: null
tracking:
  enabled: true
  uri: null
  experiment: hedgerow
problem:
  _target_: hedgerow.plugins.problems.pyomo_model.source.PyomoModel
  decimal: null
  encoding: null
  drop_gaps: false
  file: shop.py
  data: null
  uncertain:
  - demand
  deviation: null
  support: null
  objectives: null
  samples: history.csv
  test_samples: recent.csv
  adjustable: null
  timeline: null
uncertainty:
  _target_: hedgerow.plugins.uncertainty.cutting_planes.trimmed_set.CuttingPlanes
  scale: null
  risk: null
  confidence: 0.95
  split: random
  seed: 0
  gamma: null
  base: polyhedral
  planes: null
  margin: 0.0
  max_planes: 64
scalarizer:
  _target_: hedgerow.plugins.scalarizers.weighted_sum.WeightedSum
  max_seconds: null
  max_solves: null
  weights: null
  grid: null
solver:
  _target_: hedgerow.plugins.solvers.highs.Highs
  gap: 0.0001
  time_limit: null
  threads: null
  options: {}
