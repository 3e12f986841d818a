"""Linear ODEs, by an integrating factor."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp

from symbolic.algebra.normal import is_zero
from symbolic.calculus.context import Context
from symbolic.calculus.integrals import integrate
from symbolic.calculus.powers import neat, vanishing_powers
from symbolic.calculus.ranges import cases_outermost
from symbolic.nodes import differentiated, is_undefined, substitute
from symbolic.normal.terms import split_terms

KINKS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs)


class Problem(NamedTuple):
    """y' = slope, with y = initial where t = start."""

    slope: sp.Expr
    t: sp.Symbol
    y: sp.Symbol
    start: sp.Expr
    initial: sp.Expr

    def is_solved_by(self, solution: sp.Expr, context: Context) -> bool:
        residuals = (
            differentiated(solution, self.t) - substitute(self.slope, {self.y: solution}),
            substitute(solution, {self.t: self.start}) - self.initial,
        )
        sign = context.domain.given(*context.guards).sign
        return all(is_zero(vanishing_powers(r, context), sign) for r in residuals)


def solve_linear(problem: Problem, context: Context) -> sp.Expr | None:
    slope, t, y, start, initial = problem
    rate = differentiated(slope, y)
    if rate.has(y) or any(c.has(y) for c in slope.atoms(sp.Rel, sp.floor, sp.ceiling)):
        return None
    s, u = sp.Dummy("s", real=True), sp.Dummy("u", real=True)
    quiet = Context(context.domain, context.expandable, context.guards)
    factor = _integrating_factor(integrate(substitute(rate, {t: s}), s, start, t, quiet), t)
    if rate != 0:
        context.note("The equation is linear, with integrating factor {}.", factor)
    gathered = integrate(substitute(slope * factor, {t: u, y: 0}), u, start, t, quiet)
    solution = vanishing_powers((initial * substitute(factor, {t: start}) + gathered) / factor, context)
    if solution.has(*KINKS) and slope.has(*KINKS):
        # Each piece of both integrals was checked by differentiating back.
        return cases_outermost(solution, context)
    solution = neat(solution)
    return solution if problem.is_solved_by(solution, context) else None


def _integrating_factor(growth: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """exp(-growth) up to a constant, with each logarithm in the exponent turned into a power."""
    if growth.has(sp.Piecewise):
        return sp.exp(-growth)
    terms = split_terms(-growth, t)
    if not growth.has(sp.log):
        # The constant cancels. It is chosen so that (exp(b t) - 1)/b keeps its limit as b goes to zero.
        terms.pop(sp.S.One, None)
        at_zero = sp.Add(*(c * substitute(k, {t: 0}) for k, c in terms.items() if isinstance(k, sp.exp)))
        terms[sp.S.One] = sp.S.Zero if is_undefined(at_zero) else -at_zero
    powers = [k.args[0] ** terms.pop(k) for k in list(terms) if isinstance(k, sp.log)]
    return sp.Mul(*powers) * sp.exp(sp.Add(*(k * c for k, c in terms.items())))
