"""From the outcomes that a stoch file lists to random vectors."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Indices
from ..tables.samples import ROUNDED_PROBABILITY
from ..tables.size_limits import CELLS
from .core_file import Core
from .elements import Element, core_value, label, own_stage
from .random_vectors import DiscreteVector
from .sections import Line
from .time_file import Periods


@dataclass
class Outcome:
    """One value of an INDEP element, one realisation of a block, or one scenario."""

    line: Line
    probability: float
    stage: int  # when it becomes known; for a scenario, when it branches from its parent
    parent: int | None = None  # the outcome whose values it keeps; None for the core
    changes: dict[Element, float] = field(default_factory=dict)


def block_vector(name: str, outcomes: list[Outcome], core: Core) -> DiscreteVector:
    """All its elements become known together."""
    first = outcomes[0]
    for outcome in outcomes:
        if outcome.stage != first.stage:
            raise outcome.line.error(
                f"{name} has another period on line {first.line.number}. Give it only one."
            )
    elements, values = _values(outcomes, core)
    stages = [first.stage] * len(elements)
    return DiscreteVector(elements, stages, values, _probabilities(name, outcomes))


def tree_vector(scenarios: dict[str, Outcome], core: Core, periods: Periods) -> DiscreteVector:
    """An element becomes known in its own stage, or in the first later one whose nodes settle it.

    Scenarios whose data agree so far are taken to share a node. So where the file keeps such
    scenarios apart, one more element numbers the nodes of that stage.
    """
    outcomes = list(scenarios.values())
    elements, values = _values(outcomes, core)
    nodes = _nodes(outcomes, len(periods.names))
    stages = np.array([own_stage(element, core, periods) for element in elements], dtype=int)
    # With several roots, data of the first stage that differs is known in that stage.
    has_one_root = sum(outcome.stage == 0 for outcome in outcomes) <= 1
    for stage in range(0 if has_one_root else 1, len(periods.names)):
        _, first, node = np.unique(nodes[:, stage], return_index=True, return_inverse=True)
        unsettled = (values != values[first[node]]).any(axis=0)
        stages[(stages == stage) & unsettled] += 1

    for period, stage in list(periods.names.items())[1:-1]:
        histories = np.unique(values[:, stages <= stage], axis=0)
        distinct, node = np.unique(nodes[:, stage], return_inverse=True)
        if max(len(histories), 1) < len(distinct):
            elements.append(Element("node", (period,)))
            values, stages = np.column_stack([values, node + 1]), np.append(stages, stage)
    probabilities = _probabilities("the scenarios", outcomes)
    return DiscreteVector(elements, stages.tolist(), values, probabilities, list(scenarios))


def _nodes(scenarios: list[Outcome], stages: int) -> Indices:
    """Scenarios × stages: the scenario that began each node, or -1 for a node of the core."""
    nodes = np.full((len(scenarios), stages), -1)
    for at, scenario in enumerate(scenarios):
        if scenario.parent is not None:
            nodes[at] = nodes[scenario.parent]
        nodes[at, max(scenario.stage, 1) :] = at
    return nodes


def _values(outcomes: list[Outcome], core: Core) -> tuple[list[Element], Floats]:
    elements = list(dict.fromkeys(element for each in outcomes for element in each.changes))
    if len(outcomes) * len(elements) > CELLS:
        raise outcomes[0].line.error(
            f"{len(outcomes):,} outcomes of {len(elements):,} elements are more than the limit "
            f"of {CELLS:,} numbers. Give fewer outcomes."
        )
    position = {element: at for at, element in enumerate(elements)}
    in_core = np.array([core_value(element, core) for element in elements])
    values = np.empty((len(outcomes), len(elements)))
    for at, outcome in enumerate(outcomes):
        values[at] = in_core if outcome.parent is None else values[outcome.parent]
        values[at, [position[element] for element in outcome.changes]] = [*outcome.changes.values()]
    is_bound = np.array([element.kind in ("lower", "upper") for element in elements], dtype=bool)
    stays_open = is_bound & (values == values[0]).all(axis=0)
    for at, column in np.argwhere(~np.isfinite(values) & ~stays_open)[:1]:
        raise outcomes[at].line.error(
            f"{label(elements[column])} is random, and has no finite value in this outcome. "
            "Give it one here or in the core file."
        )
    return elements, values


def _probabilities(name: str, outcomes: list[Outcome]) -> Floats:
    probabilities = np.array([outcome.probability for outcome in outcomes])
    if abs((total := probabilities.sum()) - 1) > ROUNDED_PROBABILITY:
        raise outcomes[0].line.error(
            f"the probabilities of {name} sum to {total:.6g}. Make them sum to 1."
        )
    return np.asarray(probabilities / total)
