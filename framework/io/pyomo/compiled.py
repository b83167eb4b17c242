"""A problem that has been read once, to be solved many times."""

from dataclasses import dataclass

from .compile import ModelReader
from .problem import Problem


@dataclass(frozen=True)
class CompiledProblem:
    """What `compile_model` returns. Give it to `solve` or `backtest` in place of its problem.

    It holds the model as it was when it was compiled. It has no public members, and serves one
    call at a time.
    """

    _problem: Problem
    _reader: ModelReader
    _notes: tuple[str, ...] = ()
