"""What `hedgerow inspect` prints about a file for mpi-sppy."""

import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hedgerow.framework import Problem, ScenarioFile

_MOST_NAMES = 4
_MOST_OPTIONS = 24


def overview(source: ScenarioFile, found: Problem | str) -> str:
    """Its settings; and its scenarios and stages, or else why they could not be built."""
    parts = [
        [str(source.files[0]), *([] if isinstance(found, str) else _summary(found))],
        _settings("Keyword arguments, to give as problem.params.NAME=VALUE", source.arguments),
        _settings("Options of its inparser_adder, to give in the same way", source.options),
    ]
    if isinstance(found, str):
        parts.append(["Its scenarios were not built:", *_wrapped(found)])
    else:
        parts.insert(1, _stages(found))
        parts.append(["To solve it, give the same settings to: hedgerow problem=mpisppy"])
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _summary(problem: Problem) -> list[str]:
    assert isinstance(problem.samples, pd.DataFrame)
    names, stated = list(problem.samples.index), problem.objectives or ()
    shown = names if len(names) <= _MOST_NAMES else [*names[:2], "…", names[-1]]
    objectives = [stated] if isinstance(stated, str) else [str(each) for each in stated]
    return [
        f"  scenarios   {len(names):,}: {', '.join(shown)}",
        f"  stages      {len(problem.stages or ())}",
        f"  objectives  {', '.join(objectives)}",
    ]


def _stages(problem: Problem) -> list[str]:
    assert isinstance(problem.samples, pd.DataFrame)
    lines = ["  stage  nodes  variables"]
    for stage, items in enumerate(problem.stages or ()):
        variables = items[1:] if stage else items  # a later stage starts with its node's number
        nodes = problem.samples[items[0]].nunique() if stage else 1
        owners = list(dict.fromkeys(each.parent_component().name for each in variables))
        named = ", ".join(owners[:_MOST_NAMES]) + ", …" * (len(owners) > _MOST_NAMES)
        lines.append(f"  {stage + 1:5}  {nodes:5,}  {len(variables):9,}  {named}")
    return lines


def _settings(title: str, defaults: Mapping[str, Any]) -> list[str]:
    """A file may declare all of mpi-sppy's own options too, and its own usually come last."""
    items = [name if value is None else f"{name}={value}" for name, value in defaults.items()]
    shown = ", ".join(items[-_MOST_OPTIONS:])
    if len(items) > _MOST_OPTIONS:
        shown += f" and {len(items) - _MOST_OPTIONS} more"
    return [title, *_wrapped(shown)] if items else []


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 96, initial_indent="  ", subsequent_indent="  ")
