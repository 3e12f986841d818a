"""SymPy's derivative in a fraction of its time: no part is asked whether it is zero, or worked out twice."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from symbolic.nodes.functions import GammaP
from symbolic.nodes.walking import free_symbols

BY_CHAIN_RULE = (sp.exp, sp.log, sp.erf, GammaP)


@lru_cache(maxsize=16384)
def differentiated(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The same formula as `expr.diff(x)`. Like that, it knows nothing of kinks and jumps."""
    if x not in free_symbols(expr):
        return sp.S.Zero
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((differentiated(value, x), condition) for value, condition in expr.args))
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, BY_CHAIN_RULE)):
        return expr.diff(x)
    parts = expr.args
    rates = [differentiated(part, x) for part in parts]
    moving = [(i, rate) for i, rate in enumerate(rates) if rate is not sp.S.Zero]
    if expr.is_Add:
        return sp.Add(*rates)
    if expr.is_Mul:
        return sp.Add(*(sp.Mul(*parts[:i], rate, *parts[i + 1 :]) for i, rate in moving))
    if expr.is_Pow:
        base, exponent = parts
        terms = (rate * exponent / base if i == 0 else rate * sp.log(base) for i, rate in moving)
        return expr * sp.Add(*terms) if moving else sp.S.Zero
    return sp.Add(*(expr.fdiff(i + 1) * rate for i, rate in moving))
