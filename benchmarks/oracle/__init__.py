"""Hedgerow's answers on small synthetic models, judged by an exact reference.

`families` and `draft` write the models, and `cases` adds the sets and options. `rational`,
`simplex` and `reference` find the truth, and import nothing of Hedgerow's. `judge` compares.
"""

from .cases import Case, make_case
from .command import main
from .study import run, run_case

__all__ = ["Case", "main", "make_case", "run", "run_case"]
