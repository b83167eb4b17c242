"""The configurations of a sweep with replications: means, intervals and winners."""

from hedgerow.framework import SweepResult
from hedgerow.framework.comparison.main_metrics import title_lines

from .table import paragraph, table


def configurations(compared: SweepResult, group: str) -> str:
    (_, *header), rows = compared.overview_of(compared.groups[group])
    titles = [title_lines(title) for title in header]
    findings = [paragraph(text, rest="  ") for text in compared.findings(group)]
    return "\n\n".join(filter(None, [table(titles, rows), "\n".join(findings)]))
