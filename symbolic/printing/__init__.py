"""Trees and SymPy expressions as plain text or LaTeX. The reader reads either back."""

from __future__ import annotations

import sympy as sp

from symbolic.printing.authored import to_tree
from symbolic.printing.latex import LatexPrinter
from symbolic.printing.plain import PlainPrinter
from symbolic.printing.rows import aligned
from symbolic.reading import Node, Notation

__all__ = ["latex", "plain", "to_tree"]


def plain(
    formula: Node | sp.Basic, notation: Notation | None = None, marks: tuple[str, str] = ("", "")
) -> str:
    """`marks` go round each highlighted part."""
    notation = notation or Notation()
    return PlainPrinter(notation, marks).print(to_tree(formula, notation))


def latex(formula: Node | sp.Basic, notation: Notation | None = None, width: float | None = None) -> str:
    """Math-mode source. A formula wider than `width` characters comes in rows, inside `aligned`."""
    notation = notation or Notation()
    source = LatexPrinter(notation, width).print(to_tree(formula, notation))
    return aligned(source, width) if width else source
