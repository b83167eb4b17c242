"""A stochastic program read from SMPS files, and the `Problem` that it states."""

import math
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import DataError, OptionError
from ...options import check_choice
from ..pyomo.names import index_text
from ..pyomo.problem import Problem
from ..tables.size_limits import CELLS
from .core_file import read_core
from .core_model import build_model, parameter_index
from .random_vectors import DiscreteVector, all_outcomes
from .stoch_file import read_stoch
from .time_file import read_time

MOST_SCENARIOS = 100_000
PROBABILITY = "probability"
_SUFFIXES = {"time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".stoc")}
_NOT_INDEPENDENT = (
    "The draws of a Latin hypercube are not independent. For a guarantee that assumes "
    "independence, such as that of uncertainty.risk, give problem.sampling=independent."
)

File = str | PathLike[str]


def read_smps(
    core: File,
    time: File | None = None,
    stoch: File | None = None,
    *,
    encoding: str | None = None,
) -> "StochasticProgram":
    """Read a stochastic program in the SMPS format.

    Args:
        core: The core file, in the fixed or the free MPS format.
        time: The time file. By default the core file's name with `.tim` or `.time`.
        stoch: The stoch file. By default the core file's name with `.sto`, `.stoch` or `.stoc`.
        encoding: The code page of files that are not Unicode. By default Latin-1.
    """
    path = Path(core).expanduser()
    if not path.is_file():
        raise DataError(f"{path}: there is no such file. Give the core file as problem.file.")
    if any(path.suffix.lower() in suffixes for suffixes in _SUFFIXES.values()):
        raise OptionError(f"{path} is not a core file. Give the .cor file as problem.file.")
    files = path, _companion(path, time, "time"), _companion(path, stoch, "stoch")
    return StochasticProgram(*files, encoding)


class StochasticProgram:
    """What `read_smps` returns.

    Attributes:
        files: The core, the time and the stoch file.
        scenario_count: The number of scenarios; None if a distribution is continuous.
    """

    def __init__(self, core: Path, time: Path, stoch: Path, encoding: str | None = None) -> None:
        self.files = [core, time, stoch]
        self._core = read_core(core, encoding)
        self._periods = read_time(time, encoding, self._core)
        self._vectors, self._constants = read_stoch(stoch, encoding, self._core, self._periods)
        self._discrete = [each for each in self._vectors if isinstance(each, DiscreteVector)]
        self._elements = [element for each in self._vectors for element in each.elements]
        self._known_in = np.array([stage for each in self._vectors for stage in each.stages])
        self.scenario_count: int | None = None
        if len(self._discrete) == len(self._vectors):
            self.scenario_count = math.prod(len(each.values) for each in self._discrete)

    @property
    def can_be_listed(self) -> bool:
        """Whether the scenarios are few enough for `scenarios`."""
        return self.scenario_count is not None and self.scenario_count <= self._most_scenarios()

    def stages(self) -> pd.DataFrame:
        """For each period, how many variables, constraints and random elements it has."""
        periods, is_constraint = self._periods, np.array(self._core.row_types) != "N"
        is_data = np.array([element.kind != "node" for element in self._elements], dtype=bool)
        stages = {
            "variables": periods.of_columns,
            "integer": periods.of_columns[self._core.integer],
            "constraints": periods.of_rows[is_constraint],
            "random elements": self._known_in[is_data].astype(int),
        }
        counts = {key: np.bincount(at, minlength=len(periods.names)) for key, at in stages.items()}
        return pd.DataFrame(counts, index=pd.Index(list(periods.names), name="period"))

    def random_elements(self) -> list[str]:
        """The names of the model's uncertain Param entries, such as `rhs[DEMAND1]`."""
        return [f"{each.kind}[{index_text(parameter_index(each))}]" for each in self._elements]

    def scenarios(self) -> pd.DataFrame:
        """Every scenario: a column for each random element, and `probability`."""
        if not self.can_be_listed:
            raise DataError(
                f"{self.files[2]}: {self._why_not_listed()}. Draw a sample of scenarios instead, "
                "as with problem.draws=200."
            )
        values, probabilities = all_outcomes(self._discrete)
        table = self._table(values).assign(**{PROBABILITY: probabilities})
        if len(self._discrete) == 1 and self._discrete[0].names:
            table.index = pd.Index(self._discrete[0].names, name="scenario")
        return table

    def independent_draws(self, rng: np.random.Generator, count: int) -> pd.DataFrame:
        """A sampler. Its table has a column for each random element."""
        return self._at(rng.random((len(self._vectors), count)))

    def latin_hypercube(self, rng: np.random.Generator, count: int) -> pd.DataFrame:
        """A sampler that draws each independent element or block once from each of `count` strata.

        The strata are equally likely, and are paired at random (McKay, Beckman and Conover 1979).
        So each draw has the right distribution, and a mean varies less than with independent draws.
        """
        strata = rng.permuted(np.tile(np.arange(count), (len(self._vectors), 1)), axis=1)
        return self._at((strata + rng.random(strata.shape)) / count)

    def problem(self, draws: int | None = None, sampling: str = "latin_hypercube") -> Problem:
        """The program on all its scenarios, or on this many draws.

        Its sampler is `latin_hypercube`, or `independent_draws` with `sampling="independent"`.
        """
        samplers = {"latin_hypercube": self.latin_hypercube, "independent": self.independent_draws}
        check_choice("problem.sampling", sampling, list(samplers))
        model, parameters, stages = self._model()
        problem = Problem(model, parameters, stages=stages if len(stages) > 1 else None)
        if not parameters:
            return problem
        problem.sampler, problem.draws = samplers[sampling], draws
        if draws is None:
            problem.samples, problem.probability = self.scenarios(), PROBABILITY
        elif sampling == "latin_hypercube":
            problem.notes = [_NOT_INDEPENDENT]
        return problem

    def _model(self) -> tuple[Any, list[Any], list[list[Any]]]:
        """The Pyomo model, its Param entries, and what is learnt and decided in each stage."""
        starts = dict(zip(self._elements, self._starting_values(), strict=True))
        model, parameters = build_model(self._core, starts, self._constants)
        stages: list[list[Any]] = [[] for _ in self._periods.names]
        for parameter, stage in zip(parameters, self._known_in, strict=True):
            stages[stage].append(parameter)
        for variable, stage in zip(model.x.values(), self._periods.of_columns, strict=True):
            stages[stage].append(variable)
        return model, parameters, stages

    def _starting_values(self) -> list[float]:
        """The means, since a core file often holds only a placeholder."""
        return [float(mean) for vector in self._vectors for mean in vector.mean()]

    def _at(self, levels: Floats) -> pd.DataFrame:
        """The draws at these levels of probability, which have a row for each random vector."""
        columns = [vector.at(own) for vector, own in zip(self._vectors, levels, strict=True)]
        return self._table(np.hstack([np.empty((levels.shape[1], 0)), *columns]))

    def _table(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, columns=self.random_elements())

    def _most_scenarios(self) -> int:
        return min(MOST_SCENARIOS, CELLS // (len(self._elements) + 1))

    def _why_not_listed(self) -> str:
        if self.scenario_count is None:
            return "it has a continuous distribution, so its scenarios cannot be listed"
        count = self.scenario_count
        shown = f"{count:,}" if count < 10**12 else f"{Decimal(count):.1e}"
        return f"its {shown} scenarios are too many to list (at most {self._most_scenarios():,})"


def _companion(core: Path, named: File | None, kind: str) -> Path:
    if named is not None:
        if not (path := Path(named).expanduser()).is_file():
            raise DataError(f"{path}: there is no such file. Check problem.{kind}.")
        return path
    beside = sorted(
        each for each in core.parent.iterdir() if each.suffix.lower() in _SUFFIXES[kind]
    )
    for path in beside:
        if path.stem == core.stem:
            return path
    example = beside[0] if beside else "FILE"
    raise DataError(
        f"{core}: there is no {kind} file {core.stem}{_SUFFIXES[kind][0]} beside it. "
        f"Name one, as in problem.{kind}={example}."
    )
