"""Splitting the range of an integral or sum where its body changes case."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.cases import frozen_cases
from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context, negation
from symbolic.calculus.equalities import pinned
from symbolic.nodes import outermost, rewritten, substitute
from symbolic.nodes.building import standing_integral
from symbolic.nodes.cases import as_cases, choose, conditions
from symbolic.normal.signs import RELATIONS, Sign, required_sign
from symbolic.normal.terms import line, singular_bases

MOST_LIFTED = 6
Accumulate = Callable[[sp.Expr, sp.Symbol, sp.Expr, sp.Expr, Context], sp.Expr]
Case = tuple[list[sp.Basic], Callable[[Context], sp.Expr]]


def at_most(a: sp.Expr, b: sp.Expr) -> sp.Basic:
    if a is -sp.oo or b is sp.oo:
        return sp.true
    return sp.false if a is sp.oo or b is -sp.oo else sp.Le(a, b)


def first_case(cases: list[Case], context: Context) -> sp.Expr:
    """The first case whose conditions hold, working out only those that the domain allows."""
    branches: list[tuple[sp.Expr, sp.Basic]] = []
    passed: list[sp.Basic] = []
    relevant = context.domain.about(*(need for needs, _ in cases for need in needs))
    for needs, work in cases:
        remaining = relevant.given(*passed)
        needs = [c for c in needs if not remaining.truth(c)]
        if needs and not remaining.given(*needs).charts:
            continue
        inside = context.branch(*passed, *needs)
        branches.append((work(inside), sp.And(*needs)))
        context.merge(inside, *passed, *needs)
        if not needs:
            break
        passed.append(negation(sp.And(*needs)))
        if not relevant.given(*passed).charts:
            branches[-1] = (branches[-1][0], sp.true)
            break
    return sp.Piecewise(*branches) if branches else sp.nan


def either_way(
    expr: sp.Expr, condition: Relational, work: Callable[[sp.Expr, Context], sp.Expr], context: Context
) -> sp.Expr:
    """Apply `work` to the expression on each side of a condition."""
    yes, no = (partial(work, choose(expr, condition, side)) for side in (True, False))
    return first_case([([condition], yes), ([], no)], context)


def cases_outermost(expr: sp.Expr, context: Context) -> sp.Expr:
    """One Piecewise of tidy formulas, in place of many scattered through the expression."""
    found = conditions(expr)
    if not found or len(found) > MOST_LIFTED:
        return tidy(expr)
    return either_way(expr, found[0], cases_outermost, context)


def vanishes(expr: sp.Expr, context: Context) -> bool:
    """Whether the expression is plainly zero in each of a few cases."""
    expr = as_cases(expr)
    if not (found := conditions(expr)):
        expr = pinned(expr, context.domain)
        return is_zero(expr, context.sign) or context.sign(expr) == Sign.ZERO
    sides = ((context.branch(found[0]), True), (context.branch(found[0].negated), False))
    return len(found) <= MOST_LIFTED and all(
        not side.domain.charts or vanishes(choose(expr, found[0], holds), side) for side, holds in sides
    )


def boundary(condition: Relational, x: sp.Symbol, domain: Domain) -> tuple[sp.Expr, Sign] | None:
    """The condition as a sign of x minus a point."""
    difference, sign = required_sign(condition)
    straight = line(difference, x) if condition.has(x) else None
    if straight is None or not (direction := domain.sign(straight[1])).is_strict:
        return None
    return canonical(-straight[0] / straight[1]), sign * direction


def split_range(
    accumulate: Accumulate,
    body: sp.Expr,
    x: sp.Symbol,
    low: sp.Expr,
    high: sp.Expr,
    context: Context,
    whole: bool,
) -> sp.Expr | None:
    """The integral (or, if `whole`, the sum) in parts; None where the body has no case that can be split."""
    body = as_cases(body, x)
    (moving,), _ = frozen_cases([body], x)
    for condition in (c for c in conditions(body) if c.has(x) or moving.has(c)):
        if not condition.has(x):
            return either_way(body, condition, lambda f, inner: accumulate(f, x, low, high, inner), context)
        if found := boundary(condition, x, context.domain):
            return _split_at(accumulate, body, x, low, high, context, whole, condition, *found)
    for condition in conditions(body):
        if cases := _by_direction(
            lambda f, inner: accumulate(f, x, low, high, inner), body, x, condition, context
        ):
            return first_case(cases, context)
    return None


def _by_direction(
    work: Callable[[sp.Expr, Context], sp.Expr],
    body: sp.Expr,
    x: sp.Symbol,
    condition: Relational,
    context: Context,
) -> list[Case]:
    """A case for each sign of the slope, for a condition such as Q*x < D where Q may be zero."""
    difference, sign = required_sign(condition)
    if (straight := line(difference, x)) is None:
        return []
    offset, slope = straight
    sides = [slope > 0, slope < 0]
    if not all(context.domain.given(side).truth(side) for side in sides if context.domain.given(side).charts):
        return []
    level = sp.Piecewise(
        (choose(body, condition, True), RELATIONS[sign](offset, 0)),
        (choose(body, condition, False), True),
    )
    return [*(([side], partial(work, body)) for side in sides), ([], partial(work, level))]


def from_singular_end(expr: sp.Expr) -> sp.Expr:
    """Turn round each integral whose body is a power of the distance to its upper end.

    A convolution can be written from either end. This chooses one, so that the two ways compare equal.
    """

    def rule(node: sp.Expr) -> sp.Expr | None:
        if not isinstance(node, sp.Integral):
            return None
        body, x, low, high = outermost(node)
        bases = [base for base, rooted in singular_bases(body, x) if rooted and line(base, x)]
        if low != 0 or high.is_infinite or len(bases) != 1 or not is_zero(substitute(bases[0], {x: high})):
            return None
        u = sp.Dummy(x.name, **x.assumptions0)
        turned = substitute(body.xreplace({bases[0]: -bases[0].diff(x) * u}), {x: high - u})
        return standing_integral(turned, (u, 0, high))

    return rewritten(expr, rule) if expr.has(sp.Integral) else expr


def _split_at(
    accumulate: Accumulate, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context,
    whole: bool, condition: Relational, point: sp.Expr, sign: Sign,
) -> sp.Expr:  # fmt: skip
    below, above = (choose(body, condition, side in sign) for side in (Sign.NEGATIVE, Sign.POSITIVE))
    if whole and sign in (Sign.ZERO, Sign.NONZERO):
        band = sp.And(x <= point, x >= point, evaluate=False)
        return accumulate(
            sp.Piecewise((choose(body, condition, sign == Sign.ZERO), band), (below, True)),
            x,
            low,
            high,
            context,
        )
    end = start = point
    if whole:
        end = sp.floor(point) if (Sign.ZERO in sign) == (Sign.NEGATIVE in sign) else sp.ceiling(point) - 1
        start = end + 1

    def part(f: sp.Expr, a: sp.Expr, b: sp.Expr) -> Callable[[Context], sp.Expr]:
        return lambda inner: accumulate(f, x, a, b, inner)

    def both(
        first: Callable[[Context], sp.Expr], second: Callable[[Context], sp.Expr]
    ) -> Callable[[Context], sp.Expr]:
        return lambda inner: first(inner) + second(inner)

    cases: list[Case] = [
        ([at_most(low, start), at_most(end, high)], both(part(below, low, end), part(above, start, high))),
        ([at_most(high, end), sp.true if whole else at_most(low, point)], part(below, low, high)),
        ([at_most(start, low), sp.true if whole else at_most(point, high)], part(above, low, high)),
        ([], both(part(above, low, point), part(below, point, high))),
    ]
    # Where the point is plainly at or beyond an end, one piece says it all.
    plain = [case for case in cases[1:3] if all(context.domain.truth(c) for c in case[0])]
    if whole or context.domain.truth(at_most(low, high)):
        cases = [cases[0], ([at_most(high, end)], cases[1][1]), ([], cases[2][1])]
    return first_case([([], plain[0][1])] if plain else cases, context)
