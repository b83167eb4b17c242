"""From a model to the solver's matrices: beside RSOME, and at ten times the size.

The model is synthetic: maximise p · x over 0 ≤ x ≤ 1, subject to Σⱼ aᵢⱼ uⱼ xⱼ ≤ bᵢ, where each row
has ten terms and u lies in one budget set. These steps take less time than the imports, so each
contender times itself after them, from the arrays on; see `contenders/section.py`.

The case `ellipsoid` is synthetic too: maximise Σx, where each of 2,000 rows is xᵢ ≤ uᵢ or
uᵢ xᵢ ≤ 1. It counts all of `solve` but the time in the solver, and checks the closed form.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from .bench import Bench, Case
from .report import Row, Target, Usage

_ROWS, _PARAMETERS, _TERMS, _GAMMA = 100, 400, 10, 3.0
_CLINICS = 31
_FORMS = {
    "same_set": ("RSOME with the same set", Target(20)),
    "set_for_each_row": ("RSOME with a small set for each row", Target(2)),
    "one_small_set": ("RSOME with one small set that all rows reuse, as arrays", None),
}
_LINEAR = Target(12, ("cpu", "memory"), less=False)
_ONE_TERM_ROWS, _SAMPLES = 2_000, 200
_TWO_SECONDS, _WITHIN = Usage(cpu=2.0), Target(1, less=False)


def packing_model(rows: int, parameters: int) -> dict[str, Any]:
    rng = np.random.default_rng(1)
    # Rows are cut from whole permutations, so every parameter is used and none twice in a row.
    rounds = math.ceil(rows * _TERMS / parameters)
    columns = np.concatenate([rng.permutation(parameters) for _ in range(rounds)])
    coefficients = rng.uniform(1, 10, (rows, _TERMS))
    return {
        "columns": columns[: rows * _TERMS].reshape(rows, _TERMS).tolist(),
        "coefficients": coefficients.tolist(),
        "limits": (0.5 * coefficients.sum(axis=1)).tolist(),
        "profits": rng.uniform(1, 10, parameters).tolist(),
        "deviation": 0.2,
        "gamma": _GAMMA,
    }


def _beside_rsome(bench: Bench) -> Iterator[Row]:
    work = f"to matrices, {_ROWS} rows and {_PARAMETERS} parameters"
    model = packing_model(_ROWS, _PARAMETERS)
    _, ours = bench.contender("hedgerow_matrices", {"packing": model, "solve": True})
    if not bench.with_peers:
        yield Row(work, Usage(**ours["usage"]), notes=[f"Optimum {ours['optimum']:.6f}."])
        return
    for form, (beside, target) in _FORMS.items():
        _, theirs = bench.contender("rsome_matrices", model | {"form": form}, peer=True)
        optima = f"The optima are {ours['optimum']:.6f} and {theirs['optimum']:.6f}."
        agree = math.isclose(ours["optimum"], theirs["optimum"], rel_tol=1e-6)
        sizes = f"The matrices have {ours['entries']:,} and {theirs['entries']:,} entries."
        notes, errors = ([optima, sizes], []) if agree else ([sizes], [optima])
        yield Row(
            work, Usage(**ours["usage"]), beside, Usage(**theirs["usage"]), target, notes, errors
        )


def _growth(bench: Bench) -> Iterator[Row]:
    sizes = {
        "to matrices, 10× the rows and parameters": [
            {"packing": packing_model(times * _ROWS, times * _PARAMETERS)} for times in (1, 10)
        ],
        "to the first solve, a network with 10× the clinics": [
            {"network": {"seed": 1, "clinics": times * _CLINICS}} for times in (1, 10)
        ],
    }
    for work, tasks in sizes.items():
        small, large = (
            bench.contender("hedgerow_matrices", t | {"traced": True})[1] for t in tasks
        )
        notes = [f"The solver is given {large['entries']:,} and {small['entries']:,} entries."]
        notes.append("The memory is what the step allocates.")
        yield Row(
            work, Usage(**large["usage"]), "itself at 1×", Usage(**small["usage"]), _LINEAR, notes
        )


def ellipsoid(bench: Bench, rows: int = _ONE_TERM_ROWS) -> Iterator[Row]:
    for samples, uncertain in product((0, _SAMPLES), ("limit", "coefficient")):
        task = {"rows": rows, "samples": samples, "uncertain": uncertain}
        _, ours = bench.contender("hedgerow_ellipsoid", task)
        source = f"{samples} samples" if samples else "stated deviations"
        work = f"outside the solver, {rows:,} uncertain {uncertain}s in an ellipsoid from {source}"
        optima = f"The optimum is {ours['optimum']:.6f}, and in closed form {ours['expected']:.6f}."
        agree = math.isclose(ours["optimum"], ours["expected"], rel_tol=1e-6)
        notes, errors = ([optima], []) if agree else ([], [optima])
        yield Row(work, Usage(**ours["usage"]), "two seconds", _TWO_SECONDS, _WITHIN, notes, errors)


CASES = (
    Case("rsome", _beside_rsome, needs_peers=True),
    Case("growth", _growth),
    Case("ellipsoid", ellipsoid),
)
