"""Single-objective solves, on a scaled model that stays loaded."""
