from pathlib import Path

import pandas as pd
import pytest
from command_line import THREE_PERIODS, UNTRACKED

from hedgerow.experiments.cli import main


@pytest.mark.slow
def test_a_rolling_horizon_is_saved_compared_and_resumed_like_any_job(
    tmp_path, monkeypatch, capsys
):
    def costs():
        assert main(words) == 0
        (row,) = pd.read_csv("out/comparison.csv").to_dict("records")
        return [row[f"objective.up.{policy}"] for policy in ("rolling", "once", "hindsight")]

    monkeypatch.chdir(tmp_path)
    Path("plan.py").write_text(THREE_PERIODS)
    Path("past.csv").write_text("need\n1\n3\n")
    Path("up.csv").write_text("need\n4\n6\n5\n")
    words = [
        "-m",
        "+experiment=rolling",
        "problem=pyomo",
        "problem.file=plan.py",
        "uncertainty=box",
    ]
    words += ["problem.uncertain=[need]", "problem.timeline=[make]", "problem.samples=past.csv"]
    words += ["rolling.window=2", "rolling.paths.up=up.csv", "hydra.sweep.dir=out", UNTRACKED]
    words += ["hydra/launcher=basic"]

    # The box of two samples reaches the larger one.
    assert costs() == pytest.approx([3 + 4 + 6, 3 * 3, 4 + 6 + 5])
    assert "Path up cost 13 9 15" in " ".join(capsys.readouterr().out.split())
    assert Path("out/report.html").exists()
    assert costs() == pytest.approx([13, 9, 15])
    assert "Kept from an earlier run: 1" in capsys.readouterr().out
    Path("up.csv").write_text("need\n4\n7\n5\n")
    assert costs() == pytest.approx([14, 9, 16])
