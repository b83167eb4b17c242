"""What it costs to load a model with 1,000 uncertain entries in a dict, beside building it once.

Loading is all that happens before the counterpart: every run of the file, reading the rows, and
the rebuild check over a box. The models are synthetic. Each try times a build and then a load, and
the ratio is the median over the tries. The ratio of the least times would wander with the machine's
pace, since a short build fits into a quiet moment more often than a load does.
"""

import gc
import runpy
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from hedgerow.framework.io.pyomo.compile import ModelReader
from hedgerow.framework.planning.rebuild_check import RebuildCheck
from hedgerow.framework.subproblem.limits import Limits
from hedgerow.framework.uncertainty.fit import fit
from hedgerow.plugins.problems.pyomo_model import PyomoModel
from hedgerow.plugins.uncertainty import Box

from .common import print_markdown, selected

ENTRIES, TRIES = 1000, 51

_HEAD = f"""\
import pyomo.environ as pyo
data = {{i: 10 + i % 17 for i in range({ENTRIES})}}
model = m = pyo.ConcreteModel()
"""
_TRANSPORT = """\
m.x = pyo.Var(range(5), list(data), bounds=(0, None))
m.meet = pyo.Constraint(list(data), rule=lambda m, j: sum(m.x[i, j] for i in range(5)) >= {need})
m.stock = pyo.Constraint(range(5), rule=lambda m, i: sum(m.x[i, j] for j in data) <= 6000)
m.cost = pyo.Objective(expr=sum((1 + (i * j) % 7) * m.x[i, j] for i, j in m.x))
"""
_COVERING = """\
m.x = pyo.Var(list(data), bounds=(0, None))
m.meet = pyo.Constraint(list(data), rule=lambda m, j: m.x[j] >= 1.05 * data[j] + 2)
m.cost = pyo.Objective(expr=sum((1 + j % 7) * m.x[j] for j in data))
"""
_KNAPSACK = """\
m.x = pyo.Var(list(data), domain=pyo.Binary)
m.weight = pyo.Constraint(expr=sum(data[j] * m.x[j] for j in data) <= 5000)
m.gain = pyo.Objective(expr=sum((1 + j % 7) * m.x[j] for j in data), sense=pyo.maximize)
"""
_MODELS = {
    "transport: 5,000 variables, a row for each entry": _TRANSPORT.format(need="1.05 * data[j]"),
    "covering: a variable and a row for each entry": _COVERING,
    "knapsack: all the entries in one row": _KNAPSACK,
    "transport, with float() on each entry": _TRANSPORT.format(need="float(data[j])"),
}


def main(parts: list[str]) -> int:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name in selected(_MODELS, parts):
            (file := Path(folder, "plan.py")).write_text(_HEAD + _MODELS[name])
            tries = [(_seconds(_build, file), _seconds(_load, file)) for _ in range(TRIES)]
            build, load = map(median, zip(*tries, strict=True))
            ratio = median(loading / building for building, loading in tries)
            rows.append([name, f"{build:.4f}", f"{load:.4f}", f"{ratio:.1f}×"])
    print_markdown(["model", "building it once, s", "loading it, s", "ratio"], rows)
    return 0


def _build(file: Path) -> None:
    runpy.run_path(str(file))


def _load(file: Path) -> None:
    reader = ModelReader(PyomoModel(file=file, uncertain="data", deviation=0.1).build())
    fitted = fit(Box(), reader.model.parameters, None, lambda *_: [])
    model = RebuildCheck(reader, Limits()).over(reader.model, fitted)
    if len(set(model.rows.term_parameter.tolist())) != ENTRIES:
        raise AssertionError("Some entries did not reach the rows.")


def _seconds(work: Callable[[Path], None], file: Path) -> float:
    gc.collect()
    started = time.process_time()
    work(file)
    return time.process_time() - started
