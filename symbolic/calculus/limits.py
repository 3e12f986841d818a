"""Limits, by series where there is one, else by Gruntz's algorithm with a numerical check."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.normal import factored, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.balls import enclose
from symbolic.calculus.context import Context
from symbolic.calculus.growth import Asymptotics, Unknown
from symbolic.calculus.series import expand
from symbolic.calculus.throughout import condition_at, simplified
from symbolic.errors import Unsupported
from symbolic.nodes import (
    GammaP,
    inner_first,
    is_undefined,
    ordered_symbols,
    substitute,
    tree_size,
    value_at,
    without_exists,
)
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import line, split_terms
from symbolic.timelimit import attempt

FALLBACK_SECONDS = 4.0
LARGEST_FOR_GRUNTZ = 250


def limit(
    expr: sp.Expr, x: sp.Symbol, point: sp.Expr, context: Context, guards: Sequence[sp.Basic] = ()
) -> sp.Expr:
    """The limit from each side that the domain of x allows, and on which the guards let the body exist."""
    h = sp.Dummy("h", positive=True)
    if point.is_infinite:
        approaches = [sp.sign(point) / h]
    else:
        sides = [side for side in (1, -1) if context.domain.about(x).given(side * (x - point) > 0).charts]
        approaches = [point + side * h for side in sides or [1]]
    moving = sp.And(*(without_exists(guard) for guard in guards if guard.has_free(x)))
    exists = {near: _near_zero(condition_at(moving, {x: near}), h, context) for near in approaches}
    context.require(*(guard for guard in guards if not guard.has_free(x)), sp.Or(*exists.values()))
    approaches = [near for near in approaches if exists[near] != sp.false] or approaches[:1]
    values = [limit_at_zero(substitute(expr, {x: near}), h, context) for near in approaches]
    if values[0] != values[-1] and not is_zero(values[0] - values[-1], context.sign):
        raise Unsupported(
            "the limits from the two sides differ",
            "Write it in a positive distance from the point, such as limit(f(1 + h), h, 0).",
        )
    return values[0]


def _near_zero(condition: sp.Basic, h: sp.Symbol, context: Context) -> sp.Basic:
    """The condition as it stands for all small enough h. True where that is not known."""
    if isinstance(condition, sp.And | sp.Or):
        return condition.func(*(_near_zero(part, h, context) for part in condition.args))
    if not condition.has(h):
        return simplified(condition, context.domain)
    if not isinstance(condition, Relational) or context.domain.truth(condition):
        return sp.true
    difference, wanted = required_sign(condition)
    if wanted == Sign.NONZERO and not difference.has(sp.Piecewise, sp.Max, sp.Min):
        return sp.true
    y = sp.Dummy("y", positive=True)
    with suppress(Unknown):
        sign = Asymptotics(y, context.domain).of(substitute(difference, {h: 1 / y})).exact().sign
        return sp.S(sign in wanted)
    with suppress(Unsupported):
        for order in (0, 2):
            if (series := expand(difference, h, order, Context(context.domain))).terms:
                return simplified(wanted.relation(series[series.lowest]), context.domain)
    return sp.true


def limit_in_every_case(
    expr: sp.Expr, x: sp.Symbol, point: sp.Expr, context: Context, guards: Sequence[sp.Basic] = ()
) -> sp.Expr:
    """With a case for parameters at which the general answer is wrong, as that of a/(a + x) is at a = 0."""
    trial = replace(context, guards=[], leading=[])
    general = limit(expr, x, point, trial, guards)
    context.require(
        *(
            g
            for g in trial.guards
            if not (isinstance(g, sp.Ne) and g.lhs in trial.leading and g not in guards)
        )
    )
    cases = []
    for factor in _vanishing_factors(trial.leading, context):
        where = Sign.ZERO.relation(factor)
        values = _solved(factor, context)
        if values is None:
            if context.domain.given(where).charts and not _divides_by(general, factor, context):
                raise Unsupported(
                    f"the limit may be another where {factor} is zero", "Assume that it is not."
                )
            continue
        if not context.domain.given(where).charts:
            continue
        special, target, expected = (value_at(part, values) for part in (expr, point, general))
        if special is None and any(condition_at(guard, values) == sp.false for guard in guards):
            context.require(Sign.NONZERO.relation(factor))
            continue
        try:
            if special is None:  # Only a closed form divides by zero there.
                special = limit(expr, *next(iter(values.items())), Context())
            if target is None or special.is_infinite:
                continue
            found = limit_in_every_case(special, x, target, context.branch(where))
        except Unsupported:
            if expected is not None:
                raise
            context.require(Sign.NONZERO.relation(factor))
            continue
        if expected is None or (found != expected and not is_zero(found - expected)):
            cases.append((found, where))
    return sp.Piecewise(*cases, (general, True))


def _vanishing_factors(coefficients: list[sp.Expr], context: Context) -> list[sp.Expr]:
    doubtful = (c for c in dict.fromkeys(coefficients) if Sign.ZERO in context.sign(c))
    factors = dict.fromkeys(f for c in doubtful for f, n in factored(c, context.sign)[1] if n > 0)
    return [f for f in factors if Sign.ZERO in context.sign(f)]


def _divides_by(expr: sp.Expr, factor: sp.Expr, context: Context) -> bool:
    return not expr.is_infinite and any(
        n < 0 and f in (factor, -factor) for f, n in factored(expr, context.sign)[1]
    )


def _solved(factor: sp.Expr, context: Context) -> dict[sp.Symbol, sp.Expr] | None:
    for y in ordered_symbols(factor):
        straight = line(factor, y)
        if straight and context.sign(straight[1]).is_strict:
            return {y: -straight[0] / straight[1]}
    return None


def limit_at_zero(expr: sp.Expr, h: sp.Symbol, context: Context) -> sp.Expr:
    """The limit as the positive h falls to zero. It may be infinite."""
    try:
        series = expand(expr, h, 0, context)
    except Unsupported:
        settled = _without_tails(expr, h, context)
        return _by_gruntz(expr, h, context) if settled is None else limit_at_zero(settled, h, context)
    if series.lowest >= 0:
        return tidy(series[0])
    sign = context.sign(series[series.lowest])
    if not sign.is_strict:
        raise Unsupported("the limit depends on a sign that is not known", "Add an assumption.")
    return sp.oo if sign == Sign.POSITIVE else -sp.oo


def _without_tails(expr: sp.Expr, h: sp.Symbol, context: Context) -> sp.Expr | None:
    """Drop what dies faster than any power, from a polynomial in such parts with rational coefficients."""
    ends = {}
    for node in expr.atoms(sp.exp, sp.erf, sp.erfc, GammaP):
        argument = node.args[-1]
        if not node.has(h):
            continue
        if not argument.is_rational_function(h) or sp.Tuple(*node.args[:-1]).has(h):
            return None
        series = expand(argument, h, 0, context)
        direction = context.sign(series[series.lowest]) if series.lowest < 0 else Sign.ANY
        end = node.func(*node.args[:-1], sp.oo if direction == Sign.POSITIVE else -sp.oo)
        if not direction.is_strict or not end.is_Rational:
            return None
        ends[node] = end
    names = {node: sp.Dummy() for node in ends}
    plain = expr.xreplace(names)
    plain = plain.xreplace(
        {
            p: sp.Dummy()
            for p in plain.atoms(sp.Pow)
            if p.base.is_rational_function(h) and not (p.exp.has(h) or p.has(*names.values()))
        }
    )
    return expr.xreplace(ends) if ends and plain.is_polynomial(h, *names.values()) else None


def _by_gruntz(expr: sp.Expr, h: sp.Symbol, context: Context) -> sp.Expr:
    """Taken in each chart's own symbols, since SymPy sees the signs of symbols and no other assumption."""
    moving = (node for node in inner_first(expr) if node.args and node.has(h))
    tame = all(
        n.is_Add or n.is_Mul or n.is_Pow or isinstance(n, sp.exp | sp.log | sp.erf | sp.erfc) for n in moving
    )
    charts = context.domain.about(expr).charts
    if tame and charts and tree_size(expr) < LARGEST_FOR_GRUNTZ:
        # SymPy takes every coefficient to be other than zero.
        sums = (node for node in inner_first(expr) if node.is_Add and node.has(h))
        context.leading += [c for node in sums for c in split_terms(node, h).values()]
        # Each part that vanishes or settles alone is replaced, which keeps the answer in the given symbols.
        expr = expr.xreplace(
            {n: sp.S.Zero for n in inner_first(expr) if _is_dying_power(n, h, context, expr)}
        )
        if not expr.has(h):
            return expr
        if all(s.is_positive or s.is_negative for s in ordered_symbols(*_rates(expr, h))):
            value = attempt(FALLBACK_SECONDS, lambda: sp.gruntz(expr, h, 0, "+"))
            if value is not None and _is_plausible(expr, h, value):
                return value
    raise Unsupported("this limit could not be found", "State the limit's value as an entry of its own.")


