"""Implied unknowns are compared with the first sign change that a scan and Brent's method find."""

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

from symbolic.algebra.domain import Domain
from symbolic.balls import enclose, holds
from symbolic.calculus.context import Context
from symbolic.calculus.equations import solve_between
from symbolic.nodes import OdeSolution, Root

x, t, y = sp.symbols("x t y", real=True)
a, b, Q, T = sp.symbols("a b Q T", positive=True)
g = sp.Symbol("g", nonnegative=True)
POINT = {a: sp.S(4), b: sp.Rational(3, 10), g: sp.S(2), Q: sp.S(5), T: sp.S(3)}


def first_crossing(f, point):
    f = sp.lambdify(x, f.subs(point), "math")
    grid = np.linspace(1e-9, 40, 4001)
    return next(brentq(f, u, v, xtol=1e-14) for u, v in zip(grid, grid[1:], strict=False) if f(u) * f(v) <= 0)


def solved(f, high, *assumed):
    context = Context(Domain().given(*assumed))
    return solve_between(f, x, sp.S.Zero, high, context), context


def after_a_fresh_phase(join):
    decaying = (Q - a * join + a / b) * sp.exp(b * (join - x)) - a / b
    return sp.Piecewise((Q - a * x, x <= join), (decaying, True))


CLOSED = {
    "line": (Q - a * x, sp.oo),
    "stock runs out": ((Q + a / b) * sp.exp(-b * x) - a / b, sp.oo),
    "two curves meet": (Q * (1 - sp.exp(-b * x)) - a * (sp.exp(b * (T - x)) - 1), T),
    "rising demand": (Q - a * x - g * x**2 / 2, sp.oo),
    "falling demand, two positive roots": (Q - a * x + b * x**2 / 2, sp.oo),
    "out in the fresh phase": (after_a_fresh_phase(T), sp.oo),
    "out in the decaying phase": (after_a_fresh_phase(b), sp.oo),
    "logarithm": (a * sp.log(1 + b * x) - Q, sp.oo),
    "power": (Q - a * (1 + x) ** b, sp.oo),
    "a root at the open end is passed over": (x * (Q - a * x), sp.oo),
}


@pytest.mark.parametrize("name", CLOSED)
def test_closed_form(name):
    root, context = solved(*CLOSED[name])
    assert not root.has(Root)
    assert all(holds(guard, POINT) for guard in context.guards)
    assert float(enclose(root, POINT)) == pytest.approx(first_crossing(CLOSED[name][0], POINT))


@pytest.mark.parametrize("f", [Q - a * x * sp.exp(b * x), sp.exp(x) - 1 - a * x, (x - a) * (x - Q)], ids=str)
def test_otherwise_the_first_root_stays_implied(f):
    root, _ = solved(f, sp.oo)
    assert root.has(Root)
    assert float(enclose(root, POINT)) == pytest.approx(first_crossing(f, POINT))


def test_the_quadratic_formula_holds_when_the_trend_is_zero():
    root, _ = solved(*CLOSED["rising demand"])
    assert root.subs(g, 0) == Q / a


def test_a_stock_that_only_touches_zero():
    root, _ = solved((Q - a * x) ** (1 / (1 - b)), sp.oo, b < 1)
    assert root == Q / a


def test_a_root_outside_its_range_is_guarded():
    _, context = solved(Q - a * x, T)
    assert any(holds(guard, POINT | {T: 1}) is False for guard in context.guards)


def test_no_root_is_guarded():
    _, context = solved(*CLOSED["falling demand, two positive roots"])
    assert any(holds(guard, POINT | {Q: 100}) is False for guard in context.guards)


def test_a_root_that_the_ends_enclose_needs_no_guard():
    assert solved(*CLOSED["two curves meet"])[1].guards == []


def test_time_for_a_stock_with_no_closed_form_to_reach_a_level():
    stock = OdeSolution(sp.Lambda((t, y), -a * y / (b + y)), 0, Q, x)
    root, _ = solved(stock - 1, sp.oo)
    assert not root.has(Root, OdeSolution)
    assert float(enclose(root, POINT)) == pytest.approx((5 - 1 + 0.3 * np.log(5)) / 4)


def test_a_level_beyond_a_rest_point_is_never_reached():
    stock = OdeSolution(sp.Lambda((t, y), -((y - 2) ** 3) - (y - 2)), 0, Q, x)
    assert solved(stock - 1, T)[0].has(Root)
