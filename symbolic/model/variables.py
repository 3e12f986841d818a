"""The variables that stand for a function's arguments, or are bound by an integral or a sum."""

from __future__ import annotations

import sympy as sp

from symbolic.calculus.context import Context

NARROWING = ("real", "nonnegative", "positive")


def domain_of(expr: sp.Expr, context: Context) -> str:
    word = context.sign(expr).domain
    return f"{word} integer" if expr.is_integer else word


def dummy(name: str, domain: str) -> sp.Dummy:
    return sp.Dummy(name, **dict.fromkeys(domain.split(), True))


def widened(declared: str, other: str) -> str:
    """The least domain that holds both, in the declared one's own words if that is enough."""
    signs = [next((s for s in NARROWING if d.startswith(s)), "real") for d in (declared, other)]
    sign = min(signs, key=NARROWING.index)
    is_whole = declared.endswith("integer") and other.endswith("integer")
    if sign == signs[0] and is_whole == declared.endswith("integer"):
        return declared
    return f"{sign} integer" if is_whole else sign
