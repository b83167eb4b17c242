"""The methods that solve a subproblem of the front. `auto.py` chooses among them."""
