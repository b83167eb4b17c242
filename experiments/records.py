"""Jobs and their outcomes, as the framework's statistics take them."""

from collections.abc import Sequence
from pathlib import Path

from hedgerow.framework import Result, SweepResult
from hedgerow.framework.comparison.records import JobRecord

from .job import REPLICATE_OVER, Job, Outcome
from .run_folder import FRONT, result_file


def record_of(job: Job, outcome: Outcome, result: Result | None = None) -> JobRecord:
    """Give `result` if it is open."""
    if result is None and outcome.folder and result_file(Path(outcome.folder)) == FRONT:
        result = Result.open(outcome.folder)
    return JobRecord(
        job.name, job.options(), outcome.status, outcome.message, outcome.metrics, result, job.group
    )


def compare_jobs(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> SweepResult:
    """Compare a sweep's jobs, and add to each outcome the metrics that take several jobs."""
    records = [record_of(job, outcome) for job, outcome in zip(jobs, outcomes, strict=True)]
    compared = SweepResult(records, jobs[0].config.get(REPLICATE_OVER, []))
    for outcome, record in zip(outcomes, compared.records, strict=True):
        outcome.metrics = record.metrics
    return compared
