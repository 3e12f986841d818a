"""Definite integrals. A closed form is kept only if it differentiates back; else the integral stays."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symbolic.algebra.normal import is_zero
from symbolic.algebra.signs import Sign
from symbolic.algebra.tidy import tidy
from symbolic.calculus.antiderivatives import antiderivative
from symbolic.calculus.context import Context
from symbolic.calculus.ranges import at_most, split_range
from symbolic.calculus.terms import line, singular_bases, split_terms, take_apart
from symbolic.functions import GammaP, inner_first, is_undefined, rewritten, substitute
from symbolic.steps import equation
from symbolic.timelimit import attempt

FALLBACK_SECONDS = 5.0


def integrate(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr:
    if body == 0 or low == high:
        return sp.S.Zero
    if (pieces := split_range(integrate, body, x, low, high, context, whole=False)) is not None:
        return pieces
    for method in (_by_table, _by_beta, _by_sympy):
        trial = context.branch()
        result = method(body, x, low, high, trial)
        if result is not None and not is_undefined(result):
            context.require(*trial.guards)
            result = tidy(result)
            if body.has(x):
                context.note("Integrating, and checking by differentiation: {}.",
                             equation(sp.Integral(body, (x, low, high)), result))  # fmt: skip
            return result
    constant, rest = body.as_independent(x, as_Add=False)
    if constant.could_extract_minus_sign() and context.sign(high - low) not in Sign.NONNEGATIVE:
        constant, low, high = -constant, high, low
    return constant * sp.Integral(rest, (x, low, high))


def _by_table(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    bases = sorted(singular_bases(body, x), key=lambda found: not found[1])
    if any(line(base, x) is None and not isinstance(base, sp.exp) and not base.is_Pow for base, _ in bases):
        return None
    lines = [(base, rooted) for base, rooted in bases if line(base, x)]
    if not lines and body.has(GammaP) and context.sign(low) | context.sign(high) in Sign.NONNEGATIVE:
        lines = [(x, True)]
    scale = sp.S.One
    if lines:
        # The first singular line becomes the variable, positive wherever the ends show that it is.
        base, rooted = lines[0]
        ends = [_end(base, x, end, context) for end in (low, high)]
        if None in ends:
            return None
        side = _side(ends, rooted, context)
        u = sp.Dummy(x.name, positive=True)
        offset, slope = line(base, x)  # type: ignore[misc]
        body = substitute(body.xreplace({base: side * u}), {x: (side * u - offset) / slope})
        x, scale, (low, high) = u, side / slope, (end / side for end in ends)
    primitive = antiderivative(body, x, context)
    primitive = None if primitive is None else _without_crossings(primitive, body, x, low, high, context)
    if primitive is None or not is_zero(primitive.diff(x) - body, context.sign):
        return None
    top, bottom = (_value(primitive, x, end, context) for end in (high, low))
    return None if top is None or bottom is None else scale * (top - bottom)


def _side(ends: list[Any], rooted: bool, context: Context) -> sp.Expr:
    """Something with the sign that a line must keep between its ends, for the integral to be defined."""
    signs = [context.sign(end) for end in ends]
    side = 1 if rooted or Sign.POSITIVE in signs else -1 if Sign.NEGATIVE in signs else ends[0] or ends[1]
    for end in ends:
        context.require_sign(end / side, Sign.NONNEGATIVE)
    return sp.S(side)


def _end(base: sp.Expr, x: sp.Symbol, end: sp.Expr, context: Context) -> sp.Expr | None:
    if not end.is_infinite:
        value = substitute(base, {x: end})
        return sp.S.Zero if is_zero(value) else tidy(value)
    sign = context.sign(base.diff(x))
    return end if sign == Sign.POSITIVE else -end if sign == Sign.NEGATIVE else None


def _without_crossings(
    primitive: sp.Expr, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr | None:
    """Require that no pole lies inside the range, and drop the bars from logarithms of known sign."""
    orientation = {}
    for base, rooted in singular_bases(body + primitive, x):
        if isinstance(base, sp.Abs):
            base, rooted = base.args[0], False
        if base.is_positive:
            continue
        ends = [_end(base, x, end, context) if line(base, x) else None for end in (low, high)]
        if None in ends:
            return None
        orientation[abs(base)] = base / _side(ends, rooted, context)
    return primitive.xreplace(orientation)


def _value(primitive: sp.Expr, x: sp.Symbol, end: sp.Expr, context: Context) -> sp.Expr | None:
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
    context.require_sign(power, Sign.POSITIVE)
    return sp.S.Zero


def vanishing_powers(expr: sp.Expr, context: Context) -> sp.Expr:
    """Take 0^p as zero, on the condition that p is positive."""

    def rule(node: sp.Expr) -> sp.Expr | None:
        if node.is_Pow and node.base == 0:
            context.require_sign(node.exp, Sign.POSITIVE)
            return sp.S.Zero
        if isinstance(node, GammaP) and node.args[1] == 0 and context.sign(node.args[0]) == Sign.POSITIVE:
            return sp.S.Zero
        return None

    return rewritten(expr, rule)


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
        context.require_sign(exponent[leading] * (1 if end is sp.oo else (-1) ** degree), Sign.NEGATIVE)
        return sp.S.Zero
    if power != 0:
        if context.sign(power) in Sign.NONNEGATIVE or not (tame or others == [sp.log(x)]):
            return None
        context.require_sign(power, Sign.NEGATIVE)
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


def _by_beta(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """Euler's integral, of (x - low)^p (high - x)^q. It has no antiderivative to check."""
    if low.is_infinite or high.is_infinite or context.sign(high - low) not in Sign.NONNEGATIVE:
        return None
    u, v = sp.Dummy("u", positive=True), sp.Dummy("v", positive=True)
    moved = substitute(body.xreplace({high - x: v}), {x: low + u}) if body.has(high - x) else body
    total = sp.S.Zero
    for kernel, outer in split_terms(moved, u).items() if moved.has(v) else ():
        for inner, coefficient in split_terms(outer, v).items():
            (p, *rest), (q, *more) = take_apart(kernel, u), take_apart(inner, v)
            if any(rest) or any(more) or p.has(v):
                return None
            for power in (p, q):
                context.require_sign(power + 1, Sign.POSITIVE)
            total += (
                coefficient
                * (high - low) ** (p + q + 1)
                * sp.gamma(p + 1)
                * sp.gamma(q + 1)
                / sp.gamma(p + q + 2)
            )
    return total if moved.has(v) else None


