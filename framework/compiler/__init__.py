"""Step 2: from a Pyomo model to sparse matrices, with the uncertain terms kept apart."""
