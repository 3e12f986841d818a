"""Blocks as one HTML file, with no script and nothing to fetch."""

from __future__ import annotations

import base64
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from derivations.reporting.content import blocks as b
from derivations.reporting.plots.canvas import picture_bytes
from symbolic.printing import latex, latex_rows
from symbolic.printing.boxes import width
from symbolic.printing.mathml import from_latex
from symbolic.printing.rows import aligned

LINE = 70


def page(document: b.Document) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": _kind,
        "flowed": b.flowed,
        "formula": _formula,
        "data_address": _data_address,
    }
    return environment.get_template("report.html.jinja").render(document=document) + "\n"


def _kind(block: object) -> str:
    return "text" if isinstance(block, str) else type(block).__name__.lower()


def _formula(math: b.Math, punctuation: str | None = None) -> Markup:
    """A formula in the text, or with a `punctuation`, on its own line. The style sheet shrinks a wide one."""
    if punctuation is None:
        return Markup(from_latex(latex(math.tree, math.notation), display=False))
    rows = latex_rows(math.tree, math.notation, LINE)
    source = aligned([*rows[:-1], rows[-1] + punctuation])
    return Markup(f'<span class="formula" style="--width:{width(source):.0f}">{from_latex(source)}</span>')


def _data_address(picture: b.Picture) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture_bytes(picture.figure, "svg")).decode()
