"""All that `solve` finds out about a decision after its front is traced."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..cancellation import LimitReached
from ..data.next_period import NextPeriod
from ..errors import SolverError, note
from ..front.nominal import Cache
from ..planning.decision import Decision
from ..planning.planner import Planner
from ..subproblem.limits import Limits
from ..subproblem.recourse import RecourseSolver
from .affine_policy import AffinePolicy
from .information import values_of_information
from .out_of_sample import Evaluation, evaluate
from .point_policy import policy_of
from .policy import Policy
from .pricing.pricer import Pricer
from .pricing.prices import Prices
from .tested_front import tested_front
from .worst_outcomes import worst_outcomes


@dataclass
class Assessment:
    """Each part is left out, with a note, where it fails or the time runs out.

    Attributes:
        policies: One for each point.
        metrics: The values of information, and the chosen point's rates of trade.
        evaluation: The chosen plan's record on the test samples.
        test_front: The record of every point there, where there are several.
        worst: For each point with recourse and each objective, the scenario of its worst case.
        prices: The duals of the points that were priced.
        notes: What a reader should know, and need not be warned of.
    """

    policies: list[Policy]
    metrics: dict[str, float] = field(default_factory=dict)
    evaluation: Evaluation | None = None
    test_front: pd.DataFrame | None = None
    worst: Floats | None = None
    prices: Prices | None = None
    notes: list[str] = field(default_factory=list)


def assess(
    planner: Planner,
    decision: Decision,
    period: NextPeriod,
    cache: Cache | None,
    tail: float,
    tests_every_point: bool,
    prices: str = "none",
) -> Assessment:
    """Explain the front, and simulate and price its plans. No error here costs the front."""
    model, fitted, points, setup = decision.model, decision.fitted, decision.points, planner.setup
    found = Assessment([policy_of(model, fitted, point) for point in points])
    sample_count = 0 if period.samples is None else len(period.samples)
    limits, solver = setup.limits, RecourseSolver(setup.solver, setup.limits)

    def find_information() -> None:
        assert decision.front is not None
        if planner.plugins.measure.values_of_information and decision.front.solved_alone[0]:
            found.metrics = values_of_information(model, fitted, points[0].values[0], setup)

    def evaluate_chosen() -> None:
        if decision.chosen is not None and period.test_samples is not None:
            found.evaluation = evaluate_point(decision.chosen)

    def evaluate_front() -> None:
        if (chosen := found.evaluation) and tests_every_point and len(points) > 1:
            evaluations = [
                chosen if at == decision.chosen else evaluate_point(at, chosen.coverage)
                for at in range(len(points))
            ]
            found.test_front = tested_front(model, evaluations)

    def evaluate_point(at: int, coverage: float | None = None) -> Evaluation:
        assert period.test_samples is not None
        tests = period.test_samples, period.test_probabilities
        return evaluate(found.policies[at], *tests, solver, tail, coverage)

    def find_worst() -> None:
        if isinstance(chosen := found.policies[decision.chosen or 0], AffinePolicy):
            found.notes = chosen.unlisted_notes()
        if model.has_recourse and found.policies[0].guaranteed.any():
            pairs = zip(found.policies, points, strict=True)
            found.worst = np.array([worst_outcomes(*pair, solver) for pair in pairs])

    limits.allow_overtime()
    explanation = "The price of robustness" if points else "The search for the cause"
    _attempt(explanation, limits, lambda: planner.explain(decision, period, cache))
    if points:
        limits.allow_overtime()
        _attempt("The evaluation of the plan", limits, evaluate_chosen)
        _attempt("The value of information", limits, find_information)
        _attempt("The table of worst scenarios", limits, find_worst)
        pricer = Pricer(decision, setup, sample_count, prices)
        if pricer.points:
            _attempt("The table of duals", limits, pricer.run)
        found.prices, found.notes = pricer.prices, found.notes + pricer.notes
        found.metrics = found.metrics | pricer.metrics
        _attempt("The evaluation of the other points", limits, evaluate_front)
    return found


def _attempt(what: str, limits: Limits, work: Callable[[], None]) -> None:
    try:
        limits.run(work)
    except SolverError as error:
        note(f"{what} is left out. {error}")
    except LimitReached:
        if not limits.interrupted.is_set():
            note(f"{what} is left out. {limits.out_of_time_message()}")
