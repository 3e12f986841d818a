"""Asking the normal form: whether an expression is zero, its one fraction, and its factors."""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from symbolic.algebra.signs import shape_sign
from symbolic.nodes import inner_first
from symbolic.normal.form import NormalForm
from symbolic.normal.signs import Oracle, Sign


def is_zero(expr: sp.Expr, sign: Oracle = shape_sign) -> bool:
    """True only where the expression is proved to be zero wherever it is defined."""
    if expr.is_Atom:
        return expr == 0
    return _is_zero_anywhere(expr) if sign is shape_sign else NormalForm(sign).is_zero(expr)


@lru_cache(maxsize=4096)
def _is_zero_anywhere(expr: sp.Expr) -> bool:
    return NormalForm(shape_sign).is_zero(expr)


def hides_zero(expr: sp.Expr, sign: Oracle = shape_sign) -> sp.Pow | None:
    """A power whose normal form may divide by zero where the power itself is defined.

    At x = 0 and a = -1, x^(-a) is 0 but 1/x^a is undefined. An identity reaches that point by continuity.
    """
    for node in inner_first(expr):
        if node.is_Pow and not node.exp.is_Number and Sign.ZERO in sign(node.base):
            is_free = node.base.free_symbols <= expr.free_symbols
            if is_free and sign(node.exp) != Sign.NEGATIVE and not _stays_above(node.exp, sign):
                return node
    return None


def _stays_above(exponent: sp.Expr, sign: Oracle) -> bool:
    """Whether each term of an exponent becomes a factor above the line, defined at a base of zero."""
    above, below = sp.fraction(sp.together(exponent))
    # A sum below the line is divided out, which may leave a negative term.
    if below.has(sp.Add) and above.free_symbols & below.free_symbols:
        return False
    terms = (term.as_coeff_Mul() for part in (above, below) for term in sp.Add.make_args(sp.expand(part)))
    return all(count > 0 and sign(unit) in Sign.NONNEGATIVE for count, unit in terms)


def canonical(expr: sp.Expr, sign: Oracle = shape_sign) -> sp.Expr:
    """One expanded numerator over one expanded denominator."""
    form = NormalForm(sign, split=False)
    return form.run(lambda: form.canonical(expr))


def collapsed(expr: sp.Expr, sign: Oracle = shape_sign) -> sp.Expr:
    """As `canonical`, with the recurrences of the gamma functions applied too."""
    if expr.has(sp.Integral, sp.Sum):
        return canonical(expr, sign)
    form = NormalForm(sign)
    return form.run(lambda: form.canonical(expr))


def factored(
    expr: sp.Expr, sign: Oracle = shape_sign, split: bool = False
) -> tuple[sp.Rational, list[tuple[sp.Expr, int]]]:
    """A constant, and the irreducible factors with their powers, which are negative below the line."""
    return NormalForm(sign, split).factored(expr)
