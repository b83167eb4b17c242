"""What the studies share."""

import gc
import os
import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

from hedgerow.framework import UncertaintySet, registry

RISK, CONFIDENCE = 0.05, 0.95


def reference_file(name: str) -> Path | None:
    """A published instance or data set, if HEDGEROW_REFERENCE_DIR has it."""
    folder = os.environ.get("HEDGEROW_REFERENCE_DIR")
    if folder and (path := Path(folder, name).resolve()).is_file():
        return path
    print(f"Skipped what needs {name}: HEDGEROW_REFERENCE_DIR does not hold it.")
    return None


def selected(names: Iterable[str], words: Sequence[str]) -> list[str]:
    return [name for name in names if not words or any(word in name for word in words)]


def protecting_sets() -> list[str]:
    """Every installed set that can be calibrated, a user's own included."""
    sets = {name: registry.load("uncertainty", name) for name in registry.names("uncertainty")}
    return [
        name
        for name, kind in sets.items()
        if kind.protects and any(option.name == "risk" for option in registry.options(kind))
    ]


def calibrated(name: str) -> UncertaintySet:
    uncertainty: UncertaintySet = registry.load("uncertainty", name)(
        risk=RISK, confidence=CONFIDENCE
    )
    return uncertainty


def print_markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for cells in chain([header, ["---"] * len(header)], rows):
        print("|", " | ".join(cells), "|", flush=True)
    print()


def growth(forms: Sequence[str], small: Sequence[float], large: Sequence[float]) -> list[str]:
    """Each figure at two sizes, and the ratio."""
    return [
        f"{form.format(a)} → {form.format(b)} ({b / a:.1f}×)"
        for form, a, b in zip(forms, small, large, strict=True)
    ]


def cpu_seconds(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.process_time()
    work()
    return time.process_time() - started


def peak_bytes(work: Callable[[], object]) -> int:
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
