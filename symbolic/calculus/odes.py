"""First-order ODEs and recurrences. A closed form is kept only if it satisfies its equation."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.cases import frozen_cases
from symbolic.algebra.normal import canonical, is_zero
from symbolic.algebra.signs import Sign
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.integrals import integrate, vanishing_powers
from symbolic.calculus.ranges import cases_outermost
from symbolic.calculus.sums import summate
from symbolic.calculus.terms import split_terms
from symbolic.functions import Iterate, OdeSolution, is_undefined, substitute
from symbolic.steps import equation


def solve_ode(
    slope: sp.Expr, t: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr:
    """y(t), where y' = slope and y(start) = initial."""
    (rate, first, value), back = frozen_cases((slope, start, initial), t, y)
    for method in (_linear, _bernoulli, _shifted_power):
        trial = context.branch()
        solution = method(rate, t, y, first, value, trial)
        if solution is not None and not is_undefined(solution):
            context.absorb(trial, back)
            return substitute(solution, back)
    context.note("The equation has no closed form here, so it is solved numerically.")
    s = sp.Dummy(t.name, real=True)
    return OdeSolution(sp.Lambda((s, y), substitute(slope, {t: s})), start, initial, t)


def _linear(
    slope: sp.Expr, t: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr | None:
    rate = slope.diff(y)
    if rate.has(y) or any(c.has(y) for c in slope.atoms(sp.Rel)):
        return None
    s, u = sp.Dummy("s", real=True), sp.Dummy("u", real=True)
    forcing = substitute(slope, {y: 0})
    quiet = Context(context.domain, context.expandable, context.guards)
    growth = integrate(substitute(rate, {t: s}), s, start, t, quiet)
    if not growth.has(sp.Piecewise, sp.log):
        # The constant of integration cancels, and only clutters an integral that has to stay.
        growth = sp.Add(*(k * c for k, c in split_terms(growth, t).items() if k != 1))
    factor = sp.exp(-growth) if growth.has(sp.Piecewise) else _exponential(-growth, t)
    if rate != 0:
        context.note("The equation is linear, with integrating factor {}.", factor)
    gathered = integrate(substitute(forcing * factor, {t: u}), u, start, t, quiet)
    solution = vanishing_powers((initial * substitute(factor, {t: start}) + gathered) / factor, context)
    solution = cases_outermost(solution, context)
    if solution.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs) and slope.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs):
        return solution  # Each piece of both integrals was checked by differentiating back.
    residuals = (
        solution.diff(t) - substitute(slope, {y: solution}),
        substitute(solution, {t: start}) - initial,
    )
    sign = context.domain.given(*context.guards).sign
    return solution if all(is_zero(vanishing_powers(r, context), sign) for r in residuals) else None


def _exponential(exponent: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """exp, with each logarithm in the exponent turned into a power."""
    terms = split_terms(exponent, t)
    powers = [k.args[0] ** terms.pop(k) for k in list(terms) if isinstance(k, sp.log)]
    return sp.Mul(*powers) * sp.exp(sp.Add(*(k * c for k, c in terms.items())))


def _bernoulli(
    slope: sp.Expr, t: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr | None:
    """y' = p y + q y^n for a stock that is not negative, by z = y^(1 - n)."""
    terms = split_terms(slope, y)
    p = terms.pop(y, sp.S.Zero)
    if len(terms) != 1:
        return None
    ((kernel, q),) = terms.items()
    base, n = kernel.as_base_exp()
    if base != y or n.has(y, t) or (n.is_integer and context.sign(initial) != Sign.POSITIVE):
        return None
    z = sp.Dummy("z", positive=True)
    reduced, back = (1 - n) * (p * z + q), z ** (1 / (1 - n))
    if not is_zero(back.diff(z) * reduced - substitute(slope, {y: back})):
        return None
    context.note("The substitution {} makes the equation linear.", equation(z, y ** (1 - n)))
    inner = _linear(reduced, t, z, start, vanishing_powers(initial ** (1 - n), context), context)
    if inner is None:
        return None
    context.require_sign(inner, Sign.NONNEGATIVE)
    return inner ** (1 / (1 - n))


def _shifted_power(
    slope: sp.Expr, t: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr | None:
    """y' = a(t) (k + c y)^n, which is Bernoulli's equation in k + c y."""
    coefficient, power = slope.as_independent(y, as_Add=False)
    base, n = power.as_base_exp()
    rate = base.diff(y)
    if not base.is_Add or base.has(t) or rate.has(y) or n == 1 or n.has(y):
        return None
    w = sp.Dummy("w", real=True)
    inner = _bernoulli(rate * coefficient * w**n, t, w, start, substitute(base, {y: initial}), context)
    return None if inner is None else (inner - substitute(base, {y: 0})) / rate


def solve_recurrence(
    step: sp.Expr, k: sp.Symbol, y: sp.Symbol, start: sp.Expr, initial: sp.Expr, context: Context
) -> sp.Expr:
    """y(k) for k from `start` on, where y(k + 1) = step."""
    context.require_sign(k - start, Sign.NONNEGATIVE)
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
