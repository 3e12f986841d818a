"""First-order ODEs and recurrences. A closed form is kept only if it satisfies its equation."""

from __future__ import annotations

from functools import partial

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.cases import frozen_cases
from symbolic.algebra.normal import canonical
from symbolic.algebra.tidy import tidy
from symbolic.calculus import nonlinear
from symbolic.calculus.context import Context
from symbolic.calculus.equalities import pinned
from symbolic.calculus.linear import Problem, solve_linear
from symbolic.calculus.powers import vanishing_powers
from symbolic.calculus.ranges import either_way, first_case
from symbolic.calculus.sums import summate
from symbolic.calculus.throughout import require_at
from symbolic.nodes import Iterate, OdeSolution, is_undefined, substitute
from symbolic.nodes.cases import as_cases, choose, conditions
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import line, split_terms

METHODS = (
    solve_linear,
    nonlinear.bernoulli,
    nonlinear.shifted_power,
    nonlinear.riccati,
    nonlinear.separable,
    nonlinear.by_sympy,
)


def solve_ode(
    slope: sp.Expr, t: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr:
    """y(t), where y' = slope and y(start) = initial."""
    stated = pinned(sp.Tuple(slope, start, initial), context.domain, t, y)
    (slope, start, initial), back = frozen_cases(stated, t, y)
    trial = context.branch()
    solution = _in_phases(Problem(slope, t, y, start, initial), trial)
    context.absorb(trial, back)
    return substitute(solution, back)


def _in_phases(problem: Problem, context: Context) -> sp.Expr:
    """Where the slope changes its formula at a known time, each phase is an equation of its own."""
    t, y = problem.t, problem.y
    slope = as_cases(problem.slope, t)
    timed = [c for c in conditions(sp.Tuple(slope, t, y)) if not c.has(y)]
    for condition in sorted(timed, key=lambda c: c.has(t)):
        if not condition.has(t):
            return either_way(
                slope, condition, lambda f, inner: _in_phases(problem._replace(slope=f), inner), context
            )
        straight = line(required_sign(condition)[0], t)
        if straight and (direction := context.sign(straight[1])).is_strict:
            join = canonical(-straight[0] / straight[1])
            return _across(problem._replace(slope=slope), condition, join, direction, context)
    return _one_phase(problem, context)


def _across(
    problem: Problem, condition: Relational, join: sp.Expr, direction: Sign, context: Context
) -> sp.Expr:
    """Solve on the side of the join that holds the start, and carry the value at the join over."""
    t = problem.t
    holds = required_sign(condition)[1] * direction
    slopes = {
        side: choose(problem.slope, condition, side in holds) for side in (Sign.NEGATIVE, Sign.POSITIVE)
    }

    def from_side(side: Sign, outer: Context) -> sp.Expr:
        is_near = t <= join if side == Sign.NEGATIVE else t >= join
        near = problem._replace(slope=slopes[side])

        def beyond(inner: Context) -> sp.Expr:
            # Time is a new symbol here, since `inner` takes it for granted that t is past the join.
            s, before = sp.Dummy(t.name, real=True), inner.branch()
            before.domain = before.domain.given(is_near.xreplace({t: s}))
            stock = _in_phases(near._replace(slope=substitute(near.slope, {t: s}), t=s), before)
            require_at(before.guards, {s: join}, inner)
            return onward(substitute(stock, {s: join}), inner)

        def onward(value: sp.Expr, inner: Context) -> sp.Expr:
            if is_undefined(value):  # The stock never reaches the join.
                inner.require(sp.false)
                return sp.S.Zero
            if found := conditions(value):
                return either_way(value, found[0], onward, inner)
            later = Problem(slopes[-side], t, problem.y, join, vanishing_powers(value, inner))
            return _in_phases(later, inner)

        return first_case([([is_near], partial(_in_phases, near)), ([], beyond)], outer)

    before, after = (partial(from_side, side) for side in (Sign.NEGATIVE, Sign.POSITIVE))
    if context.domain.truth(problem.start >= join):
        return after(context)
    return first_case([([problem.start <= join], before), ([], after)], context)


def _one_phase(problem: Problem, context: Context) -> sp.Expr:
    for method in METHODS:
        trial = context.branch()
        solution = method(problem, trial)
        if solution is not None and not is_undefined(solution):
            context.require(*trial.guards)
            return solution
    context.note("The equation has no closed form here, so it is solved numerically.")
    slope, t, y, start, initial = problem
    s = sp.Dummy(t.name, real=True)
    return OdeSolution(sp.Lambda((s, y), substitute(slope, {t: s})), start, initial, t)


def solve_recurrence(
    step: sp.Expr, k: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr:
    """y(k) for k from `start` on, where y(k + 1) = step."""
    context.require_sign(k - start, Sign.NONNEGATIVE)
    step = pinned(step, context.domain, k, y)
    j = sp.Dummy(k.name, integer=True)
    terms = split_terms(step, y)
    if set(terms) <= {y, sp.S.One} and y in terms and not (ratio := canonical(terms[y])).has(k):
        inside = context.branch(k >= start)
        forcing = substitute(terms.get(sp.S.One, sp.S.Zero), {k: j})
        # The sum is checked by its differences, which is the recurrence itself.
        gathered = summate(forcing * ratio ** (k - 1 - j), j, start, k - 1, inside)
        context.require(*inside.guards)
        return tidy(initial * ratio ** (k - start) + gathered)
    return Iterate(sp.Lambda((j, y), substitute(step, {k: j})), start, initial, k)
