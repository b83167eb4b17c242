"""One job, and how it came out. Both are plain data, which pass between processes."""

import hashlib
import json
import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import uuid4

from omegaconf import OmegaConf

from hedgerow.framework import registry

from .redaction import redact_config, redact_message, redact_override

REPLICATE_OVER = "replicate_over"  # says how jobs are compared, and changes no result


@dataclass
class Job:
    """One front to solve."""

    config: dict[str, Any]
    plugins: dict[str, str]  # the name of the plugin of each kind
    overrides: tuple[str, ...] = ()
    name: str = ""
    folder: Path = Path()
    number: int = 0
    group: str = ""
    swept: dict[str, str] = field(default_factory=dict)  # what tells it apart within its group
    optional: bool = False  # skipped, and not failed, where its set needs samples and has none
    digest: str = ""  # of the config as it was asked for, less its tracking and its secrets
    origin: Path = field(default_factory=Path.cwd)  # where the config's relative paths start
    repeats: dict[str, str] = field(default_factory=dict)  # the files of the run that it repeats

    def __post_init__(self) -> None:
        if not self.digest:
            asked = json.dumps(what_is_solved(self.config), default=str)
            self.digest = hashlib.sha256(asked.encode()).hexdigest()

    def to_json(self) -> dict[str, Any]:
        """The job as job.json and sweep.json hold it: without folders, which may be moved."""
        return {
            "config": redact_config(self.config),
            "plugins": self.plugins,
            "overrides": self.redacted_overrides(),
            "name": self.name,
            "number": self.number,
            "group": self.group,
            "swept": self.swept,
            "optional": self.optional,
            "digest": self.digest,
        }

    @staticmethod
    def from_json(data: Mapping[str, Any], folder: Path) -> "Job":
        return Job(
            config=dict(data["config"]),
            plugins=dict(data["plugins"]),
            overrides=tuple(data["overrides"]),
            name=data["name"],
            folder=folder,
            number=data["number"],
            group=data["group"],
            swept=dict(data["swept"]),
            optional=data["optional"],
            digest=data["digest"],
        )

    def redacted_overrides(self) -> list[str]:
        return [redact_override(line) for line in self.overrides]

    def label(self, without: Collection[str] = ()) -> list[str]:
        """A few words that tell the job apart, such as `box` and `scale=0.5`."""
        words = []
        for key, value in self.swept.items():
            if key in without:
                continue
            kind, _, option = key.removesuffix("._target_").partition(".")
            is_choice = kind in registry.KINDS and not option
            words.append(
                self.plugins[kind]
                if is_choice
                else f"{option.removeprefix('params.') or kind}={value}"
            )
        return words or [self.plugins["uncertainty"]]

    def params(self) -> dict[str, Any]:
        """The config, flat, under the keys that override it on the command line."""
        flat = _flatten(redact_config(self.config))
        targets = {f"{kind}._target_" for kind in registry.KINDS}
        return self.plugins | {key: value for key, value in flat if key not in targets}

    def options(self) -> dict[str, Any]:
        """The params that may change its result."""
        ignored = ("tracking.", REPLICATE_OVER)
        return {key: value for key, value in self.params().items() if not key.startswith(ignored)}

    def yaml(self) -> str:
        return OmegaConf.to_yaml(redact_config(self.config))


@dataclass
class Outcome:
    """What the terminal, the comparison and MLflow need to know of a job that has ended."""

    status: str  # a result's status; or failed, crashed, interrupted, not_started or skipped
    message: str = ""
    interrupted: bool = False
    id: str = field(default_factory=lambda: uuid4().hex)  # by which its tracked run is found again
    kept: bool = False  # from an earlier command, and not solved again
    started: float = field(default_factory=time.time)
    ended: float = field(default_factory=time.time)
    folder: str | None = None  # where the result was saved
    files: list[str] = field(default_factory=list)  # in that folder
    notes: list[str] = field(default_factory=list)
    objectives: list[dict[str, str]] = field(default_factory=list)  # name, sense, unit
    measures: dict[str, str] = field(default_factory=dict)  # of those that are no worst case
    points: list[dict[str, float]] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)  # those played, in a rolling horizon
    decisions: int = 0  # those made, in a backtest
    metrics: dict[str, float] = field(default_factory=dict)
    plan_metrics: list[str] = field(default_factory=list)  # the metrics that the problem added
    guarantee: dict[str, float] = field(default_factory=dict)  # risk and confidence, if calibrated
    summary: str = ""
    provenance: dict[str, Any] = field(default_factory=dict)
    dependencies: dict[str, Any] = field(default_factory=dict)  # the code that ran, and its files

    def __post_init__(self) -> None:
        self.message = redact_message(self.message)

    def to_json(self) -> dict[str, Any]:
        """What sweep.json holds of a job that left no result."""
        return {
            "status": self.status,
            "message": self.message,
            "interrupted": self.interrupted,
            "id": self.id,
            "started": self.started,
            "ended": self.ended,
        }

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> "Outcome":
        return Outcome(
            status=data["status"],
            message=data["message"],
            interrupted=data["interrupted"],
            id=data["id"],
            started=data["started"],
            ended=data["ended"],
        )

    @staticmethod
    def stopped() -> "Outcome":
        return Outcome("interrupted", "Stopped before it had a plan.", interrupted=True)

    @staticmethod
    def waiting() -> "Outcome":
        return Outcome("not_started", "The sweep was stopped first.", interrupted=True)

    @property
    def ran(self) -> bool:
        return self.status not in ("skipped", "not_started")

    @property
    def skipped(self) -> bool:
        return self.status == "skipped"

    @property
    def has_plan(self) -> bool:
        planned = self.decisions - self.metrics.get("decisions_without_plan", 0)
        return bool(self.points or self.paths or planned)


def what_is_solved(config: dict[str, Any]) -> dict[str, Any]:
    """A config without its secrets, and without the options that cannot change a result."""
    solved: dict[str, Any] = redact_config(config) | {"tracking": None}
    solved.pop(REPLICATE_OVER, None)
    return solved


def _flatten(node: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, Mapping) and value:
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
