"""The names of a module's scenarios, and the numbers that stand for them in a table."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any

from ...errors import ModelError, OptionError
from ...options import check_number
from .arguments import COUNT, FACTORS
from .creator_module import CreatorModule

Stated = int | str | Sequence[str] | None

_CREATOR = "scenario_names_creator"
_NUMBERED = re.compile(r"(.*?)(\d+)")
_RANGE = re.compile(r"(.*?)(\d+)\.\.(\d+)")


def count_of(stated: Stated, option: str) -> int | None:
    """How many scenarios an option asks for."""
    if stated is None:
        return None
    if isinstance(stated, str | Sequence):
        return len(_listed(stated, option))
    check_number(option, stated, 1, whole=True)
    return int(stated)


def scenario_names(module: CreatorModule, stated: Stated, settings: Mapping[str, Any]) -> list[str]:
    """As they are stated; or else from the module, for the number that its settings imply."""
    if isinstance(stated, str | Sequence):
        return _listed(stated, "problem.scenarios")
    count = stated or settings.get(COUNT)
    if count is None and (factors := settings.get(FACTORS)) is not None:
        factors = [factors] if isinstance(factors, Integral | str) else list(factors)
        for factor in factors:
            check_number(f"problem.params.{FACTORS}", factor, 1, whole=True)
        count = math.prod(factors)
    if count is not None:
        check_number(f"problem.params.{COUNT}", count, 1, whole=True)
        return _created(module, int(count), "problem.scenarios")
    with suppress(ModelError, OptionError):  # a module that reads files may know their number
        return _created(module, None, "problem.scenarios")
    raise OptionError(
        f"{module.path} does not say how many scenarios it has. Give their number or their names, "
        "as in problem.scenarios=3 or problem.scenarios=Scenario1..3. For a tree, give "
        "problem.branching=[3,3]."
    )


def further_names(module: CreatorModule, stated: Stated, earlier: Sequence[str]) -> list[str]:
    """Those of the test scenarios. A number asks for so many after the `earlier` ones."""
    option = "problem.test_scenarios"
    if isinstance(stated, str | Sequence):
        return _listed(stated, option)
    if (count := count_of(stated, option)) is None:
        return []
    known = set(earlier)
    names = _created(module, len(earlier) + count, option)
    return [name for name in names if name not in known][:count]


class Numbering:
    """A scenario's number is the one that ends its name, where those differ, and else its place."""

    def __init__(self, names: Sequence[str]) -> None:
        names = list(dict.fromkeys(names))
        parts = [found for name in names if (found := _NUMBERED.fullmatch(name))]
        numbers = [int(part[2]) for part in parts]
        self._stem: str | None = None
        if len(set(numbers)) < len(names) or max(numbers) >= 2**53:
            numbers = list(range(1, len(names) + 1))
        elif names == [f"{parts[0][1]}{number}" for number in numbers]:
            self._stem = parts[0][1]
        self.numbers = dict(zip(names, numbers, strict=True))
        self._names = dict(zip(numbers, names, strict=True))

    def name(self, number: float) -> str | None:
        """Names that share a stem go on beyond those that were given."""
        if number % 1 or number < 0:
            return None
        if int(number) in self._names or self._stem is None:
            return self._names.get(int(number))
        return f"{self._stem}{int(number)}"


def _listed(stated: str | Sequence[str], option: str) -> list[str]:
    names: list[str] = []
    for item in [stated] if isinstance(stated, str) else map(str, stated):
        if found := _RANGE.fullmatch(item):
            stem, first, last = found.groups()
            width = len(first) if first.startswith("0") else 1
            names += [f"{stem}{at:0{width}}" for at in range(int(first), int(last) + 1)]
        else:
            names.append(item)
    if not names or len(set(names)) < len(names):
        fault = "names a scenario twice" if names else "names no scenario"
        raise OptionError(f"{option} {fault}. Give each name once, as in [low,high] or scen0..9.")
    return names


def _created(module: CreatorModule, count: int | None, option: str) -> list[str]:
    if module.function(_CREATOR) is None:
        raise OptionError(
            f"{module.path} has no {_CREATOR}, so a number does not say which scenarios to build. "
            f"Give their names, as in {option}=[low,high] or {option}=Scenario1..3."
        )
    return _listed([str(name) for name in module.call(_CREATOR, count)], f"{_CREATOR}()")
