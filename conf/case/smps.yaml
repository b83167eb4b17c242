# @package _global_
# SMPS files state a stochastic program: the best mean over their own scenarios.
defaults:
  - override /uncertainty: scenarios
  - override /measure: mean
