"""The work that Benders' method may take before `method=auto` turns to the extensive form."""

from ...model.uncertain_model import UncertainModel
from ...reformulate.extensive_form import size_per_scenario
from .endings import NotPaying
from .starting_point import Start

_SHARE = 0.5
_FREE_WORK = 5e5  # about half a second
_GROWTH = 1.75  # of the extensive form's work, as a power of its scenarios
_PER_COEFFICIENT = 2.0  # to build, scale and verify the extensive form
_NEARLY_CLOSED = 3e-3
_FEWEST_ROUNDS = 8  # the first round counts as this many, to see whether it is worth going on
# How much longer the extensive form takes than a few scenarios foretell.
_WITH_INTEGERS, _WITH_INTEGER_RECOURSE, _WITH_FRONT, _BESIDE_SCENARIOS_APART = 5.0, 20.0, 3.0, 10.0


class Budget:
    """Each level of a subproblem adds a share of what the extensive form would take for it."""

    def __init__(self, model: UncertainModel) -> None:
        self._factor = _WITH_INTEGERS if model.variables.integer.any() else 1.0
        self._factor *= _WITH_INTEGER_RECOURSE if model.integer_recourse.any() else 1.0
        self._factor *= _WITH_FRONT if len(model.objectives) > 1 else 1.0
        self._size, self._share, self._levels = size_per_scenario(model), 0.0, 0

    def estimate(self, start: Start, scenarios: int, first_round: float) -> None:
        """From the extensive form of a few scenarios, or else from all of them solved apart.

        Raises:
            NotPaying: Even a few rounds would use up the budget.
        """
        if start.scenarios:
            work = start.work * (scenarios / start.scenarios) ** _GROWTH
        else:
            work = _BESIDE_SCENARIOS_APART * first_round * scenarios ** (_GROWTH - 1)
        self._share = _SHARE * (self._factor * work + _PER_COEFFICIENT * self._size * scenarios)
        if _FEWEST_ROUNDS * first_round > _FREE_WORK + self._share:
            raise NotPaying

    def add_level(self) -> None:
        self._levels += 1

    def check(self, work: float, gap: float) -> None:
        """A `gap` that is nearly closed is worth finishing, so it doubles the budget."""
        if work > (_FREE_WORK + self._share * self._levels) * (2 if gap <= _NEARLY_CLOSED else 1):
            raise NotPaying
