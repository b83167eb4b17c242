"""What the command line adds to the solver's time, and how soon it starts."""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from .bench import Bench, Case
from .report import Row, Target, Usage

_HEDGEROW = (sys.executable, "-m", "hedgerow.experiments")
_EXAMPLES = Path(__file__).parents[2] / "experiments" / "examples"
_IMPORTS = (sys.executable, "-c", "import pyomo.environ, pandas, highspy")
_TINY = ("problem=pyomo", f"problem.file='{_EXAMPLES / 'drug.py'}'", "uncertainty=box")
_REPEATS = 5
_SECONDS_FOR_COMPARISON = 180.0


def _at_most(ratio: float) -> Target:
    return Target(ratio, ("wall",), less=False)


def _startup(bench: Bench) -> Iterator[Row]:
    commands = {
        "imports": _IMPORTS,
        "tiny": (*_HEDGEROW, *_TINY, "tracking.enabled=false"),
        "help": (*_HEDGEROW, "--help"),
    }
    # They take turns, so that a drift of the machine meets all alike. The first round warms caches.
    rounds = [
        [bench.command(name, words) for name, words in commands.items()]
        for _ in range(1 + _REPEATS)
    ]
    imports, tiny, guide = (Usage.median(runs[1:]) for runs in zip(*rounds, strict=True))
    beside, notes = "importing Pyomo, pandas and highspy", [f"Medians of {_REPEATS} runs."]
    yield Row("a tiny model, with tracking off", tiny, beside, imports, _at_most(2), notes)
    yield Row("hedgerow --help", guide, beside, imports, _at_most(1), notes)


def whole_run(bench: Bench, label: str = "the Iran case", words: Sequence[str] = ()) -> list[Row]:
    """On one thread, since the solver's seconds add up over threads and the run's do not."""
    usage = bench.tracked_command(
        "run", [*_HEDGEROW, *words, "solver.threads=1", "hydra.run.dir=out"]
    )
    metrics = json.loads((bench.folder / "out" / "result.json").read_text())["metrics"]
    inside = Usage(wall=metrics["solver_seconds"])
    notes = ["On one thread, and tracked in a new store."]
    work = f"a whole run of {label}"
    return [Row(work, usage, "its time inside the solver", inside, _at_most(1.2), notes)]


def comparison(bench: Bench, words: Sequence[str] = ("+experiment=compare",)) -> list[Row]:
    usage = bench.tracked_command("sweep", [*_HEDGEROW, "-m", *words])
    limit = Usage(wall=_SECONDS_FOR_COMPARISON)
    notes = [f"On {len(bench.cores)} cores. The memory is that of the largest process."]
    return [Row("the sweep of `make run`", usage, "three minutes", limit, _at_most(1), notes)]


CASES = (
    Case("startup", _startup, alone=True),
    Case("run-whole", whole_run, alone=True),
    Case("run-sweep", comparison, alone=True),
)
