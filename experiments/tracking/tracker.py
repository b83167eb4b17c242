"""Recording jobs in MLflow.

A job is logged whole once it has ended and its files are saved. So a fault of the store costs no
result, and a job that is killed leaves no run open.
"""

import math
import re
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..config.schema import TrackingOptions
from ..config.study import Study
from ..job import Job, Outcome
from .store import open_experiment, store_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient

_LONGEST_VALUE = 5000  # MLflow refuses params and tags that are much longer


class Tracker:
    """Logs one job, or the jobs of `sweep` under a parent run. It keeps its faults in `fault`."""

    def __init__(self, options: TrackingOptions, sweep: Study | None = None) -> None:
        self.options = options
        self.uri = store_uri(options)
        self.fault: str | None = None
        self._sweep = sweep
        self._started = time.time()
        self._parent: str | None = None  # while it is open
        self._runs: dict[int, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._close_parent("KILLED" if kind is KeyboardInterrupt else "FAILED")

    def log_job(self, job: Job, outcome: Outcome) -> None:
        if not self.options.enabled or (self.fault and not self._runs):
            return
        with self._guard():
            tags = _tags(job, outcome)
            if self._sweep is not None:
                self._parent = self._parent or self._open_parent(self._sweep)
                tags["mlflow.parentRunId"] = self._parent
            run = self._runs[job.number] = self._create(job.name, outcome.started, tags)
            status = "FAILED"
            try:
                series = [
                    (f"front.{name}", value, step)
                    for step, point in enumerate(outcome.points)
                    for name, value in point.items()
                ]
                self._log(run, job.params(), [*_at_step_0(outcome.metrics), *series])
                self._upload(run, [Path(outcome.folder or "", name) for name in outcome.files])
                status = _status([outcome])
            finally:
                self._client.set_terminated(run, status, _milliseconds(outcome.ended))

    def add_metrics(self, job: Job, metrics: Mapping[str, float]) -> None:
        """Add to a job's run what only the whole sweep can tell."""
        if metrics and job.number in self._runs:
            with self._guard():
                self._log(self._runs[job.number], {}, _at_step_0(metrics))

    def end_sweep(self, outcomes: Sequence[Outcome], files: Iterable[Path]) -> None:
        if self._parent is not None:
            counts = Counter(f"jobs.{outcome.status}" for outcome in outcomes)
            with self._guard():
                self._log(self._parent, {}, _at_step_0({"jobs": len(outcomes), **counts}))
                self._upload(self._parent, files)
            self._close_parent(_status(outcomes))

    @cached_property
    def _experiment(self) -> tuple["MlflowClient", str]:
        return open_experiment(self.uri, self.options.experiment)

    @property
    def _client(self) -> "MlflowClient":
        return self._experiment[0]

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.fault = self.fault or (str(error) or type(error).__name__).splitlines()[0]

    def _open_parent(self, sweep: Study) -> str:
        run = self._parent = self._create(sweep.name, self._started, {"folder": sweep.folder})
        first, *others = [job.params() for job in sweep.jobs]
        shared = {k: v for k, v in first.items() if all(k in o and o[k] == v for o in others)}
        self._log(run, shared, [])
        return run

    def _close_parent(self, status: str) -> None:
        if self._parent is not None:
            with self._guard():
                self._client.set_terminated(self._parent, status)
            self._parent = None

    def _create(self, name: str, started: float, tags: Mapping[str, Any]) -> str:
        named = {"mlflow.source.name": "hedgerow", **tags}
        clean = {_key(key): str(value)[:_LONGEST_VALUE] for key, value in named.items() if value}
        run = self._client.create_run(self._experiment[1], _milliseconds(started), clean, name)
        return str(run.info.run_id)

    def _log(
        self, run: str, params: Mapping[str, Any], metrics: Iterable[tuple[str, float, int]]
    ) -> None:
        from mlflow.entities import Metric, Param

        now = _milliseconds(time.time())
        self._client.log_batch(
            run,
            metrics=[Metric(_key(k), v, now, step) for k, v, step in metrics if math.isfinite(v)],
            params=[Param(_key(k), str(v)[:_LONGEST_VALUE]) for k, v in params.items()],
        )

    def _upload(self, run: str, paths: Iterable[Path]) -> None:
        for path in paths:
            if path.is_dir():
                self._client.log_artifacts(run, str(path), path.name)
            else:
                self._client.log_artifact(run, str(path))


def _tags(job: Job, outcome: Outcome) -> dict[str, Any]:
    versions = outcome.provenance.get("versions", {})
    inputs = outcome.provenance.get("inputs", {})
    names = Counter(Path(path).name for path in inputs)
    return {
        "status": outcome.status,
        "message": outcome.message,
        "group": job.group,
        "folder": outcome.folder,
        "overrides": " ".join(job.overrides),
        "mlflow.note.content": "\n\n".join(filter(None, [outcome.summary, *outcome.notes])),
        **{f"version.{library}": version for library, version in versions.items()},
        **{
            f"sha256.{Path(path).name}" + (f".{i}" if names[Path(path).name] > 1 else ""): digest
            for i, (path, digest) in enumerate(inputs.items())
        },
    }


def _status(outcomes: Sequence[Outcome]) -> str:
    if any(outcome.interrupted for outcome in outcomes):
        return "KILLED"
    return "FINISHED" if all(outcome.has_plan for outcome in outcomes) else "FAILED"


def _at_step_0(metrics: Mapping[str, float]) -> list[tuple[str, float, int]]:
    return [(name, value, 0) for name, value in metrics.items()]


def _key(name: str) -> str:
    """A name that MLflow accepts: `cost[north]` becomes `cost_north_`."""
    return re.sub(r"[^\w.\- ]", "_", name)[:250]


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
