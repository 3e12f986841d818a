"""Values, gradients and Hessians against mpmath at 300 digits, where cancellation costs nothing."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sympy import erfi, exp, log, sqrt

from numeric import lambdify, lambdify_derivatives
from symbolic.nodes import Root

a, b, T, c = ARGS = sp.symbols("a b T c", positive=True)
x = sp.Symbol("x")
RATES = [-0.3, 0, 1e-14, 1e-7, 0.2, 2.9, 100]
LOT = (exp(a * T) - 1) / a
STABLE = {
    "constant decay": sp.expand((60 + 12000 * (LOT - T) / a + c * 1000 * (LOT - T)) / T),
    "hyperbolic backlog": c * (a * (T - b) - log(1 + a * T - a * b)) / a**2,
    "exponential backlog": (1 - exp(-a * T) * (1 + a * T)) / a**2,
    "annuity": (1 - exp(-5 * a)) / (1 - exp(-a * T)),
    "compound interest": (1 - (1 + a) ** -T) / a,
    "power demand": (T**a - 1) / a,
    "square root": (sqrt(1 + a * T) - 1) / a,
    "linear decay": sqrt(sp.pi / a) * exp(-a * b**2) * (erfi(sqrt(a) * T) - erfi(sqrt(a) * b)),
}
TWO_RATES = {
    "equal": (exp(-a * T) - exp(-b * T)) / (b - a),
    "discounted": ((exp(a * T) - exp(-b * T)) / (a + b) - (1 - exp(-b * T)) / b) / a,
    "apart": sp.expand((LOT - T) / a + (b * T - log(1 + b * T)) / b**2),
}
NEED_THE_NET = {
    "seasonal": (1 - sp.cos(a * T)) / a**2,
    "quadratic formula": (sqrt(b**2 + a * T) - b) / a,
    "truncated mean": 1 / a - T / (exp(a * T) - 1),
}


def exact(args, exprs, points):
    """A hair's breadth from each point, which gives the limit where there is 0/0."""
    function = sp.lambdify(args, exprs, "mpmath", cse=True)
    with mpmath.workdps(300):
        hairs = [mpmath.mpf(10) ** -40 * (i + 1.3) ** 2 for i in range(len(args))]
        rows = [function(*(x + hair for x, hair in zip(point, hairs, strict=True))) for point in points]
        return np.array([[float(mpmath.re(value)) for value in row] for row in rows]).T


def check(expr, points, checked, own=True):
    slopes = [expr.diff(a), expr.diff(T)]
    exprs = [expr, *slopes, slopes[0].diff(a), slopes[0].diff(T), slopes[1].diff(T)]
    wanted, columns = exact(ARGS, exprs, points), np.array(points, float).T
    functions = [lambdify(ARGS, exprs, checked=checked)]
    functions += [lambdify_derivatives(ARGS, expr, [a, T], 2, checked=checked)] * own
    for function in functions:
        assert_allclose(function(*columns), wanted, rtol=1e-13, atol=1e-35, equal_nan=False)


@pytest.mark.parametrize("name", STABLE)
def test_stable_forms_need_no_net(name):
    check(STABLE[name], [(rate, 0.2, 0.73, 100) for rate in RATES], checked=False)


@pytest.mark.parametrize("name", TWO_RATES)
def test_two_rates_small_or_equal(name):
    rates = itertools.product([-0.3, 0, 1e-14, 0.3, 100], repeat=2)
    check(TWO_RATES[name], [(*pair, 0.73, 1) for pair in rates], checked=False)


@pytest.mark.parametrize("name", NEED_THE_NET)
def test_the_net_catches_what_no_rule_rewrites(name):
    check(NEED_THE_NET[name], [(rate, 6, 0.73, 1) for rate in RATES], checked=True, own=False)


def test_the_net_mends_only_its_own_points_of_a_large_array():
    rates = np.full((300, 100), 1.5)
    rates[7, 3], rates[299, 99] = 0, 1e-9
    wanted = np.sinc(rates / 2 / np.pi) ** 2 / 2
    assert_allclose(lambdify([a], (1 - sp.cos(a)) / a**2)(rates), wanted, rtol=1e-14)
    assert lambdify([a], (1 - sp.cos(a)) / a**2, checked=False)(1e-9) == 0


