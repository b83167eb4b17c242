"""A front on one thread, beside the loop of `contenders/epsilon_loop.py`.

Each contender is timed from the Pyomo model on. Hedgerow's is a plain `solve`, so it also finds the
balanced plan and any nominal optima, and tests points for efficiency, which the loop is spared. The
cases here are 3×3 fronts at a 0.5% gap: the Iran case under `cutting_planes`, and synthetic
networks, which have no samples, under `box`.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .bench import Bench, Case
from .report import Row, Target, Usage

_SMALL_NETWORK = Path(__file__).parents[2] / "experiments" / "examples" / "small_network"
_WIDE = {"clinics": 8, "periods": 4, "openings": 1000}  # where rounding the LP does not help
_ROUND_OFF = 1e-6


def shortfalls(points: Sequence[Sequence[float]], answers: Sequence[Any]) -> dict[str, float]:
    """By what share the best of `points` is worse than each of the loop's answers.

    An answer has the `weights` and `caps` of one of Hedgerow's subproblems, and the `values` of the
    loop's plan. A later level of the payoff table fixes what each contender itself has reached, so
    the loop's plan counts there only if it meets Hedgerow's ε-bounds too.
    """
    front, found = np.array(points), {}
    for answer in answers:
        if answer["values"] is None:
            continue
        weights, bounds, theirs = (np.array(answer[key]) for key in ("weights", "caps", "values"))
        bounds = bounds + _ROUND_OFF * np.abs(bounds)
        if (theirs > bounds).any():
            continue
        eligible = front[(front <= bounds).all(axis=1)]
        if not len(eligible):
            found[answer["name"]] = math.inf
            continue
        ours = eligible[np.argmin(eligible @ weights)]
        size = max(np.abs(ours) @ weights, np.abs(theirs) @ weights) or 1.0
        found[answer["name"]] = float((ours - theirs) @ weights / size)
    return found


def beside_the_loop(
    bench: Bench, work: str, task: dict[str, Any], loop: str, target: Target
) -> Row:
    _, front = bench.contender("hedgerow_front", task)
    ours = Usage(**front["usage"])
    steps = ", ".join(f"{step} {seconds:.1f}" for step, seconds in front["stages"].items())
    notes = [f"{len(front['points'])} points in {front['solves']} solves. CPU seconds: {steps}."]
    errors = [] if front["status"] == "optimal" else [f"The front is {front['status']}."]
    if errors or not bench.with_peers:
        return Row(work, ours, notes=notes, errors=errors)

    _, theirs = bench.contender(loop, task | {"payoff_table": front["payoff_table"]})
    answers = theirs["answers"]
    worse = shortfalls(front["points"], answers)
    errors = [
        f"Hedgerow has no plan for {name}."
        if math.isinf(share)
        else f"Hedgerow is {share:.2%} worse in {name}."
        for name, share in worse.items()
        if share > task["gap"] + _ROUND_OFF
    ]
    errors += [] if worse else ["The loop found no plan to compare."]
    notes.append(
        f"The loop solved {len(answers)} MIPs, and stopped "
        f"{sum(answer['timed_out'] for answer in answers)} at {task['time_limit']:g} s. Over the "
        f"{len(worse)} with a plan to compare, Hedgerow's excess is at most "
        f"{max(worse.values(), default=math.nan):+.3%}."
    )
    return Row(work, ours, "the loop", Usage(**theirs["usage"]), target, notes, errors)


def network_task(network: dict[str, Any]) -> dict[str, Any]:
    return {"network": network, "grid": 3, "gap": 0.005, "time_limit": 90.0}


def _rows(label: str, network: dict[str, Any], bench: Bench, target: float = 10) -> Iterator[Row]:
    work, task = f"3×3 front, {label}", network_task(network)
    yield beside_the_loop(bench, work, task, "plain_network", Target(target))


CASES = (
    Case("iran", partial(_rows, "the Iran case", {})),
    *(
        Case(f"network{seed}", partial(_rows, f"synthetic network {seed}", {"seed": seed}))
        for seed in (1, 2, 3)
    ),
    *(
        Case(
            f"wide{seed}",
            partial(
                _rows,
                f"small synthetic network {seed}, wide LP gap",
                _WIDE | {"seed": seed},
                target=1,
            ),
        )
        for seed in (4, 5)
    ),
    Case(
        "small_network",
        partial(_rows, "the small network", {"folder": str(_SMALL_NETWORK)}),
        extra=True,
    ),
)
