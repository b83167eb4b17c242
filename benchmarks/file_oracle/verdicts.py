"""Solving one file with Hedgerow, and judging the answer."""

import contextlib
import io
import math
import random
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

from hedgerow.framework import HedgerowError, Result, solve
from hedgerow.plugins.problems.pyomo_model import PyomoModel
from hedgerow.plugins.uncertainty import Box

from .data_idioms import STEPS
from .plain_runs import Truth, run_plainly
from .recipes import DEVIATION, MODEL, Recipe, draw_recipe

VERDICTS = "right", "last value, with a note", "refused", "silently wrong", "crashed"
RIGHT, LAST_VALUE, REFUSED, WRONG, CRASHED = VERDICTS
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Judgement:
    recipe: Recipe
    verdict: str
    cause: str = ""

    @property
    def failed(self) -> bool:
        return self.verdict in (WRONG, CRASHED)


def recipe_of(seed: int) -> Recipe:
    """The first recipe from this seed whose file runs. Hedgerow has no say in that."""
    draw = random.Random(seed)
    while not runs(recipe := draw_recipe(draw)):
        pass
    return recipe


def runs(recipe: Recipe) -> bool:
    """Whether it does. It fails, for one, if it reads an alias by a column that was renamed."""
    try:
        run_plainly(recipe.modules())
    except Exception:  # pandas and Pyomo have errors of their own
        return False
    return True


def judge_file(recipe: Recipe) -> Judgement:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in recipe.modules().items():
            Path(folder, f"{name}.py").write_text(text)
        try:
            result = _solved(Path(folder, f"{MODEL}.py"), recipe.uncertain)
        except HedgerowError as error:
            return Judgement(
                recipe, REFUSED, " ".join(str(error).replace(f"{folder}/", "").split())
            )
        except Exception as error:
            return Judgement(recipe, CRASHED, f"{type(error).__name__}: {error}")
    fault = _fault(result, Truth(recipe))
    if not fault:
        return Judgement(recipe, RIGHT)
    note = _note_of_last_value(result, recipe)
    if note and any(not _fault(result, Truth(later)) for later in recipe.later_readings()):
        return Judgement(recipe, LAST_VALUE, note)
    return Judgement(recipe, WRONG, " ".join([fault, *result.notes]))


def shrunk(judgement: Judgement) -> Judgement:
    """The same verdict, on a file from which no idiom can be left out."""
    for recipe in filter(runs, judgement.recipe.simpler()):
        if (simpler := judge_file(recipe)).verdict == judgement.verdict:
            return shrunk(simpler)
    return judgement


def _note_of_last_value(result: Result, recipe: Recipe) -> str:
    """The note that what read the earlier data stays fixed, where the file gives cause for one.

    A name that is given new numbers, or a copy of other data, stands for its last value. A step
    that changes only the keys or the order gives no such cause.
    """
    renumbered = any(STEPS[name].gives_new_numbers for name in recipe.steps)
    notes = (note for note in result.notes if "not protected" in note)
    return next((note for note in notes if renumbered or "is copied from" in note), "")


def _solved(file: Path, uncertain: str) -> Result:
    source = PyomoModel(file=file, uncertain=[uncertain], deviation=DEVIATION)
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        return solve(source.build(), Box())


def _fault(result: Result, truth: Truth) -> str:
    """What is wrong with the result, if anything."""
    if result.status != "optimal":
        return f"The status is {result.status}, but the optimum is {truth.optimum:.8g}."
    plan, reported = dict(result.plan()), result.points[0].objectives["cost"]
    if not math.isclose(reported, truth.optimum, rel_tol=TOLERANCE):
        return f"It reports {reported:.8g}, but the optimum is {truth.optimum:.8g}."
    if (violation := truth.violation(plan)) > TOLERANCE:
        return f"The plan breaks a constraint by {violation:.2%}."
    if not math.isclose(reported, truth.cost(plan), rel_tol=TOLERANCE):
        return f"It reports {reported:.8g}, but the plan costs {truth.cost(plan):.8g}."
    return ""
