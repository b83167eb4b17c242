"""Reading pages as a person would: in Chromium, or from the HTML of a report."""

import html
import json
import re
from contextlib import contextmanager

import pytest

from hedgerow.experiments.report.browser import chromium, find_chromium

_FIGURE = re.compile(r'<script type="application/json">(.*?)</script>')


@contextmanager
def watched_page(origin=None):
    """A page, and the list of its errors. It may reach `origin`, and no network without one."""
    if not find_chromium():
        pytest.skip("Chromium is not on the PATH. On Debian: apt-get install chromium")
    faults = []

    def gate(route):
        if origin and route.request.url.startswith(f"{origin}/"):
            route.continue_()
        else:
            faults.append(f"asked for {route.request.url}")
            route.abort()

    def listen(said):
        if said.type == "error":
            faults.append(f"{said.text} at {said.location['url']}")

    with chromium() as browser:
        page = browser.new_page(offline=not origin, viewport={"width": 1400, "height": 900})
        page.set_default_timeout(120_000)
        page.route(re.compile("^https?:"), gate)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", listen)
        yield page, faults


def figures_of(report):
    """Each figure of a report by its title, as it is handed to Plotly."""
    found = map(json.loads, _FIGURE.findall(report.read_text(encoding="utf-8")))
    return {figure["title"]: figure for figure in found}


def traces(figure, name):
    return [trace for trace in figure["data"] if trace.get("name") == name]


def text_of(report):
    page = report.read_text(encoding="utf-8")
    main = re.sub(r"<script.*?</script>", "", page[page.index("<body>") : page.index("</main>")])
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())
