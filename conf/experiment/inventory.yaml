# @package _global_
# The inventory of Ben-Tal and others, with affine rules: docs/guides/examples/inventory.md.
defaults:
  - override /problem: pyomo
problem:
  file: ${example:inventory.py}
groups:
  inventory:
    title: The worst cost when production reacts to the demand so far
    overrides: [uncertainty=box, "problem.deviation=0.025,0.05,0.2"]
