"""Recording jobs in MLflow.

A job is logged once it has ended and its files are saved, so a store that fails costs no result.
Each run carries the id of its outcome. Logging again therefore adds only what is missing, whether
the first attempt was whole, cut short or never made.
"""

import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from hedgerow.framework import SweepResult
from hedgerow.framework.comparison.records import FOLD, SEED

from ..config.schema import TrackingOptions
from ..formatting import varies
from ..job import REPLICATE_OVER, Job, Outcome
from ..redaction import redact_config, redact_message
from ..sweep_folder import Sweep
from .parent import description, summary_metrics
from .runs import DESCRIPTION, LINEAGE, LONGEST_VALUE, PARENT, Runs
from .store import store_uri

_SECONDS_TO_RETRY = 60  # a store that failed this long ago may be back


class Tracker:
    """Logs one job, or the jobs of `sweep` under a parent run. It never raises: see `failure`."""

    def __init__(
        self, options: TrackingOptions, sweep: Sweep | None = None, *, tag_folders: bool = True
    ) -> None:
        self.options = options
        self.uri = store_uri(options)
        self.failure: str | None = None
        self.added = 0  # runs that were not in the store, or not whole
        self._sweep, self._tag_folders = sweep, tag_folders
        self._started = self._failed = time.time()
        self._lock, self._opening = threading.Lock(), False
        self._runs: Runs | None = None
        self._parent: str | None = None  # while it is open
        self._logged: dict[str, tuple[str, int]] = {}  # by outcome: its run, and how many metrics

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._runs is not None and self._parent is not None:
            with self._guard():
                self._runs.close(self._parent, "KILLED" if kind is KeyboardInterrupt else "FAILED")

    def open_ahead(self) -> None:
        """Open the store while a solve runs, since that takes seconds and Ctrl-C should not."""
        if self.options.enabled and not self._opening:
            self._opening = True
            threading.Thread(target=self._open, name="hedgerow-store", daemon=True).start()

    def log_job(self, job: Job, outcome: Outcome) -> None:
        """Log a job, or add the metrics that its outcome has gained since."""
        if not outcome.ran or self._logged.get(outcome.id, ("", -1))[1] == len(outcome.metrics):
            return
        if (runs := self._open()) is None:
            return
        with self._guard():
            tags = _tags(job, outcome) | {"folder": self._tag_folders and outcome.folder}
            if self._sweep is not None:
                tags |= {PARENT: self._open_parent(runs, self._sweep)}
                tags |= {LINEAGE: self._sweep.lineage}
            run = runs.get(outcome.id, job.name, outcome.started, tags)
            if run.info.status != "RUNNING":
                runs.log(run, {}, outcome.metrics)
            else:
                runs.log(run, self._params(job), _main_metric_first(outcome))
                runs.log_front(run, outcome.points, outcome.ended)
                runs.upload(run, [Path(outcome.folder or "", name) for name in outcome.files])
                runs.close(run.info.run_id, _status([outcome]), outcome.ended)
                self.added += 1
            self._logged[outcome.id] = run.info.run_id, len(outcome.metrics)

    def end_sweep(self, outcomes: Sequence[Outcome], compared: SweepResult) -> None:
        """Log all that is still missing, and close the parent run."""
        sweep = self._sweep
        assert sweep is not None
        for job, outcome in zip(sweep.jobs, outcomes, strict=True):
            self.log_job(job, outcome)
        if (runs := self._open()) is None:
            return
        with self._guard():
            parent = runs.by_id(self._open_parent(runs, sweep))
            counted = [outcome for outcome in outcomes if not outcome.skipped]
            counts = {key: 0 for key in parent.data.metrics if key.startswith("jobs.")}
            counts |= Counter(f"jobs.{outcome.status}" for outcome in counted)
            runs.log(parent, {}, {"jobs": len(counted), **counts})
            if compared.is_replicated:
                runs.log(parent, {}, summary_metrics(compared))
                runs.describe(parent, description(compared, LONGEST_VALUE))
            runs.upload(parent, [sweep.folder / name for name in sweep.files])
            self._retire_earlier(runs, sweep)
            runs.close(parent.info.run_id, _status(counted))
            self._parent = None

    def _params(self, job: Job) -> dict[str, Any]:
        """MLflow's comparison page opens on the first params, by name, that differ."""
        if self._sweep is None or not job.swept:
            return job.params()
        words = job.label(without=[SEED, FOLD, *job.config.get(REPLICATE_OVER, [])])
        return job.params() | {"configuration": " ".join([job.group, *words]).strip()}

    def _open(self) -> Runs | None:
        """The store, unless it has just failed: each further try would cost another wait."""
        with self._lock:
            if self.failure and time.time() - self._failed > _SECONDS_TO_RETRY:
                self.failure = None
            if self.options.enabled and not self.failure and self._runs is None:
                with self._guard():
                    self._runs = Runs(self.uri, self.options.experiment)
            return None if self.failure else self._runs

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._failed = time.time()
            cause = redact_message(_cause(error))
            self.failure = f"tracking in {redact_config(self.uri)} failed: {cause}."

    def _open_parent(self, runs: Runs, sweep: Sweep) -> str:
        if self._parent is None:
            tags = {"folder": self._tag_folders and sweep.folder, LINEAGE: sweep.lineage}
            run = runs.get(sweep.id, sweep.name, self._started, tags)
            first, *others = [job.params() for job in sweep.jobs]
            shared = {k: v for k, v in first.items() if all(k in o and o[k] == v for o in others)}
            runs.log(run, shared, {})
            self._parent = str(run.info.run_id)
        return self._parent

    def _retire_earlier(self, runs: Runs, sweep: Sweep) -> None:
        """Close what killed commands left open, and drop the attempts that a job has outlived."""
        current = {self._parent, *(run for run, _ in self._logged.values())}
        for run in runs.tagged(LINEAGE, sweep.lineage):
            if run.info.run_id not in current:
                if run.info.status == "RUNNING":
                    runs.close(run.info.run_id, "KILLED")
                if run.data.tags.get(PARENT) == self._parent and run.info.status != "FINISHED":
                    runs.delete(run.info.run_id)


