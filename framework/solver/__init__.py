"""Step 6: single-objective solves, on a scaled model that stays loaded."""
