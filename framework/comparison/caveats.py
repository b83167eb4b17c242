"""What the intervals of a comparison cover, in words."""

from collections.abc import Sequence

from .configurations import Configuration
from .records import FOLD, SEED, JobRecord


def caveats(configurations: Sequence[Configuration]) -> list[str]:
    varied = sorted({option for each in configurations for option in each.varied})
    if not varied:
        return []
    jobs = [job for each in configurations for job in each.jobs]
    notes = [
        "Each figure is a mean over the replications, ± the half-width of Student's 95% interval. "
        f"The replications differ in {' and '.join(varied)}."
    ]
    if FOLD in varied:
        notes.append(
            "Folds share most of their samples, so they are not independent. Their intervals may "
            "be too narrow, and a winner is less certain than 95%."
        )
    elif any("violation_rate" in job.metrics for job in jobs):
        notes.append(
            "The intervals of test figures are conditional on the shared test samples: they leave "
            "out the error of those samples, which only more of them reduces."
        )
    if SEED in varied and any(map(_draws_from_table, jobs)):
        notes.append(
            "The samples are drawn from one table, so the intervals and bounds describe that "
            "table. They carry over to its source only if it is much larger than all the draws."
        )
    if len(varied) > 1:
        notes.append(
            "Replications that share a value of one of those options are not independent, so the "
            "intervals may be too narrow."
        )
    if failed := sum(not job.has_plan for job in jobs):
        notes.append(
            f"Replications with no plan: {failed:,} of {len(jobs):,}. The means leave them out, "
            "and may look better for it."
        )
    if partial := sum(job.status == "partial" for job in jobs):
        notes.append(f"Replications that ended early: {partial:,}. The means include their plans.")
    if len({(each.group, each.problem) for each in configurations}) > len(
        {each.group for each in configurations}
    ):
        notes.append("Configurations that solve different problems are not ranked.")
    return notes


def _draws_from_table(job: JobRecord) -> bool:
    has_table = job.text("problem.samples") or job.text("problem") == "python"
    return bool(has_table and job.text("problem.draws")) and not job.text("problem.sampler")
