"""Grouping the uncertain parameters into profiles: the entries of one quantity over a period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

from ..io.tables.entry_names import split_name, unquoted
from ..model.uncertain_model import Parameters

_USUAL_STEPS = [timedelta(minutes=minutes) for minutes in (5, 10, 15, 30, 60, 1440)]

Index = tuple[str, ...]


@dataclass(frozen=True)
class Profile:
    """What one column of a time series fills.

    Attributes:
        name: That of the data, with every index but the time: `load` or `load[north]`.
        aliases: Other headers that its column may have.
        entries: The positions of its parameters, in order of time.
    """

    name: str
    aliases: list[str]
    entries: list[int]


def profiles_of(
    parameters: Parameters, length: timedelta, columns: Mapping[str, str]
) -> tuple[list[Profile], dict[str, Sequence[str]]]:
    """The profiles over a period of this `length`, and the Sets of their remaining indices.

    A key of `columns` may mark the index of time with a star, as in `load[*,north]`.
    """
    by_owner: dict[tuple[str, int], dict[int, Index]] = {}
    for at, name in enumerate(parameters.names):
        owner, index = split_name(name, keep_quotes=True)
        by_owner.setdefault((owner, len(index)), {})[at] = index
    stars = {owner: index.index("*") for owner, index in map(split_name, columns) if "*" in index}
    profiles, index_sets = [], {}
    for (owner, size), indices in by_owner.items():
        axis = min(stars.get(owner, _time_axis(list(indices.values()), length)), size - 1)
        groups: dict[Index, list[int]] = {}
        for at, index in indices.items():
            groups.setdefault(_without(index, axis), []).append(at)
        for rest, entries in groups.items():
            if size and all(indices[at][axis].isdecimal() for at in entries):
                entries = [at for _, at in sorted((int(indices[at][axis]), at) for at in entries)]
            plain = [unquoted(part) for part in rest]
            aliases = [_named(owner, plain), _named(owner, [*plain[:axis], "*", *plain[axis:]])]
            aliases += [",".join(plain)] if rest and len(by_owner) == 1 else []
            profiles.append(Profile(_named(owner, rest), aliases, entries))
        index_sets[owner] = _without(parameters.index_sets.get(owner, ()), axis)
    return profiles, dict(index_sets)


def _time_axis(indices: list[Index], length: timedelta) -> int:
    """The last index that has as many members as the period has usual steps; or else the last."""
    counts = [len(set(members)) for members in zip(*indices, strict=True)]
    fitting = [at for at, n in enumerate(counts) if n > 1 and length / n in _USUAL_STEPS]
    return fitting[-1] if fitting else len(counts) - 1


def _without(index: Sequence[str], axis: int) -> Index:
    return (*index[:axis], *index[axis + 1 :])


def _named(owner: str, index: Sequence[str]) -> str:
    return f"{owner}[{','.join(index)}]" if index else owner
