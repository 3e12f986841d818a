"""Proving that an expression is zero: by normal form, in each case, or by its derivative or difference."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.eliminating import follows
from symbolic.algebra.normal import canonical, is_zero
from symbolic.calculus.faces import divisors
from symbolic.errors import InputError
from symbolic.nodes import (
    GammaP,
    Implicit,
    differentiated,
    ordered_symbols,
    outermost,
    rewritten,
    substitute,
    tree_size,
    value_at,
)
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line
from symbolic.proving.goals import Goal, Names, alternatives, indented
from symbolic.proving.prover import Prover
from symbolic.proving.rules.algebra import coefficients, kernels
from symbolic.proving.rules.assumptions import in_chart, with_named_root
from symbolic.proving.rules.cases import sides_of_case
from symbolic.proving.rules.integrals import peeled
from symbolic.proving.rules.monotone import value_at_zero, weights
from symbolic.steps import Step, equation, step

Steps = tuple[Step, ...]
Split = list[tuple[Goal, Step | None]]
MOST_DERIVATIVES = 3
BY_NORMAL_FORM = "The difference of the two sides has the normal form 0."


def identity(prover: Prover, expr: sp.Expr, domain: Domain) -> Steps | None:
    """A proof that the expression is zero wherever it is defined in the domain."""
    if is_zero(expr):
        return (step(BY_NORMAL_FORM),)
    return _each(prover, alternatives(expr, domain), MOST_DERIVATIVES)


def _each(prover: Prover, split: Split, reach: int) -> Steps | None:
    steps: list[Step] = []
    for goal, heading in split:
        proof = _zero(prover, goal, reach)
        if proof is None:
            return None
        if heading:
            steps.append(heading)
        steps += indented(proof) if len(split) > 1 else proof
    return tuple(steps)


def _zero(prover: Prover, goal: Goal, reach: int) -> Steps | None:
    prover.budget -= 0.5 + tree_size(goal.expr) / 300
    if prover.budget < 0:
        return None
    try:
        if is_zero(goal.expr, goal.evident):
            return (step(BY_NORMAL_FORM),)
        zeros = [fact for fact, sign in goal.facts if sign == Sign.ZERO]
        if follows(goal.expr, zeros, goal.evident):
            return (step("With the assumed equations put in, the normal form is 0."),)
        exact = _exact_split(goal, prover.tools.names)
        if exact is not None:
            return _each(prover, exact, reach)
        if any(is_zero(_on_common_range(goal, mirrored), goal.evident) for mirrored in range(_ranges(goal))):
            return (step("With every integral and sum moved to a common range, the normal form is 0."),)
        for split in (*_by_induction(goal), *_by_derivative(goal)) if reach else ():
            if proof := _each(prover, split, reach - 1):
                return proof
    except InputError:
        return None
    empty = goal.facts and not prover.tools.probe.finds_point(goal.facts)
    vacuous = prover.show(sp.S.NegativeOne, Sign.NONNEGATIVE, goal.domain) if empty else None
    return vacuous.steps if vacuous else None


def _exact_split(goal: Goal, names: Names) -> Split | None:
    """A restatement that loses nothing."""
    if sides := sides_of_case(goal):
        return [(side, heading if len(sides) > 1 else None) for side, heading in sides]
    if named := with_named_root(goal, names):
        return [named]
    charts = goal.domain.charts
    if not charts or any(chart.substitution for chart in charts):
        return list(filter(None, (in_chart(goal, chart, names) for chart in charts)))
    if goal.expr.has(sp.Sum) and (shorter := peeled(goal.expr, goal.domain)) != goal.expr:
        return [(goal.about(shorter), step("Take the last terms out of the longer sums."))]
    return None


def _accumulations(expr: sp.Expr) -> list[sp.Expr]:
    return sorted(expr.atoms(sp.Integral, sp.Sum), key=sp.default_sort_key)


def _ranges(goal: Goal) -> int:
    return min(len(_accumulations(goal.expr)), 4) + 1 if goal.expr.has(sp.Integral, sp.Sum) else 0


def _on_common_range(goal: Goal, mirrored: int) -> sp.Expr:
    """Integrals over (0, 1) and sums from 0. The one at place `mirrored`, counting from 1, runs backwards."""
    backwards = _accumulations(goal.expr)[mirrored - 1] if mirrored else None

    def rule(node: Any) -> sp.Expr | None:
        if not isinstance(node, sp.Integral | sp.Sum):
            return None
        body, t, low, high = outermost(node)
        if low.is_infinite:
            return None
        s = sp.Dummy("s", nonnegative=True, integer=isinstance(node, sp.Sum) or None)
        start, direction = (high, -1) if node == backwards and not high.is_infinite else (low, 1)
        if isinstance(node, sp.Sum) or high is sp.oo:
            return node.func(substitute(body, {t: start + direction * s}), (s, 0, high - low))
        if high.is_infinite:
            return None
        return (high - low) * sp.Integral(
            substitute(body, {t: start + direction * (high - low) * s}), (s, 0, 1)
        )

    return rewritten(goal.expr, rule)


def _numerator(goal: Goal) -> sp.Expr:
    return sp.fraction(canonical(goal.expr, goal.evident), exact=True)[0]


def _by_derivative(goal: Goal) -> Iterator[Split]:
    """Zero at one point, with a slope of zero."""
    hard = goal.expr.atoms(sp.Integral, GammaP, sp.erf, sp.erfi, sp.atan, Implicit)
    for x in (s for s in ordered_symbols(*hard) if s in goal.expr.free_symbols and not s.is_integer):
        ray = goal.ignoring(x)
        if not ray.is_smooth(ray.expr, x) or divisors(ray.expr, ray.domain) and _has_pole(ray, x):
            continue
        top = ray.about(_numerator(ray))
        for weight in list(weights(top, x))[:2] if top.is_smooth(top.expr, x) else ():
            f = sp.Add(*(term / weight for term in sp.Add.make_args(top.expr)))
            for point, value in _anchors(top, f, x):
                yield [
                    (top.about(value), step("At {}:", equation(x, point))),
                    (top.about(differentiated(f, x)), step("For the derivative of {} by {}:", f, x)),
                ]
                break


def _has_pole(goal: Goal, x: sp.Symbol) -> bool:
    return any(divisor.has(x) for divisor in divisors(goal.expr, goal.domain))


def _anchors(goal: Goal, f: sp.Expr, x: sp.Symbol) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Points where an integral's range closes up, then zero."""
    for node in _accumulations(f):
        _, _, low, high = outermost(node)
        straight = None if low.is_infinite or high.is_infinite else line(high - low, x)
        if straight and goal.evident(straight[1]).is_strict:
            point = -straight[0] / straight[1]
            if goal.evident(point) in goal.evident(x) and (value := value_at(f, {x: point})) is not None:
                yield point, value
    if (value := value_at_zero(goal, f, x)) is not None:
        yield sp.S.Zero, value


