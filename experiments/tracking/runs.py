"""The runs of one MLflow experiment. Every step here may be repeated without harm."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ..redaction import redact_config
from ..run_folder import copy_to_upload
from .keys import distinct_keys, plain_key
from .store import open_experiment

if TYPE_CHECKING:
    from mlflow.entities import Run

PARENT = "mlflow.parentRunId"
LINEAGE = "hedgerow.lineage"  # shared by all the sweeps of one folder, and their jobs
DESCRIPTION = "mlflow.note.content"
_ID = "hedgerow.id"
LONGEST_VALUE = 5000  # MLflow refuses params and tags that are much longer


class Runs:
    def __init__(self, uri: str, experiment: str) -> None:
        self._client, self._experiment = open_experiment(uri, experiment)

    def get(self, key: str, name: str, started: float, tags: Mapping[str, Any]) -> "Run":
        """The run that has our id `key`. It is created if there is none."""
        named = {"mlflow.source.name": "hedgerow", _ID: key, **tags}
        clean = {tag: _text(value) for tag, value in _keyed(named).items() if value}
        for run in self.tagged(_ID, key):
            if PARENT in clean and run.data.tags.get(PARENT) != clean[PARENT]:
                for tag, value in clean.items():  # a later sweep has kept this job
                    self._client.set_tag(run.info.run_id, tag, value)
            return run
        return self._client.create_run(self._experiment, _milliseconds(started), clean, name)

    def by_id(self, run_id: str) -> "Run":
        return self._client.get_run(run_id)

    def tagged(self, tag: str, value: str) -> list["Run"]:
        query, token = f"tags.`{tag}` = '{plain_key(value)}'", None
        found: list[Run] = []
        while True:
            page = self._client.search_runs([self._experiment], query, page_token=token)
            found += page
            if not (token := page.token):
                return found

    def log(self, run: "Run", params: Mapping[str, Any], metrics: Mapping[str, float]) -> None:
        """Log the params that the run lacks, and the finite metrics that are new or changed."""
        from mlflow.entities import Metric, Param

        now, known = _milliseconds(time.time()), run.data
        values = {key: value for key, value in _keyed(metrics).items() if math.isfinite(value)}
        texts = {key: _text(value) for key, value in _keyed(params).items()}
        new = (
            [Metric(k, v, now, 0) for k, v in values.items() if known.metrics.get(k) != v],
            [Param(k, v) for k, v in texts.items() if k not in known.params],
        )
        if any(new):
            self._client.log_batch(run.info.run_id, *new)

    def log_front(self, run: "Run", points: Sequence[Mapping[str, float]], when: float) -> None:
        """A series for each objective. MLflow drops a repeat of the same step, value and time."""
        from mlflow.entities import Metric

        series = [
            Metric(key, value, _milliseconds(when), step)
            for step, point in enumerate(points)
            for key, value in _keyed(point, prefix="front.").items()
        ]
        self._client.log_batch(run.info.run_id, series)

    def describe(self, run: "Run", markdown: str) -> None:
        self._client.set_tag(run.info.run_id, DESCRIPTION, _text(markdown))

    def upload(self, run: "Run", paths: Iterable[Path]) -> None:
        for path in paths:
            if path.is_dir():
                self._client.log_artifacts(run.info.run_id, str(path), path.name)
            elif (copy := copy_to_upload(path)) is not None:
                with TemporaryDirectory() as folder:
                    Path(folder, path.name).write_bytes(copy)
                    self._client.log_artifacts(run.info.run_id, folder)
            elif path.exists():
                self._client.log_artifact(run.info.run_id, str(path))

    def close(self, run_id: str, status: str, when: float | None = None) -> None:
        self._client.set_terminated(run_id, status, _milliseconds(when or time.time()))

    def delete(self, run_id: str) -> None:
        """Move a run to MLflow's list of deleted ones, from which it can be restored."""
        self._client.delete_run(run_id)


def _keyed(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    keys = distinct_keys(prefix + name for name in values)
    return {keys[prefix + name]: value for name, value in values.items()}


def _text(value: object) -> str:
    return str(redact_config(value))[:LONGEST_VALUE]


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
