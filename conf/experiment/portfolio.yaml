# @package _global_
# The portfolio of Bertsimas and Sim: docs/guides/examples/portfolio.md.
defaults:
  - override /problem: pyomo
problem:
  file: ${example:portfolio.py}
  uncertain: [gain]
  deviation: [spread]
groups:
  portfolio:
    title: The worst wealth when up to gamma stocks fall to their lowest
    overrides: [uncertainty=budget, "uncertainty.gamma=0,2.5,5,10,20,45"]
