"""What a planner gives."""

from dataclasses import dataclass

from ..arrays import Floats
from ..front.tracing import Front
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Status
from ..subproblem.answers import Candidate
from ..uncertainty.fitted import FittedSet


@dataclass(frozen=True)
class Decision:
    """The points that were found for a model under a set, and the one that was chosen.

    Attributes:
        model: With its measures.
        fitted: The set.
        points: From the best in the first objective. There may be none.
        chosen: An index into `points`.
        front: None where one loaded LP gave the plan, with a proof.
        rise: From that LP, the support function along each uncertain constraint.
    """

    model: UncertainModel
    fitted: FittedSet
    points: list[Candidate]
    chosen: int | None
    front: Front | None = None
    rise: Floats | None = None

    @property
    def point(self) -> Candidate | None:
        return None if self.chosen is None else self.points[self.chosen]

    @property
    def is_infeasible(self) -> bool:
        ending = self.front.no_front if self.front else None
        return ending is not None and ending.status == Status.INFEASIBLE

    def status(self) -> tuple[str, str]:
        """As a result gives it, with its message.

        Raises:
            SolverError: There is no plan, because the solver failed.
        """
        return self.front.status(bool(self.points)) if self.front else ("optimal", "")
