"""`hedgerow inspect`: what is in a model, what could be uncertain, and a command to start from."""

import re
import shlex
from collections.abc import Sequence

from hedgerow.framework import OptionError
from hedgerow.framework.io.pyomo.names import few
from hedgerow.framework.io.pyomo.survey import Reach, Survey, survey
from hedgerow.plugins.problems.pyomo_model import PyomoModel

from .formatting import count
from .plugin_description import plugin_description
from .terminal.table import paragraph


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
    found = survey(model_source(stated).build_watching(None))
    parts = [_size(file, found), _data(found.data), _start(found, stated), _vary(found.data)]
    return "\n\n".join(filter(None, parts))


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
    ready = [each for each in found.data if each.rows and not (each.obstacle or each.equalities)]
    if not ready:
        return paragraph(
            "No data can be protected whole by a fixed plan. Name some entries, as in "
            "'problem.uncertain=[\"a[*,1]\"]', or for an equality give problem.first_stage or "
            "problem.adjustable."
        )
    best = max(ready, key=lambda each: (each.in_constraints, len(each.entries) > 1))
    name = best.name if best.name.isidentifier() else f'"{best.name}"'
    problem = " ".join(map(shlex.quote, stated))
    uncertain = shlex.quote(f"problem.uncertain=[{name}]")
    return (
        f"To protect against {best.name} being 10% off:\n"
        f"  hedgerow problem=pyomo {problem} \\\n"
        f"      {uncertain} problem.deviation=0.1 uncertainty=box\n"
        "To write a blank table for its history:\n"
        f"  hedgerow template samples.csv {problem} \\\n      {uncertain}"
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
