"""The reports in Chromium with no network, and MLflow's compare view on our runs."""

import io
import re
from xml.etree import ElementTree

import openpyxl
import pytest
from browser import figures_of, watched_page
from command_line import ROOT, UNTRACKED, mlflow_server

from hedgerow.experiments.cli import main
from hedgerow.experiments.report.browser import find_chromium, show
from hedgerow.experiments.report.pictures import save_pictures
from hedgerow.framework import OptionError

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not find_chromium(),
        reason="Chromium is not on the PATH. On Debian: apt-get install chromium",
    ),
]
NAMES = {"clinic 2": "</script><b>R&D</b>", "home plant 1": "=1+1", "sputnik": "<i>%{x}</i>"}
MARKS = ".scatterlayer .point, .scatterlayer .js-line, .barlayer .point"


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """A sweep on the small network, some of whose names look like markup or formulas."""
    folder = tmp_path_factory.mktemp("sweep")
    for table in (ROOT / "experiments/examples/small_network").glob("*.csv"):
        rows = [line.split(",") for line in table.read_text().splitlines()]
        lines = [",".join(NAMES.get(cell, cell) for cell in row) for row in rows]
        (folder / table.name).write_text("\n".join(lines) + "\n")
    words = ["-m", f"problem.data='{folder}'", "problem.objectives=[cost,emissions]"]
    words += ["uncertainty=box,polyhedral", "scalarizer.grid=0", "solver.gap=0.01"]
    words += [f"hydra.sweep.dir='{folder / 'out'}'", "hydra/launcher=basic", UNTRACKED]
    assert main(words) == 0
    return folder / "out"


def drawn(page):
    """The title of each figure in which Plotly has put something on the screen."""
    return page.eval_on_selector_all(
        "figure",
        """(figures, marks) => figures
            .filter((it) => [...it.querySelectorAll(marks)].some((mark) => mark.getBBox().width))
            .map((it) => it.querySelector("h3").textContent)""",
        MARKS,
    )


def downloaded(page, control):
    with page.expect_download() as event:
        control.click()
    return event.value.path().read_bytes()


def test_both_reports_are_drawn_offline_and_names_stay_text(sweep):
    expected = {
        sweep: {"The fronts", "The sets", "What protection costs", "Who serves each clinic"},
        sweep / "0": {"The front", "What the plan is protected against", "The domestic network"},
    }
    with watched_page() as (page, faults):
        for folder, titles in expected.items():
            show(page, folder / "report.html")
            assert drawn(page) == list(figures_of(folder / "report.html"))
            assert titles <= set(drawn(page))

        assert NAMES["clinic 2"] in page.locator("td").all_text_contents()
        assert NAMES["clinic 2"] in page.locator(".annotation-text").all_text_contents()
        assert NAMES["sputnik"] in page.locator(".legendtext").all_text_contents()

        front = page.locator("figure[data-name=the-front]")
        front.locator(".scatterlayer .point").first.hover(force=True)
        assert front.locator(".hovertext").text_content().startswith("Plan 0")
        svg = ElementTree.fromstring(downloaded(page, front.get_by_text("Save SVG")))
        assert {"The front", "cost, lower is better"} <= set(svg.itertext())
        assert downloaded(page, front.get_by_text("Save PNG")).startswith(b"\x89PNG")
        workbook = downloaded(page, page.locator("a.download"))
        assert faults == []

    assert workbook == (sweep / "0/plan.xlsx").read_bytes()
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in NAMES.values()} == {"s"}
    assert set(NAMES.values()) <= {cell.value for cell in cells}


def test_figures_are_saved_by_name(hedgerow_on_shares, tmp_path):
    folder, name = hedgerow_on_shares("uncertainty=box"), "what-the-plan-is-protected-against"
    (picture,) = save_pictures(folder, tmp_path / "pictures", kind="svg")
    assert picture.name == f"{name}.svg"
    assert "share" in ElementTree.parse(picture).getroot().itertext()
    with pytest.raises(OptionError, match=f"no figure the-front. It has: {name}"):
        save_pictures(folder, tmp_path / "pictures", ["the-front"])


def test_the_link_of_hedgerow_ui_compares_the_latest_sweep(hedgerow_on_shares, tmp_path, capfd):
    hedgerow_on_shares("-m", "uncertainty=box", "uncertainty.scale=0.25", tracked=True)
    hedgerow_on_shares("-m", "uncertainty=box", "uncertainty.scale=0.5,1", tracked=True)
    with mlflow_server(tmp_path) as origin, watched_page(origin) as (page, faults):
        page.goto(re.search(r"side by side:\n(\S+)", capfd.readouterr().out)[1])
        # Its first chart finds the swept option by itself.
        page.locator(".parcoords .axis-title", has_text="uncertainty.scale").wait_for()
        axes = page.locator(".parcoords .axis-title").all_text_contents()
        assert axes == ["configuration", "uncertainty.scale", "objective.cost"]
        page.get_by_role("tab", name="Scatter Plot").click()
        page.locator(".js-plotly-plot .xtitle").first.wait_for()
        sizes = (
            "plots => plots.flatMap((it) => it.data).filter((it) => it.x).map((it) => it.x.length)"
        )
        assert page.eval_on_selector_all(".js-plotly-plot", sizes) == [2]
        shown = page.inner_text("body").split()
    assert {"scale=0.5", "scale=1", "price_of_robustness.cost", "10.67", "report.html"} <= set(
        shown
    )
    assert "scale=0.25" not in shown
    # MLflow's page always asks who is logged in, and a server without accounts answers 404.
    assert [fault for fault in faults if not fault.endswith("/mlflow/users/current")] == []
