"""One look for every plot, and labels in which a user's text stays text."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from derivations.solving.scenario import Scenario
from symbolic.printing import latex
from symbolic.reading import Node
from symbolic.turns import turn

COLOURS = ("#1f5fa8", "#d9730d", "#1b7340", "#6b3fa0", "#0e8a96", "#a8457c", "#7a6a3a")
OPTIMUM, QUIET = "#b3261e", "#5f6670"
SIZE = (6.8, 3.9)
LONGEST_LABEL = 48
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "mathtext.fontset": "cm",
    "text.usetex": False,
    "text.parse_math": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": QUIET,
    "axes.labelsize": 11,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e9ecef",
    "xtick.color": QUIET,
    "ytick.color": QUIET,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "svg.hashsalt": "stockproof",
}
# Without a date, the same plot gives the same bytes.
METADATA: dict[str, Any] = {"png": None, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Plot(Figure):
    """A matplotlib figure that a notebook shows with no pyplot. `caption` says what it shows."""

    caption = ""

    def _repr_png_(self) -> bytes:
        return picture_bytes(self, "png")


@contextmanager
def styled() -> Iterator[None]:
    """Matplotlib keeps one style for the whole process, so threads take turns."""
    with turn(), matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_plot(caption: str, height: float = SIZE[1]) -> Plot:
    plot = Plot(figsize=(SIZE[0], height), layout="constrained")
    plot.caption = caption
    return plot


def picture_bytes(figure: Figure, ending: str) -> bytes:
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=ending, dpi=160, metadata=METADATA[ending])
    return buffer.getvalue()


def words(text: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    short = text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
    return short.replace("$", r"\$").lstrip("_")  # A legend drops a label that starts with an underscore.


def typeset(scenario: Scenario, formula: str) -> str:
    """A formula in the paper's symbols, or as it was typed where matplotlib cannot set it."""
    model = scenario.model
    try:
        tree = Node("name", formula) if formula in model else model.read(formula).tree
        source = f"${latex(tree, model.notation)}$"
        MathTextParser("path").parse(source)
    except ValueError:
        return words(formula)
    return source


def described(scenario: Scenario, formula: str) -> str:
    name = formula.partition("(")[0].partition("[")[0]
    stated = scenario.model.symbols.get(name) or scenario.model.entries.get(name)
    about = (
        words(stated.about)
        if stated and formula.count("(") <= 1 and formula.endswith((name, ")", "]"))
        else ""
    )
    return f"{typeset(scenario, formula)}, {about}" if about else typeset(scenario, formula)


def of_example(scenario: Scenario) -> str:
    return f" in {scenario.example.label}" if scenario.example.name else ""
