"""Saves a report's figures as files, as its buttons would.

python -m hedgerow.experiments.report.pictures DIR OUT [NAME ...]
"""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from urllib.request import urlopen

from hedgerow.framework import HedgerowError, OptionError, write_atomically

from . import write_report
from .browser import chromium, show


def save_pictures(
    folder: Path, out: Path, names: Sequence[str] = (), kind: str = "png", scale: float = 1.0
) -> list[Path]:
    """Save the named figures, or all. A name that the report repeats is numbered from 2."""
    report, saved = write_report(folder), []
    with chromium() as browser:
        page = browser.new_page(offline=True)
        show(page, report)
        seen, figures = Counter[str](), {}
        for figure in page.locator("figure").all():
            name = figure.get_attribute("data-name") or ""
            seen[name] += 1
            figures[name if seen[name] == 1 else f"{name}-{seen[name]}"] = figure
        if unknown := [name for name in names if name not in figures]:
            raise OptionError(
                f"{report} has no figure {unknown[0]}. It has: {', '.join(figures) or 'none'}."
            )
        for name in names or figures:
            address = figures[name].evaluate("(it, how) => picture(it, ...how)", [kind, scale])
            saved.append(out / f"{name}.{kind}")
            with urlopen(address) as content:  # a data: address, which holds the picture itself
                write_atomically(saved[-1], content.read())
    return saved


def main() -> None:
    parser = argparse.ArgumentParser(description="Save the figures of a report as files.")
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run or a sweep")
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder for the pictures")
    parser.add_argument("names", nargs="*", metavar="NAME", help="such as the-front; default: all")
    parser.add_argument("--format", choices=("png", "svg"), default="png")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the size in pixels")
    args = parser.parse_args()
    try:
        print(*save_pictures(args.folder, args.out, args.names, args.format, args.scale), sep="\n")
    except (HedgerowError, OSError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
