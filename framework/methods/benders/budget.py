"""The work that Benders' method may take before `method=auto` turns to the extensive form."""

from .endings import NotPaying
from .starting_point import Start

_SHARE = 0.5
_FREE_WORK = 5e5  # about half a second
_GROWTH = 1.75  # of the extensive form's work, as a power of its scenarios
_INTEGER_FACTOR, _INTEGER_RECOURSE_FACTOR = 5.0, 100.0


class Budget:
    """Each level of a subproblem adds a share of what the extensive form would take for it."""

    def __init__(self, has_integers: bool, has_integer_recourse: bool) -> None:
        self._factor = _INTEGER_FACTOR if has_integers else 1.0
        if has_integer_recourse:
            self._factor = _INTEGER_RECOURSE_FACTOR
        self._extensive, self._levels = 0.0, 0

    def estimate(self, start: Start, scenarios: int, first_round: float) -> None:
        """From the extensive form of a few scenarios, or else from all of them solved apart."""
        if start.scenarios:
            work = start.work * (scenarios / start.scenarios) ** _GROWTH
        else:
            work = 10 * first_round * scenarios ** (_GROWTH - 1)
        self._extensive = self._factor * work

    def add_level(self) -> None:
        self._levels += 1

    def check(self, work: float) -> None:
        if work > _FREE_WORK + _SHARE * self._extensive * self._levels:
            raise NotPaying