def test_the_net_gives_limits_only_where_they_exist():
    function = lambdify([a, b], [a * log(a), sp.sin(a) / a, a / b, 1 / a])
    np.testing.assert_array_equal(function(0, 0), [0, 1, np.nan, np.inf])


def test_the_net_survives_overflow_and_reaches_into_roots():
    assert lambdify([a], log(1 + exp(a)))(1000) == 1000
    time = Root(sp.Lambda(T, LOT - 2), 0, 5)
    assert lambdify([a], (time - 2) / a)(1e-12) == pytest.approx(-2 + 8e-12 / 3, rel=1e-13)


def test_vendor_buyer_at_the_papers_figures(bundled):
    model = bundled("vendor-buyer").model
    values = {"P": 19200, "D": 1000, "A": 60, "C": 600, "H_v": 6, "H_b": 12, "V_1": 2, "V_2": 2.5, "n": 3}
    values |= {"L_1": 16 / 365, "L_2": 5 / 365, "C_v": 50, "C_b": 100, "vehicle": 2}
    values |= {"theta": [0.2, 1e-9, 0], "T_v": [0.270939410845, 0.27, 0.27]}
    cost = lambdify([model[name] for name in values], model["TC"], checked=False)
    assert_allclose(
        cost(*values.values()), [8500.44993356932, 6426.7013991239409, 6426.7013888888889], rtol=1e-14
    )


PIECES = st.sampled_from(
    [exp(a * T), exp(-a * b), log(2 + a * T), 1 / (1 + a * b), sqrt(1 + a), (1 + a) ** b, T]
)
FORMULAS = st.recursive(
    PIECES,
    lambda parts: st.builds(lambda x, y, add: x + y if add else x * y, parts, parts, st.booleans()),
    max_leaves=4,
)


@settings(max_examples=15)
@given(FORMULAS)
def test_any_taylor_remainder(formula):
    remainder = (formula - formula.subs(a, 0) - a * formula.diff(a).subs(a, 0)) / a**2
    points = [(rate, 0.31, 0.73, 1) for rate in RATES]
    found = lambdify(ARGS, remainder)(*np.array(points).T)
    assert_allclose(found, exact(ARGS, [remainder], points)[0], rtol=1e-13, atol=1e-35)


def test_a_large_array_may_mix_small_and_large_rates():
    rates = np.where(np.arange(40_003) % 97 < 90, 1e-9, np.linspace(-9, 9.1, 40_003))[3:]
    found = lambdify([a, T], [LOT, exp(a * T)], checked=False)(rates, 0.7)
    assert_allclose(found, [np.expm1(rates * 0.7) / rates, np.exp(rates * 0.7)], rtol=2e-15)


@pytest.mark.parametrize(
    ("formula", "point", "wanted"),
    [
        (sp.cosh(log(x)), -2, np.nan),
        (sp.sinh(2 * log(x)), -2, np.nan),
        (sp.tanh(1 - sp.cos(x)), 1e-9, 5e-19),
        (sp.asinh(x - sp.sin(x)), 6e-9, 3.6e-26),
        (1 / sp.gamma(2 - 2 * sp.cos(x)) + sp.gamma(2 - 2 * sp.cos(x)), 1e-6, 1e12 - 0.5772 + 1 / 12),
        (1 - sp.cos(sp.Min(x - 1, sp.Rational(1, 10**10))), 1 + 1e-8, 5e-21),
    ],
)
def test_a_function_keeps_the_domain_and_the_digits_of_its_argument(formula, point, wanted):
    assert_allclose(lambdify([x], formula)(point), wanted, rtol=1e-13)


def test_an_empty_geometric_sum_is_zero_whatever_its_ratio():
    n = sp.Symbol("n", integer=True)
    total = lambdify([x, n], (1 - x**n) / (1 - x), checked=False)
    assert_allclose(total([-2, 0, -2, 1], [0, 0, 3, 4]), [0, 0, 3, 4], rtol=1e-15)
