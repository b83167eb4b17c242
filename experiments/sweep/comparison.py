"""Setting the jobs of a sweep side by side."""

import os
from collections.abc import Sequence

import pandas as pd

from ..config.schema import TARGET
from ..config.study import Study
from ..formatting import BASELINES
from ..job import Job, Outcome

_PRICE = "price_of_robustness."


def conservatism_reductions(
    jobs: Sequence[Job], outcomes: Sequence[Outcome]
) -> list[dict[str, float]]:
    """For each job, the metrics `conservatism_reduction.<objective>.vs_<set>`.

    Each is 1 − (the job's price of robustness) / (the price under that set), where the two jobs
    differ only in their set. It is left out where that set's price is within the MIP gap, since
    the ratio would be noise, and where several jobs could be the baseline.
    """
    ended = list(zip(jobs, outcomes, strict=True))
    reductions: list[dict[str, float]] = [{} for _ in ended]
    for name in BASELINES:
        baselines = [pair for pair in ended if pair[0].plugins["uncertainty"] == name]
        for (job, outcome), found in zip(ended, reductions, strict=True):
            peers = [pair for pair in baselines if _differ_only_in_set(job, pair[0])]
            if len(peers) != 1:
                continue
            peer, baseline = peers[0]
            noise = max(peer.config["solver"].get("gap") or 0.0, baseline.metrics.get("gap", 0.0))
            for key, price in baseline.metrics.items():
                if key.startswith(_PRICE) and key in outcome.metrics and price > max(noise, 1e-9):
                    metric = f"conservatism_reduction.{key.removeprefix(_PRICE)}.vs_{name}"
                    found[metric] = 1 - outcome.metrics[key] / price
    return reductions


def add_reductions(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
    for outcome, metrics in zip(outcomes, conservatism_reductions(jobs, outcomes), strict=True):
        outcome.metrics.update(metrics)


def comparison_table(study: Study, outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """A row for every job: what it was, how it ended, and its metrics."""
    params = [job.params() for job in study.jobs]
    keys = dict.fromkeys(key for own in params for key in own)
    varied = [key for key in keys if len({repr(own[key]) for own in params if key in own}) > 1]
    rows = [
        {
            "job": job.number,
            "name": job.name,
            "group": job.group,
            "group_title": study.titles[job.group],
            **job.plugins,
            **{key: own.get(key) for key in varied},
            "status": outcome.status,
            **outcome.metrics,
            "folder": outcome.folder and os.path.relpath(outcome.folder, study.folder),
            "message": outcome.message,
        }
        for job, own, outcome in zip(study.jobs, params, outcomes, strict=True)
    ]
    table = pd.DataFrame(rows)
    last = ["folder", "message"]
    return table[[*table.columns.drop(last), *last]]


def _differ_only_in_set(job: Job, other: Job) -> bool:
    """Whether all else is equal, with the options that both sets have, such as `scale`."""
    ours, theirs = job.config["uncertainty"], other.config["uncertainty"]
    return (
        job.group == other.group
        and job.config | {"uncertainty": None} == other.config | {"uncertainty": None}
        and all(ours[key] == theirs[key] for key in ours.keys() & theirs.keys() - {TARGET})
    )
