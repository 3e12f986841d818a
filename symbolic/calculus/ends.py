"""An antiderivative at one end of its range, where zero and infinity need a limit."""

from __future__ import annotations

import sympy as sp

from symbolic.calculus.context import Context
from symbolic.calculus.powers import vanishing_powers
from symbolic.nodes import GammaP, is_undefined, substitute
from symbolic.normal.signs import Sign
from symbolic.normal.terms import split_terms, take_apart


def value_at(primitive: sp.Expr, x: sp.Symbol, end: sp.Expr, context: Context) -> sp.Expr | None:
    """The antiderivative at one end, or its limit there."""
    if not end.is_infinite and end != 0:
        return substitute(primitive, {x: end})
    total = sp.S.Zero
    for kernel, coefficient in split_terms(primitive, x).items():
        limit = _at_zero(kernel, x, context) if end == 0 else _at_infinity(kernel, x, end, context)
        if limit is None:
            return None
        total += coefficient * limit
    return total


def _at_zero(kernel: sp.Expr, x: sp.Symbol, context: Context) -> sp.Expr | None:
    power, exponent, others = take_apart(kernel, x)
    if any(context.sign(take_apart(k, x)[0]) != Sign.POSITIVE for k in exponent):
        return None
    rest = vanishing_powers(
        substitute(sp.Mul(*(f for f in others if f.as_base_exp()[0] != sp.log(x))), {x: 0}), context
    )
    if power == 0:
        return None if kernel.has(sp.log(x)) else rest
    if context.sign(power) in Sign.NONPOSITIVE or is_undefined(rest):
        return None
    context.valid_if(power, Sign.POSITIVE)
    return sp.S.Zero


def _at_infinity(kernel: sp.Expr, x: sp.Symbol, end: sp.Expr, context: Context) -> sp.Expr | None:
    power, exponent, others = take_apart(kernel, x)
    tame = all(isinstance(f.as_base_exp()[0], sp.erf | sp.erfc | GammaP | sp.sin | sp.cos) for f in others)
    if exponent:
        leading = x**2 if x**2 in exponent and set(exponent) <= {x, x**2} else next(iter(exponent))
        degree = take_apart(leading, x)[0]
        if not tame or (len(exponent) > 1 and leading != x**2) or context.sign(degree) != Sign.POSITIVE:
            return None
        if end is not sp.oo and not degree.is_Integer:
            return None
        context.valid_if(exponent[leading] * (1 if end is sp.oo else (-1) ** degree), Sign.NEGATIVE)
        return sp.S.Zero
    if power != 0:
        if context.sign(power) in Sign.NONNEGATIVE or not (tame or others == [sp.log(x)]):
            return None
        context.valid_if(power, Sign.NEGATIVE)
        return sp.S.Zero
    result = sp.S.One
    for factor in others:
        if not isinstance(factor, sp.erf | sp.erfc | GammaP):
            return None
        terms = {k: c for k, c in split_terms(factor.args[-1], x).items() if k != 1}
        ((inner, slope), *more) = terms.items()
        direction = context.sign(slope * sp.sign(end))
        if (
            more
            or not direction.is_strict
            or take_apart(inner, x)[1:] != ({}, [])
            or (inner != x and end is not sp.oo)
        ):
            return None
        if context.sign(take_apart(inner, x)[0]) != Sign.POSITIVE:
            return None
        result *= factor.func(*factor.args[:-1], sp.oo if direction == Sign.POSITIVE else -sp.oo)
    return result if result.is_Rational else None
