"""A model that is built in each scenario of a finite set, so it need not be affine in its data.

`sources.py` gives the Pyomo model of a scenario, and `reader.py` reads it as numbers. `merging.py`
makes one affine model of them all, with a derived parameter for each number that differs.
"""
