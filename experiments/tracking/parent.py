"""What a sweep's parent run holds of its replications."""

import textwrap

from hedgerow.framework import SweepResult
from hedgerow.framework.comparison.main_metrics import main_metrics

_MARKUP = str.maketrans({sign: f"\\{sign}" for sign in "\\`*_[]<>|"})


def summary_metrics(compared: SweepResult) -> dict[str, float]:
    """Such as `box.test_mean.cost.low`, and `box.failed`. summary.csv has every metric."""
    metrics: dict[str, float] = {}
    for each in compared.configurations:
        name = compared.full_name(each)
        metrics |= {f"{name}.replications": len(each.jobs), f"{name}.failed": each.failed}
        for metric in main_metrics([each]):
            interval = each.interval(metric.key)
            for part in ("mean", "low", "high"):
                metrics[f"{name}.{metric.key}.{part}"] = getattr(interval, part)
    return metrics


def description(compared: SweepResult, longest: int) -> str:
    """The overview, the findings and the notes as Markdown, less the table if it is too long."""
    table = textwrap.indent(compared.overview.to_string(), "    ")  # its own tables are cramped
    findings, notes = map(_plain, compared.findings()), list(map(_plain, compared.notes))
    text = "\n\n".join([table, *findings, *notes])
    return text if len(text) <= longest else "\n\n".join(["See summary.csv.", *notes])


def _plain(text: str) -> str:
    return " ".join(text.split()).translate(_MARKUP)
