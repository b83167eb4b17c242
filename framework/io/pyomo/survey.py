"""What a model holds, and which of its rows each piece of its data reaches."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import ModelError
from .building.builder import Origin
from .building.sites import TOP_LEVEL
from .compile import built
from .expansion.collector import is_auxiliary
from .expansion.linear_form import LinearForm, read_form
from .names import described
from .objectives import StatedObjective, all_objectives, read_objectives
from .problem import Problem
from .rebuild import Rebuilder
from .selection.entries import DataEntry, data_in, select

_SHARE = 0.1  # by how much the data is moved, at most


@dataclass(frozen=True)
class Reach:
    """One piece of data, and what changes in the model when all its entries are moved.

    Attributes:
        kind: `Param`, `fixed Var`, `data` at the top level, or `data` of a function.
        rows: How many rows of each constraint or objective change, and of each Var's bounds.
        equalities: The constraints among them that are equalities.
        obstacle: Why it cannot be uncertain as a whole, if there is a reason.
    """

    name: str
    kind: str
    entries: list[str]
    rows: dict[str, int] = field(default_factory=dict)
    equalities: list[str] = field(default_factory=list)
    in_constraints: bool = False
    obstacle: str = ""


@dataclass(frozen=True)
class Survey:
    variables: int
    integers: int
    rows: int
    equalities: int
    objectives: list[tuple[str, str]]
    data: list[Reach]


def survey(problem: Problem) -> Survey:
    """Build the model twice more for each piece of data. It must have been built with a trace."""
    problem = built(problem)
    model, origin = problem.model, problem._origin
    assert origin is not None
    stated = problem.objectives is not None
    objectives = read_objectives(problem, model) if stated else all_objectives(model)
    form = read_form(model, objectives)
    again = Rebuilder(origin, [], objectives, form)
    unstable = again.mismatch(form.rows, again.at(np.zeros(0)))
    data = []
    for name in data_in(model, origin):
        try:
            entries = select(model, origin, name, "inspect")
        except ModelError:  # it holds no number
            continue
        if entries := [entry for entry in entries if entry.value == entry.value]:
            reach = Reach(name, _kind(entries[0], origin), [entry.name for entry in entries])
            if unstable:
                data.append(
                    replace(reach, obstacle="The model is different each time it is built.")
                )
            else:
                data.append(_moved(reach, entries, origin, objectives, form))
    own = [at for at, name in enumerate(form.names) if not is_auxiliary(name)]
    return Survey(
        len(own),
        int(form.domains[own, 2].sum()),
        len(form.equality),
        int(form.equality.sum()),
        [(each.component.name, each.sense) for each in objectives],
        data,
    )


def _kind(entry: DataEntry, origin: Origin) -> str:
    if entry.component is not None:
        return "Param" if entry.component.ctype.__name__ == "Param" else "fixed Var"
    scope = origin.trace.final(entry.owner).scope
    return "data" if scope == TOP_LEVEL else f"data in {scope}"


def _moved(
    reach: Reach,
    entries: list[DataEntry],
    origin: Origin,
    objectives: list[StatedObjective],
    form: LinearForm,
) -> Reach:
    rebuilder = Rebuilder(origin, entries, objectives, form)
    own = np.array([entry.value for entry in entries])
    steps = own * np.random.default_rng(0).uniform(0.3, 1.0, len(own)) * _SHARE
    steps = steps if steps.any() else np.full(len(own), _SHARE)
    above, below = rebuilder.at(own + steps), rebuilder.at(own - steps)
    if above.matrix is None or below.matrix is None:
        fault = above.fault or below.fault
        return replace(reach, obstacle=f"The model cannot follow other values. {fault}.")
    middle = form.rows.at(np.zeros(0))
    noise = 1e-6 * abs(middle)  # data in single precision is copied to double
    change = abs(above.matrix - middle) + abs(below.matrix - middle)
    changed = np.unique(sparse.coo_array(change > noise).row).tolist()
    bend = abs(above.matrix + below.matrix - 2 * middle)
    bent = sparse.coo_array(bend > noise + 1e-6 * change).row.tolist()
    crooked = described(form.label(min(bent))) if bent else ""
    constraints = [row for row in changed if row < len(form.equality)]
    equalities = [row for row in constraints if form.equality[row] and not form.indicators[row]]
    return replace(
        reach,
        rows=dict(Counter(_owner(form.label(row)) for row in changed)),
        equalities=list(dict.fromkeys(_owner(form.label(row)) for row in equalities)),
        in_constraints=bool(constraints),
        obstacle=f"{crooked} is not affine in it." if bent else "",
    )


def _owner(label: Any) -> str:
    """The name of a row's constraint, without the indices of it and of its blocks."""
    name = label if isinstance(label, str) else label.parent_component().name
    return re.sub(r"\[[^\]]*\]", "", name)
