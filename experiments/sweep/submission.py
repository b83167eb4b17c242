"""One job as submitit saves it to a file, and runs it on a node."""

import io
import json
import os
import pickle
import signal
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
from submitit import JobEnvironment
from submitit.core.utils import UncompletedJobError
from submitit.helpers import Checkpointable

from .. import stopping
from ..redaction import holds_secret, redact_message

SECRETS = "HEDGEROW_SECRETS"  # the environment variable that takes them to the nodes
_TIME_LIMIT = (
    "It was stopped before the cluster's time limit. "
    "Raise hydra.launcher.timeout_min, and resume the sweep."
)


def pickle_without_secrets(content: Any, secrets: list[str | float]) -> bytes:
    """Pickle `content`, but move each value that holds a secret to the list `secrets`.

    Hydra keeps copies of the config and the overrides in many places, and this finds them all.
    """

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: Any) -> bytes | None:
            if type(value) not in (str, int, float) or not holds_secret(str(value)):
                return None
            if value not in secrets:
                secrets.append(value)
            redacted = redact_message(str(value))
            return json.dumps([secrets.index(value), redacted]).encode()

    stream = io.BytesIO()
    Pickler(stream).dump(content)
    return stream.getvalue()


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, reference: Any) -> Any:
        index, redacted = json.loads(reference)
        if SECRETS not in os.environ:  # sbatch was told to export nothing
            return redacted
        return json.loads(os.environ[SECRETS])[index]


@dataclass
class Submission(Checkpointable):
    """Runs a worker through Hydra's launcher, and lets it save before the time limit."""

    hydra: bytes  # the launcher, and the state of Hydra's singletons
    job: bytes  # the worker, and the job's overrides

    def __call__(self) -> None:
        launcher, singletons = _Unpickler(io.BytesIO(self.hydra)).load()
        worker, overrides = _Unpickler(io.BytesIO(self.job)).load()
        (job,) = worker.jobs.values()
        launcher.task_function = worker
        warning = signal.Signals[f"SIG{JobEnvironment.USR_SIG}"]
        with stopping.listening(also=[warning], in_worker=True):
            launcher(overrides, "hydra.sweep.dir", job.number, str(job.number), singletons)
            signals = stopping.received()
            outcome = worker.state.attempt(job)
            if outcome is None or not outcome.interrupted or warning not in signals:
                return
            is_preempted = signals[0] == signal.SIGTERM
            if not is_preempted:
                outcome.message = f"{outcome.message} {_TIME_LIMIT}"
                worker.state.post_attempt(job, outcome)
        if not worker.state.stopping and (is_preempted or launcher.params.get("max_num_timeout")):
            with suppress(UncompletedJobError):  # it has had all its tries
                signal.raise_signal(warning)  # for submitit's handler, which requeues the job
