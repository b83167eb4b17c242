from pathlib import Path

import pytest
from browser import figures_of, text_of, traces
from command_line import THREE_PERIODS, UNTRACKED

from hedgerow.experiments.cli import main
from hedgerow.experiments.report import write_report


@pytest.mark.slow
def test_a_rolling_horizon_is_reported_alone_and_in_a_sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.py").write_text(THREE_PERIODS)
    Path("past.csv").write_text("need\n1\n3\n")
    Path("up.csv").write_text("need\n4\n6\n5\n")
    words = ["-m", "+experiment=rolling", "uncertainty=box", "rolling.paths.up=up.csv"]
    words += ["problem=pyomo", "problem.file=plan.py", "problem.uncertain=[need]"]
    words += ["problem.timeline=[make]", "problem.samples=past.csv", "rolling.window=2"]
    assert main([*words, "hydra.sweep.dir=out", "hydra/launcher=basic", UNTRACKED]) == 0

    # Planned once, it makes 3 a period. Rolling makes the larger of the last two needs: 3, 4, 6.
    for folder in ("out", "out/0"):
        report = write_report(Path(folder))
        assert "once: cost comes to 9, and the plan fails in 3 periods, by 6" in text_of(report)
    figure = figures_of(report)["How each policy fares on path up"]
    cost, shortfall = traces(figure, "rolling plan")
    assert cost["y"] + shortfall["y"] == pytest.approx([3, 7, 13, 1, 3, 3])
