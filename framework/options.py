"""Declaring and checking the options of a plugin, which are the fields of its dataclass."""

import copy
import math
from collections.abc import Collection
from dataclasses import field, fields
from numbers import Integral, Real
from typing import Any

from .errors import OptionError


def option(default: Any, help: str) -> Any:
    """A dataclass field with a line of help, for `hedgerow plugins` and the reference page."""
    if isinstance(default, list | dict):
        return field(default_factory=lambda: copy.deepcopy(default), metadata={"help": help})
    return field(default=default, metadata={"help": help})


def check_number(
    name: str,
    value: object,
    low: float = 0.0,
    high: float = math.inf,
    *,
    strict: bool = False,
    whole: bool = False,
) -> None:
    """Refuse a value that is neither None nor a finite number from `low` to `high`.

    `strict` leaves out both ends, and `whole` asks for an integer.
    """
    if value is None:
        return
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (low < number < high if strict else low <= number <= high):
            return
    wanted = f"above {low:g}" if strict else f"of at least {low:g}"
    if math.isfinite(high):
        wanted += f" and below {high:g}" if strict else f" and at most {high:g}"
    raise OptionError(f"{name} is {value!r}. Give a {'whole ' if whole else ''}number {wanted}.")


def check_given(kind: str, plugin: Any) -> None:
    """Refuse None in each option that is declared as a plain number."""
    for declared in fields(plugin):
        if declared.type in (int, float) and getattr(plugin, declared.name) is None:
            raise OptionError(
                f"{kind}.{declared.name} is None. Give a value, or leave it out for "
                f"{declared.default!r}."
            )


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")
