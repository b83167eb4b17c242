"""What `hedgerow inspect` prints about SMPS files."""

import re
import shlex
from collections.abc import Mapping
from decimal import Decimal

from hedgerow.framework import StochasticProgram

_KINDS = {
    "rhs": "right-hand sides",
    "cost": "costs",
    "coefficient": "coefficients",
    "lower": "lower bounds",
    "upper": "upper bounds",
    "range": "ranges",
}


def description(program: StochasticProgram, files: Mapping[str, str]) -> str:
    """Its stages, random data and scenarios, and a command that gives the `files` by option."""
    stages = program.stages()
    summary = [
        str(program.files[0]),
        f"  time file   {program.files[1]}",
        f"  stoch file  {program.files[2]}",
        f"  stages      {len(stages)}",
        f"  scenarios   {_scenarios(program)}",
    ]
    table = stages.reset_index().to_string(index=False, col_space=10).splitlines()
    parts = [summary, table, _random_data(program), _command(program, files)]
    return "\n\n".join("\n".join(lines) for lines in parts)


def _scenarios(program: StochasticProgram) -> str:
    if (count := program.scenario_count) is None:
        return "infinitely many, as a distribution is continuous"
    shown = f"{count:,}" if count < 10**12 else f"{Decimal(count):.1e}"
    return shown if program.can_be_listed else f"{shown}, too many to list"


def _random_data(program: StochasticProgram) -> list[str]:
    elements, lines = program.random_elements(), []
    for kind, label in _KINDS.items():
        if names := [name for name in elements if name.startswith(f"{kind}[")]:
            lines.append(f"  {label:18}{len(names):,}, such as {names[0]}")
    return ["Random data", *lines] if lines else ["No data is random."]


def _command(program: StochasticProgram, files: Mapping[str, str]) -> list[str]:
    words = ["hedgerow", "problem=smps"]
    for key, path in files.items():
        value = path if re.fullmatch(r"[\w/.:-]+", path, re.ASCII) else f'"{path}"'  # for Hydra
        words.append(shlex.quote(f"problem.{key}={value}"))
    if program.can_be_listed:
        return ["To solve it:", "  " + " ".join(words)]
    return ["To solve it on a sample:", "  " + " ".join([*words, "problem.draws=200"])]
