"""What a comparison knows of each job, and which options tell jobs apart."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .. import registry
from ..result.result import Result

SEED, FOLD = "problem.seed", "problem.fold"
# These change the sample that a plan is made from, or what it aims at, but not the problem.
_SAME_PROBLEM = (SEED, FOLD, "problem.draws", "problem.objectives")

Key: TypeAlias = frozenset[tuple[str, str]]  # some options, with their values as text


@dataclass
class JobRecord:
    """One job of a comparison.

    Attributes:
        options: Flat, under the keys of the command line, such as `uncertainty.scale`.
        result: None where the job failed, or was a backtest or a rolling horizon.
        group: Jobs are compared only within their group.
    """

    name: str
    options: dict[str, Any]
    status: str
    message: str = ""
    metrics: dict[str, float] = field(default_factory=dict)
    result: Result | None = None
    group: str = ""

    @staticmethod
    def of(name: str, options: dict[str, Any], result: Result) -> "JobRecord":
        metrics = {key: value for key, value in result.metrics.items() if value is not None}
        return JobRecord(name, options, str(result.status), result.message, metrics, result)

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "partial")

    def text(self, option: str) -> str:
        """An option's value. It is empty where the option is absent or not set."""
        value = self.options.get(option)
        return "" if value is None or value == {} else str(value).removesuffix(".0")

    def key(self, options: Collection[str]) -> Key:
        return frozenset((option, text) for option in options if (text := self.text(option)))

    def problem(self, ignoring: Collection[str] = ()) -> Key:
        """Jobs with other parameters, files or data solve another problem, and are not ranked."""
        own = {option for option in self.options if kind_of(option) == "problem"}
        own -= {*_SAME_PROBLEM, *ignoring}
        if self.text("problem.folds"):  # the draws then make the test samples too
            own |= {"problem.draws"} - set(ignoring)
        return self.key(own)


def kind_of(option: str) -> str:
    return option.partition(".")[0]


def varied_options(records: Sequence[JobRecord]) -> list[str]:
    """The options, other than the choice of a plugin, that have several values."""
    swept = swept_options(records)
    return [
        option
        for option in _options(records)
        if option not in registry.KINDS
        and (option in swept or len({r.text(option) for r in records if option in r.options}) > 1)
    ]


def swept_options(records: Sequence[JobRecord]) -> list[str]:
    """The options that differ between jobs with the same plugin, and the plugins that differ."""
    swept = []
    for option in _options(records):
        plugin = "" if option in registry.KINDS else kind_of(option)
        if plugin == option:  # an option of the run, such as `choose`
            plugin = ""
        values = {(record.text(plugin), record.text(option)) for record in records}
        if len(values) > len({name for name, _ in values}):
            swept.append(option)
    return swept


def label(record: JobRecord, options: Sequence[str]) -> str:
    """Such as `box scale=0.5 budget=1200`."""
    endings = [option.rpartition(".")[2] for option in options]
    words = []
    for option, ending in zip(options, endings, strict=True):
        if not (text := record.text(option)):
            continue
        if option in (*registry.KINDS, "label"):
            words.append(text)
        else:
            words.append(f"{ending if endings.count(ending) == 1 else option}={text}")
    return " ".join(words)


def _options(records: Sequence[JobRecord]) -> list[str]:
    return list(dict.fromkeys(option for record in records for option in record.options))
