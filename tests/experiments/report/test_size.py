"""A sweep stores Plotly once for its jobs, and each report still needs no network."""

import re

import pytest
from command_line import copy_empty_store

from hedgerow.experiments.report import write_report
from hedgerow.experiments.report.page import plotly_file


def linked(report):
    return re.findall(r'<script src="([^"]*)">', report.read_text(encoding="utf-8"))


@pytest.mark.slow
def test_a_job_of_a_sweep_takes_little_room(hedgerow_on_shares, tmp_path):
    copy_empty_store(tmp_path)
    folder = hedgerow_on_shares("-m", "uncertainty=box", "uncertainty.scale=0.5,1", tracked=True)
    library = plotly_file().read_bytes()

    (link,) = linked(folder / "0/report.html")
    assert (folder / "0" / link).read_bytes() == library
    assert library in (folder / "report.html").read_bytes()

    tracked = sorted(
        tmp_path.glob("mlruns/*/artifacts/report.html"), key=lambda f: f.stat().st_size
    )
    assert [linked(report) for report in tracked] == [[], [], []]
    assert [library in report.read_bytes() for report in tracked] == [False, False, True]
    job_files = [*(folder / "0").rglob("*"), *tracked[0].parent.rglob("*")]
    assert sum(file.stat().st_size for file in job_files) < 200_000

    assert library in write_report(folder / "0").read_bytes()
    assert not linked(folder / "0/report.html")
