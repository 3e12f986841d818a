"""The variables that stand for a function's arguments, or are bound by an integral or a sum."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.signs import Sign
from symbolic.calculus.context import Context


def domain_of(expr: sp.Expr, context: Context) -> str:
    sign = context.sign(expr)
    word = "positive" if sign == Sign.POSITIVE else "nonnegative" if sign in Sign.NONNEGATIVE else "real"
    return word + " integer" * bool(expr.is_integer)


def dummy(name: str, domain: str) -> sp.Dummy:
    return sp.Dummy(name, **dict.fromkeys(domain.split(), True))