def _by_sympy(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """Only for the shapes that SymPy answers quickly, and only where its answer is continuous."""
    moving = [
        node for node in inner_first(body) if node.has(x) and node.args and not (node.is_Add or node.is_Mul)
    ]
    functions = [n for n in moving if not (n.is_Pow and n.exp.is_Integer)]
    simple = all(isinstance(n, sp.exp | sp.sin | sp.cos) and line(n.args[0], x) for n in functions)
    alone = not functions or not body.xreplace(dict.fromkeys(functions, sp.Dummy())).has(x)
    if not simple or not alone or low.is_infinite or high.is_infinite or len(body.free_symbols) > 6:
        return None
    primitive = attempt(FALLBACK_SECONDS, lambda: sp.integrate(body, x, conds="none"))
    allowed = (sp.exp, sp.log, sp.atan, sp.sin, sp.cos)
    if primitive is None or primitive.has(sp.I, sp.Integral, sp.RootSum):
        return None
    if any(f.has(x) and not isinstance(f, allowed) for f in primitive.atoms(sp.Function)):
        return None
    ordered = context.domain.truth(at_most(low, high))
    inside = context.domain.given(low <= x, x <= high) if ordered else context.domain
    for base, rooted in singular_bases(body + primitive, x):
        if not (inside.sign(base) == Sign.POSITIVE if rooted else inside.sign(base).is_strict):
            return None
    if not is_zero(primitive.diff(x) - body, context.sign):
        return None
    return substitute(primitive, {x: high}) - substitute(primitive, {x: low})