def _cause(error: BaseException) -> str:
    """The first error of the chain. The libraries above it add only their own plumbing."""
    while (deeper := error.__cause__ or error.__context__) is not None and str(deeper):
        error = deeper
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    if filename := getattr(error, "filename", None):
        text += f": {filename}"
    return text.splitlines()[0].rstrip(".")


def _tags(job: Job, outcome: Outcome) -> dict[str, Any]:
    versions = outcome.provenance.get("versions", {})
    inputs = outcome.provenance.get("inputs", {})
    names = Counter(Path(path).name for path in inputs)
    return {
        "status": outcome.status,
        "message": outcome.message,
        "group": job.group,
        "overrides": " ".join(job.redacted_overrides()),
        DESCRIPTION: "\n\n".join(filter(None, [outcome.summary, *outcome.notes])),
        **{f"version.{library}": version for library, version in versions.items()},
        **{
            f"sha256.{Path(path).name}" + (f".{i}" if names[Path(path).name] > 1 else ""): digest
            for i, (path, digest) in enumerate(inputs.items())
        },
    }


def _main_metric_first(outcome: Outcome) -> dict[str, float]:
    """MLflow's comparison page opens on the first metric that was logged."""
    name = next((objective["name"] for objective in outcome.objectives), "")
    main = f"test_mean.{name}" if varies(name, outcome.metrics) else f"objective.{name}"
    return dict(sorted(outcome.metrics.items(), key=lambda item: item[0] != main))


def _status(outcomes: Sequence[Outcome]) -> str:
    if any(outcome.interrupted for outcome in outcomes):
        return "KILLED"
    return "FINISHED" if all(outcome.has_plan for outcome in outcomes) else "FAILED"
