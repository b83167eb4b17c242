"""A confidence bound on how far a sampled plan's expected value is from the true optimum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import Objective
from ..result.result import Result
from ..simulate.affine_policy import AffinePolicy
from .configurations import Configuration
from .intervals import ONE_SIDE, Interval, student_interval
from .records import SEED, JobRecord

GAP_BOUND = "optimality_gap_bound"


@dataclass(frozen=True)
class GapBound:
    """`optimum` and `plan` estimate the true optimum and the plan's expected value, as costs."""

    optimum: Interval
    plan: Interval

    @property
    def bound(self) -> float:
        return max(self.plan.mean - self.optimum.mean, 0.0) + self.plan.error + self.optimum.error


@dataclass(frozen=True)
class PlanGap:
    configuration: Configuration
    job: JobRecord
    objective: Objective
    gap: GapBound


def gap_bounds(optima: Floats, outcomes: Sequence[Floats]) -> list[GapBound]:
    """The bound of Mak, Morton and Wood (1999) with independent streams, for a cost.

    `optima` are lower bounds on the optima of n problems, each over its own sample. Their mean L
    has E[L] ≤ z*. `outcomes` has, for each plan x, its cost in each test sample, whose mean U has
    E[U] = E f(x). With εₗ and εᵤ the one-sided errors of those two means,

        E f(x) − z* ≤ max(U − L, 0) + εₗ + εᵤ.

    Each error may be exceeded with probability 2.5%. That of εᵤ is shared out among the plans
    (Bonferroni), so the bounds hold together with 95% confidence, and any plan may be picked by its
    test mean. They are asymptotic, as both errors rest on the central limit theorem.
    """
    optimum = student_interval(optima)
    return [GapBound(optimum, student_interval(own, ONE_SIDE / len(optima))) for own in outcomes]


def plan_gaps(configuration: Configuration) -> tuple[list[PlanGap], str]:
    """A bound for each replication's plan, and why any is missing.

    Both are empty unless the configuration is replicated, and takes the plain mean of an objective.
    """
    jobs = configuration.jobs
    results = [job.result for job in configuration.solved if job.result]
    measures = results[0].measures if results else {}
    objectives = [each for each in configuration.objectives if measures.get(each.name) == "mean"]
    if len(jobs) < 2 or not objectives:
        return [], ""
    if obstacle := _obstacle(configuration, results):
        return [], obstacle
    optimised = [o for o in objectives if all(_is_best_in(o, result) for result in results)]
    if not optimised:
        return [], f"the chosen plans are compromises. Give choose={objectives[0].name}"
    # A plan that fails in some test sample has no finite expected cost.
    feasible = [
        (job, result)
        for job, result in zip(jobs, results, strict=True)
        if not result.metrics["violation_rate"]
    ]
    found = []
    for objective in optimised:
        optima = np.array([_lower_bound(result, objective) for result in results])
        outcomes = [objective.sign * _outcomes(result, objective) for _, result in feasible]
        for (job, _), gap in zip(feasible, gap_bounds(optima, outcomes), strict=True):
            found.append(PlanGap(configuration, job, objective, gap))
    failing = len(jobs) - len(feasible)
    return found, f"{failing} of {len(jobs)} plans fail in some test samples" if failing else ""


def _obstacle(configuration: Configuration, results: Sequence[Result]) -> str:
    """Why the bound's assumptions do not hold, if so."""
    first = configuration.jobs[0]
    if first.text("problem.date"):
        return "it needs independent samples, and dated ones are drawn as consecutive dates"
    if configuration.varied != {SEED} or first.text("problem.folds"):
        return "it needs independent samples. Replicate over problem.seed alone, with problem.draws"
    if any(result.stage_count > 2 for result in results):
        return "it holds for one or two stages, and not for a scenario tree"
    if any(key.startswith("chance_level.") for result in results for key in result.metrics):
        return "it does not hold with chance constraints"
    if configuration.failed:
        return "some replications have no plan, and the rest alone would bias it"
    if len({_sample_bytes(result) for result in results}) == 1:
        return "every seed has the same samples. Give problem.draws"
    if not all(map(_is_relaxation, results)):
        return "the constraints must hold beyond the samples. Give uncertainty=scenarios"
    if any("gap" not in result.metrics or result.status != "optimal" for result in results):
        return "some optima are not proven"
    if not all(map(_has_plain_outcomes, results)):
        return "it needs equally likely test samples. Give problem.test_draws"
    return ""


def _sample_bytes(result: Result) -> bytes:
    return b"" if result.samples is None else bytes(result.samples.to_numpy().tobytes())


def _is_relaxation(result: Result) -> bool:
    """Whether every plan that is feasible in the true problem is feasible in the sampled one.

    It is so where no constraint is uncertain, or the set holds only samples or their mean.
    """
    from scipy.spatial import KDTree

    if isinstance(policy := result._plans.policies[0], AffinePolicy):
        names, slopes = policy.residuals.names, policy.residuals.slopes
        uncertain = np.flatnonzero(np.diff(slopes.indptr)).tolist()
        if all(names[row].startswith("objective ") for row in uncertain):
            return True
    scenarios = result.uncertainty.members
    if scenarios is None or result.samples is None:
        return False
    samples = result.samples.to_numpy()
    sizes = np.abs(samples).max(axis=0).clip(min=np.finfo(float).tiny)
    distances, _ = KDTree(np.vstack([samples, samples.mean(axis=0)]) / sizes).query(
        scenarios / sizes
    )
    return bool(distances.max() < 1e-9)


def _has_plain_outcomes(result: Result) -> bool:
    if result.evaluation is None or len(result.evaluation.outcomes) < 2:
        return False
    if result.evaluation.violation_rate:
        return True  # its plan gets no bound in any case
    first = result.objectives[0]
    mean = _outcomes(result, first).mean()
    return bool(np.isclose(mean, result.metrics[f"test_mean.{first.name}"], rtol=1e-9))


def _outcomes(result: Result, objective: Objective) -> Floats:
    assert result.evaluation is not None
    return np.asarray(result.evaluation.outcomes[objective.name])


def _is_best_in(objective: Objective, result: Result) -> bool:
    chosen, ideal = (result.metrics.get(f"{k}.{objective.name}") for k in ("objective", "ideal"))
    return chosen == ideal


def _lower_bound(result: Result, objective: Objective) -> float:
    """The sampled optimum as a cost, less what the solver's gap leaves open."""
    cost = objective.sign * result.metrics[f"ideal.{objective.name}"]
    return cost - result.metrics["gap"] * abs(cost)
