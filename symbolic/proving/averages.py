"""Convexity of a cost per unit time, N(T)/T, where N holds integrals that only its derivatives lose."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical
from symbolic.algebra.tidy import tidy
from symbolic.calculus.derivatives import derivative
from symbolic.errors import InputError
from symbolic.nodes import GammaP
from symbolic.normal.signs import Sign
from symbolic.proving.goals import Goal, indented
from symbolic.proving.identities import Steps
from symbolic.proving.pieces import is_smooth
from symbolic.proving.prover import Prover
from symbolic.proving.relations import relation
from symbolic.proving.rules.monotone import value_at_zero
from symbolic.steps import equation, step

BUDGET = 30
UNWIELDY = (sp.Integral, sp.erf, sp.erfi, GammaP)


def convex_average(prover: Prover, f: sp.Expr, x: sp.Symbol, domain: Domain, strict: bool) -> Steps | None:
    """With N = x f, the function g = x^3 f'' is x^2 N'' - 2x N' + 2N, and has the slope x^2 N'''."""
    divided = any(power.base == x and power.exp == -1 for power in f.atoms(sp.Pow))
    if not (x.is_positive and divided and any(part.has(x) for part in f.atoms(*UNWIELDY))):
        return None
    # The argument runs from zero, so no condition on x may be used.
    ray = Domain(tuple(c for c in domain.conditions if not c.has(x)))
    # A budget of its own, so that a failure here leaves the plain argument all of its steps.
    with suppress(InputError):
        return _from_zero(Prover(prover.tools.names.taken, min(prover.budget, BUDGET)), f, x, ray, strict)
    return None


def _from_zero(prover: Prover, f: sp.Expr, x: sp.Symbol, ray: Domain, strict: bool) -> Steps | None:
    totals = [sp.Add(*(x * term for term in sp.Add.make_args(f)))]
    for _ in range(3):
        if not is_smooth(prover, totals[-1], [x], ray):
            return None
        totals.append(derivative(totals[-1], x))
    total, first, second, third = totals
    g = canonical(x**2 * second - 2 * x * first + 2 * total)
    start = value_at_zero(Goal(g), g, x)
    if start is None:
        return None
    start, third = tidy(start), tidy(third)
    leads = ray.sign(start) == Sign.POSITIVE
    begins = () if leads else relation(prover, start, Sign.NONNEGATIVE, ray)
    wanted = Sign.POSITIVE if strict and not leads else Sign.NONNEGATIVE
    rises = None if begins is None else relation(prover, third, wanted, ray)
    if begins is None or rises is None:
        return None
    return (
        step("The second derivative by {}, times {}, starts from {} at {}.", x, x**3, start, equation(x, 0)),
        *indented(begins),
        step("Its slope is {} times the third derivative of {}, which is {}.", x**2, total, third),
        *indented(rises),
    )
