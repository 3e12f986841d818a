"""Integrals, sums, roots and ODEs at their hard cases, against closed forms."""

import math

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from sympy import Integral, Lambda, Sum, exp, oo

from numeric import lambdify, lambdify_derivatives
from numeric.graph.nodes import Graph
from numeric.stable.fingerprints import Fingerprints
from numeric.stable.series import series
from symbolic.nodes import OdeSolution, Root

x, t, y, k = sp.symbols("x t y k", real=True)
nan = math.nan
CASES = {
    "any scale": (Integral(t**2 * exp(-x * t), (t, 0, oo)), [1e-6, 1, 1e6], [2e18, 2, 2e-18]),
    "far bell": (Integral(exp(-((t - x) ** 2)), (t, -oo, oo)), [0, -500], [math.sqrt(math.pi)] * 2),
    "slow tail": (Integral(1 / (1 + t**2), (t, x, oo)), [0, 1], [math.pi / 2, math.pi / 4]),
    "curved kink": (Integral(abs(t**2 - x), (t, 0, 2)), [2], [(8 * math.sqrt(2) - 4) / 3]),
    "jump": (Integral(sp.Piecewise((t, t < x), (0, True)), (t, 0, 1)), [1e-6, 2], [5e-13, 0.5]),
    "singular end": (Integral(t ** (x - 1), (t, 0, 1)), [0.3, 0], [1 / 0.3, nan]),
    "divergent tail": (Integral(t**-x, (t, 1, oo)), [3, 1], [0.5, nan]),
    "backwards": (Integral(exp(t), (t, 0, x)), [-1, 0, nan], [math.expm1(-1), 0, nan]),
    "nested": (Integral(y * t, (y, 0, t), (t, 0, x)), [2], [2]),
    "untaken": (sp.Piecewise((Sum(1 / k, (k, 1, 10**x)), x < 1), (7, True)), [0, 15], [1, 7]),
    "slow series": (Sum(k**-x, (k, 1, oo)), [2], [math.pi**2 / 6]),
    "both ways": (Sum(x ** abs(k), (k, -oo, oo)), [0.5], [3]),
    "product": (sp.Product(k, (k, 1, x)), [0, 5], [1, 120]),
    "first root": (Root(Lambda(t, (t - x) * (t - 3)), 0, 5), [1, 4, 1e-12], [1, 3, 1e-12]),
    "no root": (Root(Lambda(t, t**2 - x), 0, 2), [-1, 4, 9], [nan, 2, nan]),
    "pole before the root": (Root(Lambda(t, 1 / (t - x) - 1), 0, 5), [1.1], [2.1]),
    "underflow is no root": (Root(Lambda(t, exp(-t)), 0, x), [700, 1000, 1e9, math.inf], [nan] * 4),
    "a jump is no root": (Root(Lambda(t, sp.floor(t) - x), 0, 9), [2.5, 2], [nan, 2]),
    "rounding is no root": (Root(Lambda(t, 1 - sp.cos(t) - t**2 / x), 0, 4), [math.pi**2 / 2], [math.pi]),
    "peak beyond reach": (Sum(1 / k**2 + exp(-((k - x) ** 2)), (k, 1, oo)), [1e9], [nan]),
    "terms that do not fall": (Sum((-1) ** k * (x + 1 / k), (k, 1, oo)), [0, 1], [-math.log(2), nan]),
    "pole inside": (Integral(1 / (t - x), (t, 0, 1)), [0.5, 0.3, 2], [nan, nan, -math.log(2)]),
    "shared solution": (
        OdeSolution(Lambda((t, y), 1 - y), 0, 0, x),
        [1e-9, 9, 0, -3],
        -np.expm1([-1e-9, -9, 0, 3]),
    ),
    "kinked slope": (OdeSolution(Lambda((t, y), sp.Max(t - 0.3, 0)), 0, 1, x), [0.2, 1.3], [1, 1.5]),
    "singular slope": (OdeSolution(Lambda((t, y), -1 - y / (2 * sp.sqrt(t))), x, 0, 0), [1], [2]),
    "blow-up": (OdeSolution(Lambda((t, y), y**2), 0, 1, x), [0.5, 2], [2, nan]),
}


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    expr, points, wanted = CASES[name]
    assert_allclose(lambdify([x], expr, checked=False)(np.array(points)), wanted, rtol=1e-13)


def test_many_points_go_in_blocks():
    rates = np.linspace(1, 2, 1200).reshape(30, 40)
    assert_allclose(
        lambdify([x], Integral(exp(x * t), (t, 0, 1)))(rates), np.expm1(rates) / rates, rtol=1e-14
    )


@pytest.mark.parametrize(
    ("expr", "closed"),
    [
        (Integral(sp.Max(t - x, 0) * exp(-t), (t, 0, oo)), exp(-x)),
        (Root(Lambda(t, t**3 - x), 0, 2), sp.cbrt(x)),
        (OdeSolution(Lambda((t, y), -x * y**2), x, 1, 2), 1 / (1 + x * (2 - x))),
    ],
)
def test_derivatives(expr, closed):
    wanted = [float(closed.diff(x, order).subs(x, 0.5)) for order in range(3)]
    assert_allclose(lambdify_derivatives([x], expr, [x], 2)(0.5), wanted, rtol=1e-12)


def test_sympys_second_derivative_of_a_kink_keeps_its_impulse():
    shortage = Integral(sp.Max(t - x, 0) * exp(-t), (t, 0, oo))
    assert lambdify([x], shortage.diff(x, 2))(0.5) == pytest.approx(math.exp(-0.5), rel=1e-14)


def test_a_logarithmic_series_at_its_singular_point_has_a_fingerprint():
    graph = Graph()
    pole = series("log_series", 1, [graph.const(-1), graph.const(-1)])
    assert not Fingerprints().is_zero(pole)


def test_derivative_of_a_sum_of_geometric_sums():
    c, d = sp.symbols("c d", positive=True)
    n = sp.Symbol("n", integer=True)
    ratio = c / d
    closed = (n - ratio**2 * (1 - ratio**n) / (1 - ratio)) / (1 - ratio)
    direct = sum(ratio**i for j in range(1, 5) for i in range(j + 1))
    function = lambdify([c, d, n], closed.diff(d))
    for point in ({c: 2, d: 3}, {c: 1 + sp.S(2) ** -30, d: 1}):
        assert_allclose(function(float(point[c]), point[d], 4), float(direct.diff(d).subs(point)), rtol=1e-12)


def test_a_failed_rewriting_leaves_the_plain_form(monkeypatch):
    def fail(roots):
        raise ValueError("no stable form")

    monkeypatch.setattr("numeric.stable.factored", fail)
    assert_allclose(lambdify([x], (exp(x) - 1) / x)([1e-9, 0]), [1 + 5e-10, 1], rtol=1e-15)