def _by_induction(goal: Goal) -> Iterator[Split]:
    tops = [outermost(node)[3] for node in goal.expr.atoms(sp.Sum)]
    tops += [p.args[0] for p in goal.expr.atoms(GammaP)]
    for n in ordered_symbols(*tops):
        free = goal.ignoring(n)
        if not (n.is_integer and n.is_nonnegative and n in goal.expr.free_symbols) or _has_pole(free, n):
            continue
        f = _numerator(free)
        for kernel in (k for k in kernels(f) if isinstance(k, sp.Sum | GammaP) and k.has(n)):
            weight = coefficients(f, kernel).get(kernel, sp.S.One)
            scaled = f / weight if free.evident(weight).is_strict else f
            first = int(bool(n.is_positive))
            base, following = value_at(scaled, {n: first}), value_at(scaled, {n: n + 1})
            if base is not None and following is not None:
                yield [
                    (free.about(rewritten(base, _written_out)), step("At {}:", equation(n, first))),
                    (free.about(following - scaled), step("For the change from {} to {}:", n, n + 1)),
                ]
            break


def _written_out(node: Any) -> sp.Expr | None:
    if not isinstance(node, sp.Sum):
        return None
    body, k, low, high = outermost(node)
    if not (high - low).is_Integer or high - low > 5:
        return None
    return sp.Add(*(substitute(body, {k: low + j}) for j in range(int(high - low) + 1)))
