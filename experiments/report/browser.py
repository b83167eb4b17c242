"""Opening a report in Chromium, with no network. This needs playwright, from the `dev` extra."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.framework import HedgerowError

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium() -> Iterator["Browser"]:
    if not (path := find_chromium()):
        raise HedgerowError(f"None of {', '.join(_NAMES)} is on the PATH. Install Chromium.")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise HedgerowError("This needs playwright. Run: pip install playwright") from None
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=_QUIET)


def show(page: "Page", report: Path) -> None:
    """Open a report, and wait until its last figure is drawn."""
    page.goto(report.resolve().as_uri())
    page.wait_for_selector("body[data-drawn]", timeout=120_000)
