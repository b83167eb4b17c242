"""Hedgerow's answers on small generated model files, judged by running each file plainly.

`data_idioms` and `model_idioms` hold the pieces, and `recipes` composes them. `plain_runs` finds
the truth, and imports nothing of Hedgerow's. `verdicts` compares.
"""

from .file_study import main, run

__all__ = ["main", "run"]
