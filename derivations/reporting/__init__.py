"""Everything that is shown: LaTeX, audits in the terminal, reports and plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from derivations.reporting.reports import write_report
from derivations.reporting.typesetting import latex

if TYPE_CHECKING:
    from derivations.paper import Paper
    from derivations.reporting.plots.canvas import Plot

__all__ = ["latex", "plot", "write_report"]


def plot(paper: Paper, kind: str, **options: Any) -> Plot:
    """A matplotlib figure: `stock`, `cost`, `tornado` or `truncation`, with the options of the command."""
    from derivations.reporting.plots import drawing

    return drawing.plot(paper, kind, **options)
