"""Benders' method: a master problem over the first stage, and cuts from the recourse."""
