"""The one way to decide, which `solve`, `roll` and `backtest` share. Start at `planner.py`."""
