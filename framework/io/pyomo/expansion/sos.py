"""Special ordered sets as rows with indicators.

In a set of type k, only k neighbouring members may differ from 0 (Beale and Tomlin 1970). A binary
variable chooses that window, and each member outside it is 0.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pyomo.core import SOSConstraint, Suffix

from ....errors import ModelError
from ..names import entries
from .collector import Collector, term
from .expressions import CONSTANT


def add_ordered_sets(rows: Collector, block: Any, indicator: int) -> None:
    """Add the sets of a model or a Disjunct, whether they are components or suffixes."""
    for each in block.component_data_objects(SOSConstraint, active=True):
        _add(rows, each, each.level, list(each.get_items()), indicator)
    for number, members in _by_suffix(block).items():
        _add(rows, f"SOS with sosno {number:g}", 1 if number > 0 else 2, members, indicator)


def _add(
    rows: Collector, label: Any, level: int, weighted: list[tuple[Any, float]], indicator: int
) -> None:
    members = [member for member, _ in sorted(weighted, key=lambda pair: pair[1])]
    if len(members) <= level:
        return
    first_row, name = len(rows.rows), getattr(label, "name", label)
    starts = range(len(members) - level + 1)
    windows = [rows.add_binary(f"{name} starts at {members[at].name}") for at in starts]
    serving = set(windows)
    chosen = [entry for window in windows for entry in term(window)]
    rows.add(label, chosen + term(CONSTANT, -1), True, indicator)
    for at, member in enumerate(members):
        serving.add(outside := rows.add_binary(f"{name} leaves out {member.name}"))
        inside = chosen[max(at - level + 1, 0) : at + 1]
        # Without the indicator every window may be open, so this is no equality.
        rows.add(label, term(CONSTANT) + term(outside, -1) + [(-1.0, *e[1:]) for e in inside])
        rows.add(label, rows.expand(label, member), True, outside)
    rows.add_construct(serving, first_row)


def _by_suffix(block: Any) -> dict[float, list[tuple[Any, float]]]:
    """AMPL's form: `sosno` numbers the sets, below 0 for type 2, and `ref` orders the members."""
    weights = {id(member): weight for member, weight in _suffix_values(block, "ref")}
    sets = defaultdict(list)
    for member, number in _suffix_values(block, "sosno"):
        if number < 0 and id(member) not in weights:
            raise ModelError(
                f"{member.name} is in the SOS2 with sosno {number:g}, but the suffix ref does not "
                "give its place there. Give each member a ref."
            )
        if number:
            sets[number].append((member, weights.get(id(member), 0.0)))
    return sets


def _suffix_values(block: Any, name: str) -> Iterator[tuple[Any, float]]:
    for suffix in block.component_objects(Suffix, active=True):
        if suffix.local_name == name and suffix.export_enabled():
            for component, amount in suffix.items():
                yield from ((entry, amount) for _, _, entry in entries(component))
