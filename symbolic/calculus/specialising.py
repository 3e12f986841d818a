"""Putting numbers into a formula, through any removable singularity that they meet."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.calculus.context import Context
from symbolic.calculus.limits import limit_at_zero
from symbolic.errors import Unsupported
from symbolic.nodes import is_undefined, substitute


def specialised(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> Any:
    """The formula at these values, or its limit where that is 0/0, as when a rate is zero. Else NaN."""
    result = _substituted(expr, values)
    if not is_undefined(result):
        return result
    singular = []
    # Zeros go last, since they are the likely cause and the limit is quicker with the rest in place.
    for symbol in sorted(expr.free_symbols & values.keys(), key=lambda s: (values[s] == 0, s.name)):
        moved = _substituted(expr, {symbol: values[symbol]})
        if is_undefined(moved):
            singular.append(symbol)
        else:
            expr = moved
    h = sp.Dummy("h", positive=True)
    try:
        for symbol in singular:
            expr = limit_at_zero(substitute(expr, {symbol: values[symbol] + h}), h, Context(Domain()))
    except (Unsupported, TypeError):
        return sp.nan
    return sp.nan if expr.is_infinite else expr


def _substituted(expr: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> Any:
    try:
        return substitute(expr, values)
    except (TypeError, ValueError):  # SymPy refuses to compare an undefined value.
        return sp.nan
