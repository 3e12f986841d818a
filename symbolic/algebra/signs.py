"""The signs that an expression's shape shows, with its constants evaluated."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from symbolic.balls import enclose
from symbolic.nodes import free_symbols
from symbolic.normal.signs import Oracle, Sign, outer_sign


def shape_sign(expr: sp.Expr, part: Oracle | None = None) -> Sign:
    """The sign from the outermost operation. `part` gives the signs of what is inside it."""
    return outer_sign(expr, part or shape_sign, _constant_sign)


@lru_cache(maxsize=1024)
def _constant_sign(expr: sp.Expr) -> Sign:
    if free_symbols(expr):
        return Sign.ANY
    ball = enclose(expr, {}, bits=10)
    if ball > 0:
        return Sign.POSITIVE
    return Sign.NEGATIVE if ball < 0 else Sign.ANY
