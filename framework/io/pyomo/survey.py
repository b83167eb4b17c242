"""What a model holds, and which of its rows each piece of its data reaches."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...cancellation import checkpoint
from ...errors import ModelError
from ..tables.entry_names import split_name
from .building.builder import Origin
from .building.plain_data import TABLES
from .building.sites import TOP_LEVEL
from .compile import built
from .expansion.collector import is_auxiliary
from .expansion.linear_form import LinearForm, read_form
from .names import as_list, index_text
from .objectives import all_objectives, read_objectives
from .probing import Piece, Prober, Reach
from .problem import Problem
from .selection.entries import data_in, select

# Data is tried for this many times as long as one build and its reading take, or these seconds.
_MOST_BUILDS, _LEAST_SECONDS = 4, 5.0
_SERIES = 500  # entries, from which data is taken for a time series


@dataclass(frozen=True)
class Survey:
    """`untried` names the data for which there was no time. `capacities` is a guess."""

    variables: int
    integers: int
    rows: int
    equalities: int
    objectives: list[tuple[str, str]]
    data: list[Reach]
    untried: list[str]
    capacities: list[str]


def survey(problem: Problem, build_seconds: float = 0.0) -> Survey:
    """Try the data that the problem calls uncertain, or else all of it while there is time.

    The model must have been built with a trace, which took `build_seconds`.
    """
    started, problem = time.process_time(), built(problem)
    model, origin = problem.model, problem._origin
    assert origin is not None
    stated = problem.objectives is not None
    objectives = read_objectives(problem, model) if stated else all_objectives(model)
    checkpoint("reading the model")
    form = read_form(model, objectives)
    one_build = build_seconds + time.process_time() - started
    named = [getattr(item, "name", item) for item in as_list(problem.uncertain)]
    pieces = _pieces(origin, named)
    allowed = max(_LEAST_SECONDS, _MOST_BUILDS * one_build)
    prober = Prober(origin, objectives, form)
    is_quick = 2 * len(pieces) * one_build <= allowed
    found = {} if is_quick else prober.together([each for each in pieces if _is_series(each)])
    deadline = started + allowed if not named else np.inf
    in_order = sorted(pieces, key=_order)
    for done, piece in enumerate(in_order):
        is_first = not any(reach.rows for reach in found.values()) and done < _MOST_BUILDS
        if piece.name not in found and (is_quick or is_first or time.process_time() < deadline):
            checkpoint(f"trying the data: {piece.name}, {done + 1} of {len(pieces)}")
            found[piece.name] = prober.alone(piece)
    own = [at for at, name in enumerate(form.names) if not is_auxiliary(name)]
    return Survey(
        len(own),
        int(form.domains[own, 2].sum()),
        len(form.equality),
        int(form.equality.sum()),
        [(each.component.name, each.sense) for each in objectives],
        [found[piece.name] for piece in pieces if piece.name in found],
        [piece.name for piece in in_order if piece.name not in found],
        _capacities(form),
    )


def _pieces(origin: Origin, named: Sequence[str]) -> list[Piece]:
    pieces = []
    for name in named or data_in(origin.model, origin):
        try:
            entries = select(origin.model, origin, name, "inspect")
        except ModelError:
            if named:
                raise
            continue  # it holds no number
        if not (entries := [entry for entry in entries if entry.value == entry.value]):
            continue
        if (component := entries[0].component) is not None:
            is_param = component.ctype.__name__ == "Param"
            pieces.append(Piece(name, "Param" if is_param else "fixed Var", entries))
            continue
        final = origin.trace.final(entries[0].owner)
        kind = "data" if final.scope == TOP_LEVEL else f"data in {final.scope}"
        pieces += _by_table(Piece(name, kind, entries), final.data)
    return pieces


def _by_table(whole: Piece, data: object) -> list[Piece]:
    """A dict of tables is a framework's whole input, and each table is data of its own."""
    is_book = isinstance(data, dict) and any(isinstance(item, TABLES) for item in data.values())
    if not is_book or split_name(whole.name)[1]:
        return [whole]
    parts: dict[object, Piece] = {}
    for entry in whole.entries:
        if (key := entry.key[0]) not in parts:
            parts[key] = replace(whole, name=f"{whole.name}[{index_text(key)}]", entries=[])
        parts[key].entries.append(entry)
    return list(parts.values())


def _is_series(piece: Piece) -> bool:
    return len(piece.entries) >= _SERIES and not piece.is_local


def _order(piece: Piece) -> tuple[bool, bool, int]:
    """What a user most likely means comes first: a demand, and then any other long series."""
    return piece.is_local, "demand" not in piece.name.lower(), -len(piece.entries)


def _capacities(form: LinearForm) -> list[str]:
    """The small Vars with an entry in far more constraints than most, as a capacity has."""
    constraints = form.rows.at(np.zeros(0))[: len(form.equality)]
    uses = np.bincount(constraints.indices, minlength=len(form.names) + 1)[1:]
    if not uses.any():
        return []
    often = np.flatnonzero(uses > 3 * np.median(uses[uses > 0])).tolist()
    names = (split_name(form.names[at])[0] for at in often)
    sizes = {name: len(indices) for name, indices in form.declared}
    small = {name for name, size in sizes.items() if 4 * size <= max(sizes.values())}
    return [name for name in dict.fromkeys(names) if name in small]
