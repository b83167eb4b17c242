"""The plugin itself: its options, and the steps from SMPS files to a `Problem`."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from hedgerow.framework import (
    OptionError,
    Problem,
    SampledSource,
    StochasticProgram,
    option,
    read_smps,
)

from .description import description


@dataclass(kw_only=True)
class Smps(SampledSource):
    """A stochastic program in the SMPS format.

    On the command line, the defaults become uncertainty=scenarios and measure=mean.
    """

    file: str | PathLike[str] | None = option(None, "The core file, in the MPS format.")
    time: str | PathLike[str] | None = option(
        None, "The time file. Default: the core file's name with .tim or .time."
    )
    stoch: str | PathLike[str] | None = option(
        None, "The stoch file. Default: the core file's name with .sto, .stoch or .stoc."
    )
    sampling: str = option("latin_hypercube", "latin_hypercube or independent: how to draw.")

    def __post_init__(self) -> None:
        self._files: list[Path] = []

    def build(self) -> Problem:
        return self.with_draws(self._read().problem(self.draws, self.sampling))

    def inputs(self) -> list[Path]:
        return self._files or self._read().files

    def describe(self) -> str:
        named = {"file": self.file, "time": self.time, "stoch": self.stoch}
        return description(self._read(), {key: str(at) for key, at in named.items() if at})

    def _read(self) -> StochasticProgram:
        if self.file is None:
            raise OptionError("problem=smps needs a core file. Give problem.file=my_program.cor.")
        program = read_smps(self.file, self.time, self.stoch, encoding=self.encoding)
        self._files = program.files
        return program
