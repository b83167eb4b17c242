# @package _global_
# Drug production: docs/guides/examples/drug.md.
defaults:
  - override /problem: pyomo
problem:
  file: ${example:drug.py}
groups:
  drug:
    title: Drug production, with and without protection
    overrides: ["uncertainty=nominal,box"]