def _is_dying_power(node: sp.Expr, h: sp.Symbol, context: Context, whole: sp.Expr) -> bool:
    """q^(n/h) for q between 0 and 1, in a formula that is a polynomial in it and otherwise free of h."""
    if not node.is_Pow or node.base.has(h) or not node.exp.has(h):
        return False
    others = {n: sp.Dummy() for n in inner_first(whole) if n.is_Pow and n.base == node.base and n.exp.has(h)}
    rates = (sp.expand(power.exp * h).subs(h, 0) for power in others)
    small = all(context.sign(part) == Sign.POSITIVE for part in (node.base, 1 - node.base, *rates))
    rest = whole.xreplace(others)
    return (
        small
        and not rest.has(h)
        and not is_undefined(rest.xreplace(dict.fromkeys(others.values(), sp.S.Zero)))
    )


def _rates(expr: sp.Expr, h: sp.Symbol) -> list[sp.Expr]:
    exponents = (
        n.args[-1] for n in inner_first(expr) if isinstance(n, sp.exp | sp.Pow | sp.erf) and n.has(h)
    )
    return list(exponents)


def _is_plausible(expr: sp.Expr, h: sp.Symbol, value: sp.Expr) -> bool:
    """Guard against a wrong answer: at several parameter points the formula must be heading there."""
    if (
        is_undefined(value)
        or value.has(h, sp.sign, sp.AccumBounds)
        or (value.has(sp.oo, -sp.oo) and value.args)
    ):
        return False
    symbols = [s for s in ordered_symbols(expr) if s != h]
    for turn in range(4):
        sizes = (sp.Rational(3 + i, 7) ** (-1) ** (turn >> i % 2) for i in range(len(symbols)))
        point = {
            s: (sp.ceiling(v) if s.is_integer else v) * (-1 if s.is_negative else 1)
            for s, v in zip(symbols, sizes, strict=True)
        }
        gap = 1 / expr if value.is_infinite else expr - value
        far, near = (enclose(gap, point | {h: sp.Rational(1, 10**n)}, bits=5) for n in (4, 40))
        if near.is_finite() and (
            abs(near) > abs(far) / 2
            and abs(near) > 1e-20
            or value.is_infinite
            and near * int(sp.sign(value)) < 0
        ):
            return False
    return True
