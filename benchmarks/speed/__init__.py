"""Hedgerow's time and memory beside its peers, as ratios measured in one run.

Each file with cases says what they compare. The programs that are measured are in `contenders/`.
"""

import os
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

from . import (
    accelerators,
    commands,
    decomposed,
    fronts,
    knapsacks,
    matrices,
    ordinary,
    single,
    two_stage,
)
from .bench import Bench, Case, ContenderFailed, usable_cores
from .peers import peer_python
from .report import Report

_GROUPS = (
    ordinary,
    fronts,
    knapsacks,
    single,
    accelerators,
    two_stage,
    decomposed,
    matrices,
    commands,
)
CASES = tuple(case for group in _GROUPS for case in group.CASES)
_WITHOUT_PEERS = "hedgerow-only"
_AT_ONCE = 2


def main(parts: Sequence[str], build: Path = Path("build")) -> int:
    """Run the cases that `parts` select. The status is 1 if answers differ or a run fails."""
    words = [part for part in parts if part != _WITHOUT_PEERS]
    with_peers = _WITHOUT_PEERS not in parts
    for word in words:
        if not any(case.is_selected([word]) for case in CASES):
            names = ", ".join(case.name for case in CASES)
            print(f"No case is called '{word}'. Choose among: {names}.", file=sys.stderr)
            return 2
    cases = [case for case in CASES if case.is_selected(words)]
    try:
        needed = with_peers and any(case.needs_peers for case in cases)
        peers = peer_python(build.resolve() / "peers") if needed else None
    except ContenderFailed as error:
        print(error, file=sys.stderr)
        return 1

    cores = usable_cores()[:_AT_ONCE]
    report = Report(build.resolve() / "speed", len(cores))
    free: SimpleQueue[int] = SimpleQueue()
    for core in cores:
        free.put(core)

    def run(case: Case, on: Sequence[int]) -> None:
        try:
            for row in case.rows(Bench(report.folder / case.name, on, with_peers, peers)):
                report.add(row)
        except ContenderFailed as error:
            report.fail(case.name, str(error))

    def run_on_a_free_core(case: Case) -> None:
        core = free.get()
        try:
            run(case, [core])
        finally:
            free.put(core)

    for case in cases:
        if case.alone:
            run(case, cores)
    with ThreadPoolExecutor(len(cores)) as pool:
        list(pool.map(run_on_a_free_core, [case for case in cases if not case.alone]))
    print(f"Saved in {os.path.relpath(report.folder)}.")
    return 1 if report.has_errors else 0
