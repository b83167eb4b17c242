"""How a decision fared on the row that it was made for."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .deciding import Decision


@dataclass(frozen=True)
class Score:
    """`realised` has the objectives in the user's sense. `worst_row` has the largest excess."""

    failed: bool
    covered: bool
    realised: Floats
    worst_row: str = ""


def score(decision: Decision, observed: Floats, objectives: int) -> Score:
    """To fail is what it is on test samples; and a period with no plan fails too."""
    covered = decision.fitted is not None and bool(decision.fitted.contains(observed[None])[0])
    if decision.policy is None:
        return Score(True, covered, np.full(objectives, math.nan))
    played = decision.policy.play(observed[None])
    failed = bool(played.excess.any())
    worst_row = played.rows[int(np.argmax(played.excess))] if failed else ""
    return Score(failed, covered, played.objectives[:, 0], worst_row)
