"""Run folders as releases wrote them must open whole. Never change those under stored/."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import ROOT

from hedgerow.experiments.cli import main
from hedgerow.framework import Result

STORED = Path(__file__).parent / "stored"


def test_a_run_of_format_1_opens_and_is_judged_and_reported(tmp_path):
    folder = shutil.copytree(STORED / "format_1", tmp_path / "run")
    result = Result.open(folder)
    assert (result.status, len(result.points), result.chosen) == ("optimal", 6, 3)
    assert result.metrics["objective.cost"] == pytest.approx(163397.005)
    plan = pd.read_csv(folder / "solution.csv", index_col="variable")["value"]
    assert dict(result.plan()) == pytest.approx(dict(plan))
    assert result.evaluate(ROOT / "experiments/examples/farm/recent.csv").coverage == 0.968
    assert main(["report", str(folder)]) == 0
    assert "163,397" in (folder / "report.html").read_text(encoding="utf-8")
