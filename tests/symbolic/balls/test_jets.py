"""Taylor forms hold the true values and derivatives, and claim no smoothness across a join."""

import random

import mpmath as mp
import pytest
import sympy as sp
from flint import arb

from symbolic.balls import precision
from symbolic.balls.evaluator import Meter
from symbolic.balls.expanding import Box, JetFunctions
from symbolic.balls.slopes import slope
from symbolic.nodes import Root

x, y = sp.symbols("x y", positive=True)
t = sp.Symbol("t", real=True)

SMOOTH = {
    "cost": ((60 + (sp.exp(x / 5) - 1 - x / 5) * 1000 * y) / (x + y), None),
    "powers": (x**y + y ** sp.Rational(-3, 2) * (x - y) ** 3, None),
    "functions": (sp.erf(x * y - 1) * sp.log(x + y**2) - sp.cos(x) ** 2, None),
    "integral": (sp.Integral(sp.cos(t * y), (t, 0, x)), sp.sin(x * y) / y),
    "root": (x * Root(sp.Lambda(t, t**3 - x - y), 0, 9), x * (x + y) ** sp.Rational(1, 3)),
}


def jet_of(expr, centre, radius):
    centres = [arb(c) for c in centre]
    with precision(50):
        return JetFunctions([x, y], Meter())[expr](Box(centres, [arb(c, radius) for c in centre]))


@pytest.mark.parametrize("name", SMOOTH)
@pytest.mark.parametrize("radius", [0.25, 0.001])
def test_bounds_hold_all_over_the_box(name, radius):
    expr, closed = SMOOTH[name]
    function = sp.lambdify([x, y], closed or expr, "mpmath")
    jet, chance = jet_of(expr, (1.25, 0.75), radius), random.Random(1)
    bounds = {(0, 0): jet.range, (1, 0): jet.slopes[0], (0, 1): jet.slopes[1]}
    bounds |= {(2, 0): jet.bends[0, 0], (1, 1): jet.bends[1, 0], (0, 2): jet.bends[1, 1]}
    corners = [(a, b) for a in (-1, 1) for b in (-1, 1)]
    for a, b in [*corners, *((chance.uniform(-1, 1), chance.uniform(-1, 1)) for _ in range(4))]:
        for order, ball in bounds.items():
            assert ball.is_finite()
            with mp.workdps(30):
                true = mp.diff(function, (1.25 + a * radius, 0.75 + b * radius), order)
            assert ball.overlaps(arb(float(true), 1e-14 * abs(float(true))))


def test_terms_that_cancel_do_not_widen_the_range():
    rate = sp.Rational(1, 1000)
    jet = jet_of((sp.exp(rate * x) - 1 - rate * x) / rate**2, (1, 1), 0.01)
    assert jet.range.rad() < 0.011


@pytest.mark.parametrize(
    "expr",
    [sp.Abs(x - 1), sp.Max(x, 1), sp.floor(x), sp.Piecewise((x, x < 1), (x + 1, True))],
)
def test_no_slope_is_claimed_across_a_join(expr):
    assert not jet_of(expr, (1, 1), 0.1).slopes[0].is_finite()
    assert jet_of(expr, (1.5, 1), 0.1).slopes.get(0, arb(0)).is_finite()


def test_an_integral_has_no_curvature_where_its_end_crosses_a_jump():
    jet = jet_of(sp.Integral(sp.Piecewise((1, t < 1), (2, True)), (t, 0, x)), (1, 1), 0.1)
    assert not jet.bends[0, 0].is_finite()


@pytest.mark.parametrize("expr", [expr for expr, closed in SMOOTH.values() if closed is None])
def test_slope_agrees_with_sympy(expr):
    point = {x: 1.3, y: 0.4}
    assert float(slope(expr, x).subs(point)) == pytest.approx(float(expr.diff(x).subs(point)), rel=1e-12)
