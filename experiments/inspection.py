"""`hedgerow inspect`: what is in a model, what could be uncertain, and a command to start from."""

import re
import shlex
import sys
import time
from collections.abc import Sequence
from dataclasses import replace

from hedgerow.framework import OptionError
from hedgerow.framework.cancellation import checkpoint, listening
from hedgerow.framework.io.pyomo.building.builder import CHECKING
from hedgerow.framework.io.pyomo.names import as_list, few
from hedgerow.framework.io.pyomo.probing import Reach
from hedgerow.framework.io.pyomo.survey import Survey, survey
from hedgerow.plugins.problems.pyomo_model import PyomoModel

from .formatting import count
from .plugin_description import plugin_description
from .terminal.table import paragraph

_SECONDS_BETWEEN_LINES = 1.0


def model_source(overrides: Sequence[str]) -> PyomoModel:
    """The plugin `problem=pyomo`, with these overrides."""
    from .config.composer import Composer
    from .config.schema import build_plugin

    composer = Composer()
    config = composer.resolve(composer.compose(["problem=pyomo", *overrides]))
    if not isinstance(source := build_plugin("problem", config["problem"]), PyomoModel):
        raise OptionError("This command reads a model from a Python file. Leave problem= out.")
    return source


def inspect_model(file: str, overrides: Sequence[str]) -> str:
    """Describe the model of a file. `overrides` may give it a .dat file, or its objectives."""
    stated = [override("problem.file", file), *overrides]
    if description := plugin_description(file, stated):
        return description
    source = model_source(stated)
    named = as_list(source.uncertain)
    with listening(_ProgressLines()):
        checkpoint("building the model")
        started = time.process_time()
        problem = replace(source.build_watching(named or None), uncertain=named)
        found = survey(problem, time.process_time() - started)
    stated = [line for line in stated if not line.startswith("problem.uncertain=")]
    parts = [_size(file, found), _data(found.data), _untried(found.untried)]
    return "\n\n".join(filter(None, [*parts, _start(found, stated), _vary(found.data)]))


class _ProgressLines:
    """Shows each new step on standard error, and now and then how far one has come."""

    def __init__(self) -> None:
        self._started = self._last_time = time.monotonic()
        self._last_step = ""

    def __call__(self, activity: str | None) -> None:
        now, step = time.monotonic(), (activity or "").partition(":")[0]
        if not step or step == CHECKING:
            return
        if step != self._last_step or now - self._last_time > _SECONDS_BETWEEN_LINES:
            self._last_step, self._last_time = step, now
            minutes, seconds = divmod(int(now - self._started), 60)
            print(f"[{minutes:2}:{seconds:02}] {activity}", file=sys.stderr, flush=True)


def _size(file: str, found: Survey) -> str:
    objectives = [f"{name} ({sense})" for name, sense in found.objectives]
    lines = [
        ("variables", f"{found.variables:,}, of which {found.integers:,} integer"),
        ("rows", f"{found.rows:,}, of which {found.equalities:,} with ="),
        ("objectives", few(objectives, 8) or "none: name an Expression in problem.objectives"),
    ]
    body = (paragraph(text, f"  {label:12}", " " * 14) for label, text in lines)
    return "\n".join([file, *body])


def _data(data: Sequence[Reach]) -> str:
    usable = [each for each in data if each.rows]
    parts = ["No data could be uncertain: the rows have only numbers without a name."]
    if usable:
        labels = [f"{each.name} ({each.kind}, {_entries(each)})" for each in usable]
        lines = ["Data that could be uncertain, and the rows that it touches"]
        for label, each in zip(labels, usable, strict=True):
            lines += [f"  {label}", paragraph(_touched(each), " " * 6, " " * 6)]
        parts = ["\n".join(lines)]
    if fixed := [each for each in data if each.obstacle and not each.rows]:
        lines = [paragraph(f"{each.name}: {each.obstacle}", "  ", " " * 6) for each in fixed]
        parts.append("\n".join(["Data that cannot be uncertain as a whole", *lines]))
    if idle := [each.name for each in data if not each.rows and not each.obstacle]:
        parts.append(paragraph(f"In no row: {few(idle, 12)}"))
    return "\n\n".join(parts)


