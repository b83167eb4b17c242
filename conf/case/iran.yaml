# @package _global_
# Several inputs of the Iran case are assumed, so a tighter gap would cost time and say no more.
solver:
  gap: 0.005
