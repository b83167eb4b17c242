"""Reading what the user brings: Pyomo models and tables."""
