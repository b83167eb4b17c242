"""What the report of a sweep says and draws, against closed forms."""

import shutil

import pytest
from browser import figures_of, text_of, traces

from hedgerow.experiments.report import write_report
from hedgerow.framework import DataError

pytestmark = pytest.mark.slow


def test_each_set_is_a_line_along_the_swept_option(hedgerow_on_shares):
    words = "-m", "uncertainty=nominal,box", "uncertainty.scale=1,0.5,1.1,1.9"
    report = write_report(hedgerow_on_shares(*words))
    figures, text = figures_of(report), text_of(report)

    best = figures["Each objective at its best, by scale"]
    (box,), (nominal,) = traces(best, "box"), traces(best, "nominal")
    assert box["x"] == [0.5, 1, 1.1]
    assert box["y"] == pytest.approx([8 / 0.75, 8 / 0.5, 8 / 0.45])
    assert nominal["y"] == pytest.approx([8, 8])
    assert best["layout"]["yaxis"]["title"]["text"] == "cost (EUR)"

    price = figures["What protection costs, and how often it fails"]
    (box,), across = traces(price, "box"), price["layout"]["xaxis"]
    ticks = dict(zip(across["ticktext"], across["tickvals"], strict=True))
    assert box["x"] == pytest.approx([ticks["30%"], ticks["10%"], ticks["10%"]])
    assert box["y"] == pytest.approx([1 / 3, 1, 11 / 9])

    assert "“box, scale 1” gives the cheapest protection of those that failed least" in text
    assert "nominal plan fails in 40.0% of the test samples" in text
    assert "scale=1.9 infeasible" in text


def test_a_sweep_of_risk_shows_the_promise_and_prefers_one_that_is_kept(hedgerow_on_shares):
    report = write_report(hedgerow_on_shares("-m", "uncertainty=box", "uncertainty.risk=0.05,0.2"))
    figure = figures_of(report)["How often the plan fails, by risk"]
    (box,), (promise,) = traces(figure, "box"), traces(figure, "the promise")
    assert (box["x"], box["y"]) == ([0.05, 0.2], [0.1, 0.1])
    assert promise["x"] == promise["y"] == [0, 0.2]
    assert "sized for a risk of 20%, leaving aside any that exceeded its risk" in text_of(report)


def test_a_sweep_with_no_plan_gives_the_reasons(hedgerow_on_shares):
    report = write_report(hedgerow_on_shares("-m", "uncertainty=box", "uncertainty.scale=1.9,-1"))
    assert "No job found a plan." in text_of(report)
    assert not figures_of(report)


def test_a_moved_sweep_is_reported_and_a_damaged_one_is_named(hedgerow_on_shares, tmp_path):
    folder = hedgerow_on_shares("-m", "uncertainty=box,polyhedral").rename(tmp_path / "moved")
    assert 'href="./1/report.html"' in write_report(folder).read_text(encoding="utf-8")

    comparison = folder / "comparison.csv"
    whole = comparison.read_bytes()
    damages = {
        b"": "lacks the column job",
        whole.splitlines()[0]: "it has no jobs",
        whole[:-20]: "line 3 has",
        b"\xff" + whole: "can't decode",
    }
    for content, cause in damages.items():
        comparison.write_bytes(content)
        with pytest.raises(DataError, match=f"comparison.csv is damaged: .*{cause}"):
            write_report(folder)
    comparison.write_bytes(whole)
    shutil.rmtree(folder / "1")
    with pytest.raises(DataError, match=r"moved/1/result\.json does not exist"):
        write_report(folder)
