"""A page as one HTML file, with its style, its figures and Plotly inside."""

import base64
import html
import json
import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from hedgerow.framework import HedgerowError
from hedgerow.framework.result.encoding import plain

from .blocks import Figure, Page
from .figures.style import TEMPLATE

_ASSETS = Path(__file__).parent / "assets"
_NOT_TEXT = ("template", "format", "source")  # the endings of Plotly's keys for markup and codes
_LIBRARY = b"<!-- plotly -->"


def render(page: Page, library: Path | None = None) -> bytes:
    """With `library`, a path from the page's folder, Plotly is linked and not included."""
    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "base64": lambda content: base64.b64encode(content).decode(),
        "path": quote,
        "slug": _slug,
        "figure": _figure_json,
    }
    sections = [replace(each, blocks=list(filter(None, each.blocks))) for each in page.sections]
    text = environment.get_template("page.html").render(
        page=page,
        sections=[section for section in sections if section.blocks],
        is_linked=library is not None,
        template=_json(TEMPLATE),
        asset=lambda name: Markup((_ASSETS / name).read_text(encoding="utf-8")),
    )
    # Plotly's 5 MB go in last, so that they are never decoded.
    script = b""
    if library is not None:
        script = f'<script src="{quote(library.as_posix())}"></script>'.encode()
    elif has_figures(page):
        script = b"<script>%b</script>" % plotly_file().read_bytes()
    return text.encode(errors="replace").replace(_LIBRARY, script, 1)


def has_figures(page: Page) -> bool:
    return any(isinstance(block, Figure) for each in page.sections for block in each.blocks)


def plotly_file() -> Path:
    """The library, in the installed package. Importing that package would take far longer."""
    spec = find_spec("plotly")
    path = Path((spec and spec.origin) or "plotly/").with_name("package_data") / "plotly.min.js"
    if not path.is_file():
        raise HedgerowError(f"The report needs {path}, which is missing. Install plotly again.")
    return path


def _figure_json(figure: Figure) -> Markup:
    parts = {"title": figure.title, "data": figure.data, "layout": figure.layout}
    return _json(_as_text(plain(parts)))


def _as_text(node: Any) -> Any:
    """Plotly reads tags in any label, so a name such as `<b>` must be escaped to stay a name."""
    if isinstance(node, str):
        return html.escape(node, quote=False).replace("\n", "<br>")
    if isinstance(node, list):
        return [_as_text(item) for item in node]
    if isinstance(node, dict):
        return {k: v if k.endswith(_NOT_TEXT) else _as_text(v) for k, v in node.items()}
    return node


def _json(content: Any) -> Markup:
    """JSON that cannot end the script element that holds it."""
    return Markup(json.dumps(content, separators=(",", ":")).replace("<", "\\u003c"))


def _slug(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower()).strip("-") or "figure"
