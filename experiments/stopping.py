"""Ctrl-C, SIGTERM and a cluster's warning of its time limit. No other module handles a signal.

Each is a request to stop. The first raises `KeyboardInterrupt` in the main thread, which `solve`
turns into a result with the points so far. Inside `deferred` it is only noted. Later requests
change nothing, since schedulers repeat them, but a second Ctrl-C always stops a command at once.
"""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class _Section:
    """A stretch of the main thread's work, and how it takes a request to stop."""

    interrupts: Callable[[bool], bool]  # given whether the request is the first
    on_request: Callable[[], None] | None = None


@dataclass
class _Listener:
    in_worker: bool
    signals: list[int] = field(default_factory=list)
    sections: list[_Section] = field(default_factory=list)

    def handle(self, number: int, _frame: object) -> None:
        is_first = not self.signals
        is_second_ctrl_c = number == signal.SIGINT and number in self.signals
        self.signals.append(number)
        for section in self.sections:
            if is_first and section.on_request:
                section.on_request()
        if is_second_ctrl_c and not self.in_worker:
            raise KeyboardInterrupt
        if self.sections and self.sections[-1].interrupts(is_first):
            raise KeyboardInterrupt


_listeners: list[_Listener] = []


@contextmanager
def listening(
    *, also: Sequence[int] = (), in_worker: bool = False, then_ignore: bool = False
) -> Iterator[None]:
    """Take over SIGINT, SIGTERM and the signals in `also`, for one command or one job.

    A worker leaves the second Ctrl-C to its command. With `then_ignore`, it ignores the signals
    afterwards: an idle worker that died of one would take the busy ones of its pool with it.
    """
    listener, previous = _Listener(in_worker), {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM, *also):
            previous[number] = signal.signal(number, listener.handle)
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_IGN if then_ignore else handler)


@contextmanager
def interruptible() -> Iterator[None]:
    """Work that the first request interrupts, even one that came before it began."""
    with _section(_Section(lambda is_first: is_first)):
        if received():
            raise KeyboardInterrupt
        yield


@contextmanager
def deferred(
    on_request: Callable[[], None] | None = None, until: threading.Event | None = None
) -> Iterator[None]:
    """Work that goes on after a request. Once `until` is set, one more request interrupts it."""

    def interrupts(_is_first: bool) -> bool:
        if until is None or not until.is_set():
            return False
        until.clear()
        return True

    with _section(_Section(interrupts, on_request)):
        yield


def request() -> None:
    """Ask the main thread to stop, from any thread."""
    if _listeners and signal.getsignal(signal.SIGTERM) == _listeners[-1].handle:
        signal.raise_signal(signal.SIGTERM)


def received() -> list[int]:
    """The signals so far, in order."""
    return list(_listeners[-1].signals) if _listeners else []


def exit_status() -> int:
    """The shell's status for the first signal: 130 for Ctrl-C, and 143 for SIGTERM."""
    return 128 + next(iter(received()), signal.SIGINT)


@contextmanager
def _section(section: _Section) -> Iterator[None]:
    sections = _listeners[-1].sections if _listeners else []
    try:
        sections.append(section)
        yield
    finally:
        sections[:] = [other for other in sections if other is not section]
