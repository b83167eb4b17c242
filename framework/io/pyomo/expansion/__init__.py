"""Expanding the expressions, disjunctions and logic of a Pyomo model into linear rows."""
