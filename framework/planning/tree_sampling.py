"""A scenario tree from independent draws at each stage, and the checks of any tree."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..data.drawing import draw_samples
from ..data.next_period import NextPeriod
from ..errors import DataError, OptionError, note
from ..io.pyomo.problem import Problem
from ..model.uncertain_model import UncertainModel
from ..options import check_number

MOST_PATHS = 1_000_000


def with_draws(problem: Problem, forecast: bool) -> Problem:
    """The problem with its samples drawn. For a tree, there are enough for its widest branching."""
    if problem.branching is None:
        return draw_samples(problem, forecast=forecast)
    factors = np.array(problem.branching, dtype=object).ravel().tolist()
    for factor in factors:
        check_number("problem.branching", factor, 1, whole=True)
    if problem.sampler is not None and problem.samples is None and problem.draws is None:
        problem = replace(problem, draws=max(factors, default=1))
    is_drawn = problem.draws or problem.folds
    drawn = draw_samples(problem if is_drawn else replace(problem, seed=None), forecast=forecast)
    return replace(drawn, seed=problem.seed)


def branched(period: NextPeriod, model: UncertainModel, problem: Problem) -> NextPeriod:
    """The period with every path of the tree that `problem.branching` asks for as its samples.

    Each stage gets that many of the samples' values for its own data, at random, or all of them
    where they are no more. Every node of the stage before branches into the same values.
    """
    if problem.branching is None:
        return period
    samples, later = period.samples, range(1, model.stage_count)
    if samples is None or problem.stages is None or model.revealed is None:
        raise OptionError(
            "problem.branching builds a tree from draws at each stage. Give problem.stages, and "
            "problem.sampler or problem.samples."
        )
    factors = np.atleast_1d(problem.branching)
    if len(factors) not in (1, len(later)):
        raise OptionError(
            f"problem.branching has {len(factors)} numbers. Give one, or one for each of the "
            f"{len(later)} stages after the first."
        )
    rng = np.random.default_rng(problem.seed or 0)
    weights = period.probabilities
    weights = np.full(len(samples), 1 / len(samples)) if weights is None else weights
    branches = [
        _branches(samples[:, model.revealed == stage], weights, int(factor), rng)
        for stage, factor in zip(later, np.broadcast_to(factors, len(later)), strict=True)
    ]
    shape = [len(values) for values, _ in branches]
    if (count := math.prod(shape)) > MOST_PATHS:
        raise OptionError(
            f"problem.branching gives {count:,} paths, and the limit is {MOST_PATHS:,}. Give "
            "smaller numbers, above all for the late stages."
        )
    paths, probabilities = np.tile(samples[0], (count, 1)), np.ones(count)
    choices = np.indices(shape).reshape(len(shape), count)
    for stage, (values, shares), chosen in zip(later, branches, choices, strict=True):
        paths[:, model.revealed == stage] = values[chosen]
        probabilities *= shares[chosen]
    note(
        f"The tree has {' × '.join(map(str, shape))} paths. It takes the data of each stage to be "
        "independent of the earlier stages."
    )
    return replace(period, samples=paths, probabilities=probabilities)


def check_tree(model: UncertainModel) -> None:
    """Refuse a root that is not one node, and warn of a tree that gives the future away."""
    if model.scenarios is None or model.revealed is None:
        return
    values = model.scenarios.values
    if len(early := np.flatnonzero((model.revealed == 0) & (np.ptp(values, axis=0) > 0))):
        raise DataError(
            f"stages lists {model.parameters.names[early[0]]} in the first stage, but it differs "
            "between the samples. List it in the stage before which it becomes known."
        )
    nodes = [len(np.unique(column)) for column in model.scenarios.nodes.T]
    varies_later = (np.ptp(values, axis=0) > 0) & (model.revealed > 1)
    if varies_later.any() and nodes[1] == nodes[-1]:
        note(
            "The paths never branch after the first stage, so every later decision knows the "
            "future, and the optimum is too good. Give paths that share their beginnings, or build "
            "a tree with problem.branching."
        )


def _branches(
    values: Floats, weights: Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """At most `count` distinct rows, with their probabilities."""
    distinct, which = np.unique(values, axis=0, return_inverse=True)
    if len(distinct) <= count:
        return distinct, np.bincount(which.ravel(), weights).astype(float)
    is_weighted = np.ptp(weights) > 0
    drawn = rng.choice(len(values), count, replace=bool(is_weighted), p=weights)
    return _branches(values[drawn], np.full(count, 1 / count), count, rng)
