"""Two-stage models on one thread: many samples, and a budget set."""

import json
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from .bench import Bench, Case
from .contenders.depots import Depots
from .report import Row, Target, Usage

_GAP = 1e-4  # the default of Hedgerow and of HiGHS alike


def _disagreement(ours: float, theirs: float, share: float) -> list[str]:
    agree = math.isclose(ours, theirs, rel_tol=share)
    return [] if agree else [f"Hedgerow's optimum is {ours:.8g}, and the other's {theirs:.8g}."]


def _command(bench: Bench, size: dict[str, int]) -> tuple[Usage, float]:
    """The whole command from a model's file and a table, with its report and a new MLflow store."""
    name = f"samples_{size['samples']}"
    bench = replace(bench, folder=bench.folder / name)
    bench.folder.mkdir(parents=True)
    header = ",".join(f"demand[{town}]" for town in range(size["towns"]))
    demands = Depots.drawn(**size).demands
    np.savetxt(bench.folder / "demands.csv", demands, delimiter=",", header=header, comments="")
    (bench.folder / "model.py").write_text(
        f"import sys\n\nsys.path.append({str(Path(__file__).parents[2])!r})\n"
        f"from {Depots.__module__} import Depots, pyomo_model\n\n"
        f"model = pyomo_model(Depots.drawn(**{size | {'samples': 1}}))\n"
    )
    problem = (
        "file=model.py",
        "uncertain=[demand]",
        "samples=demands.csv",
        "first_stage=[open,size]",
    )
    words = ["problem=pyomo", *(f"problem.{option}" for option in problem), "uncertainty=scenarios"]
    words += ["measure=mean", "solver.threads=1", "hydra.run.dir=out"]
    usage = bench.tracked_command(name, [sys.executable, "-m", "hedgerow.experiments", *words])
    result = json.loads((bench.folder / "out" / "result.json").read_text())
    return usage, result["metrics"]["objective.cost"] if result["status"] == "optimal" else math.nan


def _depots(bench: Bench, depots: int = 8, towns: int = 25, samples: int = 1000) -> Iterator[Row]:
    size = {"depots": depots, "towns": towns, "samples": samples}
    ours, value = _command(bench, size)
    work = f"the whole command on {depots} depots, {towns} towns and {samples:,} samples"
    if bench.with_peers:
        theirs, other = bench.contender("extensive_depots", size)
        errors = _disagreement(value, other, _GAP)
        yield Row(work, ours, "HiGHS on the extensive form", theirs, Target(8), errors=errors)
    larger, value = _command(bench, size | {"samples": 10 * samples})
    errors = ["The larger run is not optimal."] if math.isnan(value) else []
    growth = Target(12, ("cpu", "memory"), less=False)
    yield Row("ten times those samples", larger, work, ours, growth, errors=errors)


def _stores(bench: Bench, stores: int = 20, gamma: int = 4) -> Iterator[Row]:
    task, work = {"stores": stores, "gamma": gamma}, f"exact recourse for {stores} stores"
    ours, value = bench.contender("hedgerow_stores", task)
    if not bench.with_peers:
        yield Row(work, ours)
        return
    theirs, other = bench.contender("plain_stores", task)
    errors = _disagreement(value, other, 1e-6)
    yield Row(work, ours, "a loop with the MILP in every round", theirs, Target(1), errors=errors)


CASES = (
    Case("depots", _depots),
    Case("stores", _stores),
    Case("few_depots", partial(_depots, depots=3, towns=5, samples=10), extra=True),
    Case("few_stores", partial(_stores, stores=6, gamma=2), extra=True),
)