def _untried(names: Sequence[str]) -> str:
    if not names:
        return ""
    return paragraph(
        f"Not tried, because each takes two more builds: {few(names, 30)}. To try some, add "
        f"{_uncertain(names[0])}."
    )


def _uncertain(name: str) -> str:
    quoted = name if name.isidentifier() else f'"{name}"'
    return shlex.quote(f"problem.uncertain=[{quoted}]")


def _entries(reach: Reach) -> str:
    if len(reach.entries) == 1 and reach.entries[0] == reach.name:
        return "1 number"
    return f"{count(len(reach.entries), 'number')}, such as {reach.entries[0]}"


def _touched(reach: Reach) -> str:
    rows = [name if number == 1 else f"{name} ({number:,})" for name, number in reach.rows.items()]
    text = few(rows, 8)
    if reach.equalities:
        text += f". It is in the equality {few(reach.equalities, 3)}, which needs recourse"
    return f"{text}. {reach.obstacle}" if reach.obstacle else text


def _start(found: Survey, stated: Sequence[str]) -> str:
    """Suggest data in a constraint before data in an objective, and a table before a number."""
    usable = [each for each in found.data if each.rows and not each.obstacle]
    ready = [each for each in usable if not each.equalities]
    problem = " ".join(map(shlex.quote, stated))
    series = max(usable, key=_likelihood, default=None)
    if series and series.equalities and len(series.entries) > 1:
        return _start_with_recourse(series, found.capacities, problem)
    if not ready:
        return paragraph(
            "No data can be protected whole by a fixed plan. Name some entries, as in "
            "'problem.uncertain=[\"a[*,1]\"]', or for an equality give problem.first_stage or "
            "problem.adjustable."
        )
    best = max(ready, key=lambda each: (each.in_constraints, len(each.entries) > 1))
    uncertain = _uncertain(best.name)
    return (
        f"To protect against {best.name} being 10% off:\n"
        f"  hedgerow problem=pyomo {problem} \\\n"
        f"      {uncertain} problem.deviation=0.1 uncertainty=box\n"
        "To write a blank table for its history:\n"
        f"  hedgerow template samples.csv {problem} \\\n      {uncertain}"
    )


def _likelihood(reach: Reach) -> tuple[bool, int]:
    """Of being the data that the user has in mind."""
    return "demand" in reach.name.lower(), len(reach.entries)


def _start_with_recourse(data: Reach, capacities: Sequence[str], problem: str) -> str:
    uncertain = _uncertain(data.name)
    first = shlex.quote(f"problem.first_stage=[{','.join(capacities) or 'NAMES'}]")
    advice = paragraph(
        f"{data.name} is in an equality, so some variables must wait for it. Check that "
        "problem.first_stage names those that are decided beforehand, and solve with:"
    )
    return (
        f"To write a blank table for scenarios of {data.name}:\n"
        f"  hedgerow template samples.csv {problem} \\\n      {uncertain}\n{advice}\n"
        f"  hedgerow problem=pyomo {problem} {uncertain} \\\n      {first} \\\n"
        "      problem.samples=samples.csv uncertainty=scenarios measure=mean"
    )


def _vary(data: Sequence[Reach]) -> str:
    """Suggest a single number before an entry of a table."""
    used = [each for each in data if each.rows or each.obstacle]
    if not used:
        return ""
    best = max(used, key=lambda each: (len(each.entries) == 1, bool(each.rows)))
    setting = shlex.quote(f"problem.params.{best.entries[0]}=VALUE")
    return f"To give any of these numbers another value, add a setting such as:\n  {setting}"


def override(key: str, text: str) -> str:
    """`key=text`, with the quotes that Hydra needs."""
    return f"{key}={text}" if re.fullmatch(r"[\w/.:-]+", text, re.ASCII) else f'{key}="{text}"'
