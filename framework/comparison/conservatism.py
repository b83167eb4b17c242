"""How much of a simple set's price of robustness another set saves."""

from collections.abc import Sequence

from .records import JobRecord, Key, kind_of

BASELINES = ("box", "polyhedral")
_PRICE = "price_of_robustness."


def conservatism_reductions(records: Sequence[JobRecord]) -> list[dict[str, float]]:
    """For each job, the metrics `conservatism_reduction.<objective>.vs_<set>`.

    Each is 1 − (the job's price of robustness) / (the price under that set), where the two jobs
    differ only in their set. It is left out where that set's price is within the MIP gap, since
    the ratio would be noise, and where several jobs could be the baseline.
    """
    alike: dict[tuple[str, Key], list[JobRecord]] = {}
    for record in records:
        alike.setdefault(_apart_from_set(record), []).append(record)
    return [_reductions(record, alike[_apart_from_set(record)]) for record in records]


def _reductions(job: JobRecord, others: Sequence[JobRecord]) -> dict[str, float]:
    found = {}
    for name in BASELINES:
        peers = [o for o in others if o.text("uncertainty") == name and _sets_agree(job, o)]
        if len(peers) != 1:
            continue
        (baseline,) = peers
        noise = max(float(baseline.text("solver.gap") or 0), baseline.metrics.get("gap", 0.0), 1e-9)
        for key, price in baseline.metrics.items():
            if key.startswith(_PRICE) and key in job.metrics and price > noise:
                metric = f"conservatism_reduction.{key.removeprefix(_PRICE)}.vs_{name}"
                found[metric] = 1 - job.metrics[key] / price
    return found


def _apart_from_set(job: JobRecord) -> tuple[str, Key]:
    return job.group, job.key([key for key in job.options if kind_of(key) != "uncertainty"])


def _sets_agree(job: JobRecord, other: JobRecord) -> bool:
    """Whether the options that both sets have, such as `scale`, are equal."""
    shared = [key for key in job.options if key.startswith("uncertainty.") and key in other.options]
    return job.key(shared) == other.key(shared)
