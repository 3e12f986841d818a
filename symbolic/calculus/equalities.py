"""Putting in the values that assumed equations fix."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.nodes import is_undefined, ordered_symbols, substitute
from symbolic.normal.terms import line


def pinned(expr: sp.Basic, domain: Domain, *variables: sp.Symbol) -> Any:
    """The expression with one symbol eliminated for each assumed equation.

    The formula for unequal rates is 0/0 where they are equal, so that must be known before integrating.
    """
    gaps = [c.lhs - c.rhs for c in domain.conditions if isinstance(c, sp.Eq) and not c.has(*variables)]
    while gaps:
        gap = gaps.pop()
        for symbol in ordered_symbols(gap):
            straight = line(gap, symbol)
            if straight and domain.sign(straight[1]).is_strict:
                value = {symbol: -straight[0] / straight[1]}
                if not is_undefined(moved := substitute(expr, value)):
                    expr, gaps = moved, [substitute(other, value) for other in gaps]
                break
    return expr
