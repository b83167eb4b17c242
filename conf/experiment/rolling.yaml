# @package _global_
# Section 4.2 of Gilani and Sahebi (2022): the planes are fitted again as data arrives.
rolling:
  enabled: true
  window: 24 # beside hundreds of older samples, a new one would hardly move the set
