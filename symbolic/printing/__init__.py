"""Trees and SymPy expressions as plain text or LaTeX, which the reader reads back.

Beside the reader's kinds of node, a `provided` holds a formula and the range in which it holds, and an
`exists` holds a quantity, with the words that say whether it does.
"""

from __future__ import annotations

import sympy as sp

from symbolic.printing.authored import conjunction, to_tree
from symbolic.printing.latex import LatexPrinter
from symbolic.printing.plain import PlainPrinter
from symbolic.printing.rows import aligned, rows
from symbolic.printing.text import latex_text
from symbolic.reading import Node, Notation

__all__ = ["conjunction", "latex", "latex_rows", "latex_text", "plain", "to_tree"]


def plain(
    formula: Node | sp.Basic, notation: Notation | None = None, marks: tuple[str, str] = ("", "")
) -> str:
    """`marks` go round each highlighted part."""
    notation = notation or Notation()
    return PlainPrinter(notation, marks).print(to_tree(formula, notation))


def latex(formula: Node | sp.Basic, notation: Notation | None = None, width: float | None = None) -> str:
    """Math-mode source. A formula wider than `width` characters comes in rows, inside `aligned`."""
    return aligned(latex_rows(formula, notation, width))


def latex_rows(
    formula: Node | sp.Basic, notation: Notation | None = None, width: float | None = None
) -> list[str]:
    """The same, as rows for an alignment of the caller's own."""
    notation = notation or Notation()
    source = LatexPrinter(notation, width).print(to_tree(formula, notation))
    return rows(source, width) if width else [source]
