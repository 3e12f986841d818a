"""Using equations that no symbol can be solved for, such as the first-order conditions of a cost."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symbolic.algebra.normal import hides_zero
from symbolic.errors import InputError
from symbolic.nodes import GammaP
from symbolic.normal.field import Polynomial
from symbolic.normal.form import NormalForm
from symbolic.normal.signs import Oracle, Sign

MOST_TERMS = 400
HIGHEST_DEGREE = 6
# Their normal forms may be undefined where they are not, or may take a sum apart into ones that diverge.
UNFAITHFUL = (sp.gamma, sp.factorial, sp.binomial, GammaP, sp.LambertW, sp.Sum, sp.Integral)


def follows(expr: sp.Expr, zeros: Sequence[sp.Expr], sign: Oracle) -> bool:
    """True only where the expression is proved zero wherever it is defined and all the `zeros` are."""
    parts = (expr, *zeros)
    # A single point of an equation is not reached by continuity, so every form has to be defined there.
    if not zeros or any(hides_zero(part, sign) or part.has(*UNFAITHFUL) for part in parts):
        return False
    form = NormalForm(sign)
    try:
        return form.run(lambda: _eliminated(form, [form.settled(form.of(part)).top for part in parts]))
    except InputError:
        return False


def _eliminated(form: NormalForm, polynomials: list[Polynomial]) -> bool:
    """Solve each equation in turn for a generator, and put that into the target and the other equations."""
    target, *equations = polynomials
    while equations and not target.is_zero():
        equation = equations.pop(0)
        if max(len(target), len(equation)) > MOST_TERMS:
            return False
        place = _solvable(form, equation)
        if place is not None:
            target, *equations = (_without(form, p, equation, place) for p in (target, *equations))
    return bool(target.is_zero())


def _solvable(form: NormalForm, equation: Polynomial) -> int | None:
    """A generator in which the equation is linear, with a slope that is never zero."""
    for place, degree in enumerate(equation.degrees()):
        if degree == 1 and Sign.ZERO not in form.sign(form.polynomial(equation.derivative(place))):
            return place
    return None


def _without(form: NormalForm, p: Polynomial, equation: Polynomial, place: int) -> Polynomial:
    """What is left of p, times a power of the equation's slope."""
    if not 0 < p.degrees()[place] <= HIGHEST_DEGREE or len(p) > MOST_TERMS:
        return p
    return form.settled(form.whole(p.resultant(equation, place))).top
