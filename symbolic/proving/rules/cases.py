"""Rules that split the domain."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from symbolic.algebra.normal import factored, hides_zero, is_zero
from symbolic.calculus.equations import all_roots, definedness
from symbolic.nodes import differentiated, inner_first, rewritten, tree_size, value_at
from symbolic.nodes.cases import as_cases, choose, conditions_in_turn
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import line
from symbolic.proving.goals import Goal, Names, Part, Reduction
from symbolic.proving.rules.algebra import kernels
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.steps import Step, equation, step

LARGEST_SPLIT = 300
ENCLOSING = (sp.Piecewise, sp.Sum, sp.Integral, sp.Lambda)


def with_named_cases(goal: Goal, names: Names, *variables: sp.Symbol) -> tuple[Goal, Step] | None:
    """A new symbol for each choice between plain symbols or numbers, which keeps only its sign."""
    named: dict[sp.Expr, sp.Symbol] = {}
    for node in inner_first(goal.expr):
        is_choice = isinstance(node, sp.Piecewise) and all(branch.expr.is_Atom for branch in node.args)
        if is_choice and node.free_symbols <= goal.expr.free_symbols - set(variables):
            sign = goal.evident(node)
            kind = (
                "positive" if sign == Sign.POSITIVE else "nonnegative" if sign in Sign.NONNEGATIVE else "real"
            )
            named[node] = names.fresh(goal, "cabk", *named.values(), integer=node.is_integer, **{kind: True})
    if not named:
        return None
    told = step("Write " + ", ".join(["{}"] * len(named)) + ".", *(equation(c, n) for n, c in named.items()))
    return Goal(rewritten(goal.expr, named.get), goal.facts), told


def by_naming_cases(goal: Goal, tools: Tools) -> Reductions:
    if named := with_named_cases(goal, tools.names):
        yield Reduction(named[1], [Part(named[0])])


def sides_of_case(goal: Goal) -> list[tuple[Goal, Step]]:
    """The goal on each side of its first condition, leaving out a side that is plainly empty."""
    expr = as_cases(goal.expr)
    facts = tuple((as_cases(fact), sign) for fact, sign in goal.facts)
    found = conditions_in_turn(sp.Tuple(expr, *(fact for fact, _ in facts)))
    sides = []
    for holds in (True, False) if found else ():
        difference, sign = required_sign(found[0])
        sign = sign if holds else ~sign
        chosen = tuple((choose(fact, found[0], holds), known) for fact, known in facts)
        side = Goal(choose(expr, found[0], holds), chosen).about(
            choose(expr, found[0], holds), (difference, sign)
        )
        if side.domain.light.charts:
            sides.append((side, step("Where {}:", found[0] if holds else found[0].negated)))
    return sides


def by_cases(goal: Goal, tools: Tools) -> Reductions:
    sides = sides_of_case(goal)
    if sides:
        parts = [Part(side, heading=heading if len(sides) > 1 else None) for side, heading in sides]
        yield Reduction(None, parts, equivalent=True)


def by_vanishing_base(goal: Goal, tools: Tools) -> Reductions:
    """Take apart the points at which a power's base is zero, since factoring does not hold there."""
    power = hides_zero(goal.expr, goal.evident)
    # In a case that is not taken, or a sum with no terms, the power need not exist.
    if power is None or any(part.has(power) for part in goal.expr.atoms(*ENCLOSING)):
        return
    base, exponent = power.args
    apart = Sign.NONZERO if exponent.is_integer else Sign.POSITIVE
    parts = [Part(goal.about(goal.expr, (base, apart)), heading=step("Where {}:", apart.relation(base)))]
    for sign, value in ((Sign.POSITIVE, sp.S.Zero), (Sign.ZERO, sp.S.One)):
        there = value_at(goal.expr, {power: value})
        if there is None:
            return
        side = goal.about(there, (base, Sign.ZERO), (exponent, sign))
        if side.domain.light.charts:
            parts.append(
                Part(side, heading=step("Where {} and {}:", equation(base, 0), sign.relation(exponent)))
            )
    yield Reduction(None, parts)


