# @package _global_
# A file for mpi-sppy states a stochastic program: the best mean over its own scenarios.
defaults:
  - override /uncertainty: scenarios
  - override /measure: mean
