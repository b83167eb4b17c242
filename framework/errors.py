"""The errors and warnings meant for users. Each names the place, the cause and the remedy."""

import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class HedgerowError(Exception):
    """Something that the user can fix. The command line prints it with no traceback."""


class OptionError(HedgerowError, ValueError):
    """An option is unknown, or has a value that it cannot take."""


class DataError(HedgerowError, ValueError):
    """A table, a set of samples or a saved result cannot be used as it is."""


class ModelError(HedgerowError, ValueError):
    """The model cannot be made robust as it is written."""


class SolverError(HedgerowError):
    """The solver refused the model, failed, or returned a plan that fails the check."""


class PluginError(HedgerowError):
    """A plugin cannot be loaded, or broke its interface."""


class HedgerowWarning(UserWarning):
    """Something the user should know, though the run goes on. `Result.notes` repeats it."""


def note(text: str) -> None:
    """Tell the user something, as a warning that a run's result repeats among its notes."""
    warnings.warn(text, HedgerowWarning, stacklevel=3)


@contextmanager
def collected_notes(*, warn_afterwards: bool = False) -> Iterator[list[str]]:
    """Gather the text of each `HedgerowWarning` once, and let other warnings show as usual."""
    notes: list[str] = []
    show = warnings.showwarning

    def divert(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if not issubclass(category, HedgerowWarning):
            show(message, category, *rest, **named)
        elif str(message) not in notes:
            notes.append(str(message))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", HedgerowWarning)
            warnings.showwarning = divert
            yield notes
    finally:
        if warn_afterwards:
            for text in notes:
                warnings.warn(text, HedgerowWarning, stacklevel=5)


@contextmanager
def memory_errors_explained() -> Iterator[None]:
    """Turn a `MemoryError` into one `HedgerowError`. It also serves as a decorator."""
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # their arrays would keep the memory full
        raise HedgerowError(
            "The run needs more memory than it can get. Give fewer samples or fewer uncertain "
            "parameters, choose uncertainty=box or uncertainty=budget, or give it more memory."
        ) from None


def in_full(number: float) -> str:
    """A number with every digit, for a message about a limit that round-off alone may break."""
    return repr(float(number)).removesuffix(".0")