def by_sign_of_factor(goal: Goal, tools: Tools) -> Reductions:
    """A linear factor that changes sign, as a - b does below exp(a) - exp(b)."""
    factors = [] if hides_zero(goal.expr, goal.evident) else factored(goal.expr, goal.evident)[1]
    for factor, n in factors if len(factors) > 1 else ():
        is_linear = any(line(factor, x) for x in goal.symbols) and not kernels(factor)
        if is_linear and n % 2 and tools.probe.side(goal.about(factor)) is None:
            parts = [
                Part(goal.about(goal.expr, (factor, sign)), heading=step("Where {}:", sign.relation(factor)))
                for sign in (Sign.POSITIVE, Sign.NEGATIVE)
            ]
            yield Reduction(
                None, parts, can_be_strict=n < 0 or Sign.ZERO not in goal.evident(factor), equivalent=True
            )


def _may_stay_defined(goal: Goal, x: sp.Symbol) -> bool:
    """Whether a part that is undefined at x = 0 may be so for only some values of the other symbols."""
    guarded = goal.expr.atoms(*ENCLOSING)
    powers = (p for p in goal.expr.atoms(sp.Pow) if goal.evident(p.exp) != Sign.NEGATIVE)
    doubtful = [*guarded, *(p for p in powers if not p.exp.is_Number)]
    return any(part.has(x) and value_at(part, {x: 0}) is None for part in doubtful)


def _at_values(goal: Goal, x: sp.Symbol, values: list[sp.Expr]) -> list[Part] | None:
    parts = []
    for value in values:
        moved = goal.at({x: value})
        if moved is None and (value != 0 or _may_stay_defined(goal, x)):
            return None
        # At a zero that makes it undefined there is nothing to show.
        parts += [Part(moved, heading=step("With {}:", equation(x, value)))] if moved else []
    return parts


def by_least_integer(goal: Goal, tools: Tools) -> Reductions:
    """A positive integer is 1 plus a nonnegative one."""
    for n in goal.symbols:
        if n.is_integer and n.is_positive:
            m = tools.names.fresh(goal, "mjk", integer=True, nonnegative=True)
            if moved := goal.at({n: 1 + m}):
                yield Reduction(step("Put {}.", equation(n, 1 + m)), [Part(moved)], equivalent=True)


def by_sign_of_variable(goal: Goal, tools: Tools) -> Reductions:
    for x in goal.symbols:
        if not x.is_nonnegative:
            p = tools.names.fresh(goal, "pquvw", positive=True, integer=x.is_integer)
            parts = _at_values(goal, x, [-p, sp.S.Zero] if x.is_nonpositive else [p, -p, sp.S.Zero])
            if parts is not None:
                yield Reduction(
                    step("Take each sign of {} in turn, with {} positive.", x, p), parts, equivalent=True
                )


def by_edge(goal: Goal, tools: Tools) -> Reductions:
    """Take zero apart from the positive values of a symbol."""
    for x in goal.symbols:
        if x.is_nonnegative and not x.is_positive and not x.is_integer:
            parts = _at_values(goal, x, [tools.names.fresh(goal, "pquvw", positive=True), sp.S.Zero])
            if parts is not None:
                yield Reduction(None, parts, equivalent=True)


def _landmarks(goal: Goal, x: sp.Symbol) -> Iterator[sp.Expr]:
    """Where the expression touches zero, and where it is stationary."""
    if not any(kernel.has(x) for kernel in kernels(goal.expr)) and len(goal.symbols) == 1:
        return
    for point in (sp.S.One, *(other for other in goal.symbols if other != x)):
        value = value_at(goal.expr, {x: point})
        if value is not None and is_zero(value, goal.evident):
            yield point
    for weight in (1, x, x**2) if goal.is_smooth(goal.expr, x) else ():
        roots = all_roots(differentiated(goal.expr / weight, x), x, goal.domain) or ()
        yield from (root for root in roots if all(map(goal.domain.truth, definedness(root))))


def by_turning_point(goal: Goal, tools: Tools) -> Reductions:
    """On either side of such a point the expression is often monotone."""
    if tree_size(goal.expr) > LARGEST_SPLIT or len(goal.facts) > 2:
        return
    for x in goal.symbols:
        for point in dict.fromkeys(_landmarks(goal, x)):
            if goal.evident(point) == Sign.POSITIVE and not goal.domain.sign(x - point).is_definite:
                sides = ((Sign.NONNEGATIVE, sp.Ge), (Sign.NEGATIVE, sp.Lt))
                parts = [
                    Part(goal.about(goal.expr, (x - point, sign)), heading=step("Where {}:", kind(x, point)))
                    for sign, kind in sides
                ]
                yield Reduction(None, parts, gamble=not point.is_Atom)
