# @package _global_
# In config.yaml's own defaults list, this choice would override that of an experiment.
defaults:
  - override /hydra/launcher: joblib
