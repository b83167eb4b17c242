"""Choosing one point of a front. Here every objective is minimised."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Floats
from ..errors import OptionError
from ..model.uncertain_model import Objective
from ..options import check_choice, check_number

ByObjective: TypeAlias = Sequence[float | None] | Mapping[str, float | None] | None

_SAME = 1e-7  # of a range
RULES = ("balanced", "weights", "goals", "topsis")


@dataclass(frozen=True)
class Preference:
    """`choose` is one of `RULES`, or the name of the objective whose best point to take.

    With sₖ for each objective's range over the front, the chosen point has the least

        balanced   maxₖ (fₖ − idealₖ) / sₖ
        weights    Σₖ wₖ · fₖ / sₖ
        goals      maxₖ wₖ · (fₖ − goalₖ) / sₖ   (Wierzbicki 1980)

    Where the goals can be met and some objectives have none, those are optimised within the goals.
    TOPSIS divides each objective by its Euclidean norm over the front, and weighs it. It takes the
    point with the least d⁺ / (d⁺ + d⁻), which are its distances from the best and from the worst
    values (Hwang and Yoon 1981). Under each rule, the least sum of fₖ / sₖ settles a tie.
    """

    choose: str = "balanced"
    weights: ByObjective = None
    goals: ByObjective = None

    def rule(self, objectives: Sequence[Objective]) -> str:
        """One of `RULES`, or `objective`. Weights or goals alone select their own rule.

        Raises:
            OptionError: The preference does not suit these objectives.
        """
        names = [objective.name for objective in objectives]
        check_choice("choose", self.choose, ["balanced", *names, *RULES[1:]])
        rule = "objective" if self.choose in names else self.choose
        has_weights, has_goals = bool(_size(self.weights)), bool(_size(self.goals))
        if rule == "balanced" and (has_weights or has_goals):
            rule = "goals" if has_goals else "weights"
        if (rule == "weights" and not has_weights) or (rule == "goals" and not has_goals):
            raise OptionError(
                f"choose={rule} needs a number for each of {', '.join(names)}. Give {rule}=[…]."
            )
        if (has_goals and rule != "goals") or (has_weights and rule == "objective"):
            unused = "goals" if has_goals else "weights"
            raise OptionError(f"choose={self.choose} has no use for {unused}. Leave one out.")
        if not (self.weights_of(objectives) * ~np.isinf(self._aims(objectives, rule))).any():
            raise OptionError("No objective has a weight above 0, and a goal if goals are given.")
        return rule

    def weights_of(self, objectives: Sequence[Objective]) -> Floats:
        """All are 1 by default. If some are given, the others are 0."""
        if not _size(self.weights):
            return np.ones(len(objectives))
        return np.nan_to_num(_in_order("weights", self.weights, objectives, 0.0))

    def goals_of(self, objectives: Sequence[Objective]) -> Floats:
        """Turned to be minimised, and infinite where there is none."""
        goals = _in_order("goals", self.goals, objectives, -math.inf)
        return np.where(np.isnan(goals), math.inf, goals * [each.sign for each in objectives])

    def best(self, values: Floats, objectives: Sequence[Objective]) -> int:
        """The index of the chosen row of `values`."""
        rule, weights, spread = (
            self.rule(objectives),
            self.weights_of(objectives),
            np.ptp(values, 0),
        )
        scales = np.where(spread > 0, spread, 1.0)
        scaled = (values - values.min(axis=0)) / scales
        if rule == "objective":
            scores = scaled[:, [each.name for each in objectives].index(self.choose)]
        elif rule == "weights":
            scores = scaled @ weights / weights.sum()
        elif rule == "goals":
            goals = self.goals_of(objectives)
            counted = np.isfinite(goals) & (weights > 0)
            scores = ((values - goals) / scales)[:, counted] * weights[counted] / weights.max()
            scores = scores.max(axis=1)
            if not counted.all() and (meets := scores <= _SAME).any():
                scores = np.where(meets, scaled[:, ~counted].sum(axis=1), math.inf)
        elif rule == "topsis":
            scores = _relative_distances(values, weights)
        else:
            scores = scaled.max(axis=1)
        is_best = scores <= scores.min() + _SAME
        return int(np.argmin(np.where(is_best, scaled.sum(axis=1), math.inf)))

    def _aims(self, objectives: Sequence[Objective], rule: str) -> Floats:
        return self.goals_of(objectives) if rule == "goals" else np.zeros(len(objectives))


def _size(given: ByObjective) -> int:
    return 0 if given is None else len(given) if hasattr(given, "__len__") else 1


def _in_order(
    option: str, given: ByObjective, objectives: Sequence[Objective], least: float
) -> Floats:
    """A number for each objective, or NaN."""
    names = [objective.name for objective in objectives]
    if isinstance(given, Mapping):
        for name in given:
            check_choice(f"A name in {option}", name, names)
        given = [given.get(name) for name in names]
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != len(names):
        raise OptionError(
            f"{option} is {given!r}. Give a list with a number for each of {', '.join(names)}, or "
            "give the numbers by those names."
        )
    for name, number in zip(names, given, strict=True):
        check_number(f"{option}.{name}", number, least)
    return np.array(given, dtype=float)


def _relative_distances(values: Floats, weights: Floats) -> Floats:
    norms = np.linalg.norm(values, axis=0)
    weighted = weights * values / np.where(norms > 0, norms, 1.0)
    from_best = np.linalg.norm(weighted - weighted.min(axis=0), axis=1)
    total = from_best + np.linalg.norm(weighted - weighted.max(axis=0), axis=1)
    return np.asarray(from_best / np.where(total > 0, total, 1.0))
