"""The poles of what an integral or sum adds up."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.normal import canonical, factored
from symbolic.calculus.context import Context
from symbolic.errors import InputError
from symbolic.normal.terms import line, singular_bases


def pole_order(body: sp.Expr, base: sp.Expr, x: sp.Symbol) -> int | None:
    """How often a line divides the denominator, in lowest terms. None where that is too large to tell."""
    try:
        lines = ((f, n) for f, n in factored(body)[1] if line(f, x))
        return -sum(n for f, n in lines if not canonical(f / base).has(x))
    except InputError:
        return None


def without_removable_poles(body: sp.Expr, x: sp.Symbol, context: Context) -> sp.Expr:
    """An integrand may be undefined at a single point, as (t^2 - 1)/(t - 1) is."""
    for base, rooted in singular_bases(body, x):
        if not rooted and line(base, x) and not context.sign(base).is_strict:
            order = pole_order(body, base, x)
            if order is not None and order <= 0:
                return canonical(body)
    return body
