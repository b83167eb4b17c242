"""Solving one single-objective subproblem of a deterministic or static model."""
