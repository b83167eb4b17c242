"""Lets long work report its progress, and be stopped by a time limit or a signal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str | None], None]

_listener: ContextVar[Listener | None] = ContextVar("hedgerow_listener", default=None)


class LimitReached(BaseException):
    """Ends work that has run out of time or solves, or was interrupted.

    Like `KeyboardInterrupt`, it passes through the `except Exception` of a plugin or a model file.
    """


def checkpoint(activity: str | None = None) -> None:
    """Call this in every long loop. It shows `activity` to the user, if that is given.

    Raises:
        LimitReached: The run must stop.
    """
    if listener := _listener.get():
        listener(activity)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Pass each checkpoint of this thread to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
