"""Closed forms are compared with SciPy's quadrature of the integrand as it was written."""

import itertools
import math
import random

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import is_zero
from symbolic.balls import enclose, holds
from symbolic.calculus.context import Context
from symbolic.calculus.integrals import integrate

x, u, p, q, low, high = sp.symbols("x u p q low high", real=True)
a, b, T = sp.symbols("a b T", positive=True)
POINT = {a: sp.Rational(7, 10), b: sp.Rational(13, 10), T: sp.Rational(9, 10)}


def by_quadrature(body, start, end, point):
    """NaN where the integrand leaves the reals or the integral does not converge."""
    f = sp.lambdify(x, body.subs(point), "numpy")
    start, end = (float(sp.S(e).subs(point)) for e in (start, end))
    with np.errstate(all="ignore"):
        value, _, _, *trouble = quad(
            lambda s: float(f(np.float64(s))), start, end, full_output=True, limit=200
        )
    return math.nan if trouble else value


CLOSED = {
    "polynomial times exponential": (x**3 * sp.exp(-a * x), 0, T),
    "two rates": (sp.exp(a * x) * (sp.exp(b * (T - x)) - 1), 0, T),
    "symbolic power": (x ** (a - 1), 0, T),
    "power of a line": ((1 + b * x) ** a * x, 0, T),
    "power of a power": (((b * (T - x)) ** (1 / a)) ** b, 0, T),
    "Euler's beta": (x ** (a - 1) * (b * T - b * x) ** b, 0, T),
    "Weibull": (x ** (b - 1) * sp.exp(a * x**b), 0, T),
    "Gaussian": (x**2 * sp.exp(-a * x**2 + b * x), 0, T),
    "linear decay": ((1 + x) * sp.exp(a * x + b * x**2 / 2), 0, T),
    "backlog": (x / (1 + a * (T - x)), 0, T),
    "two lines": (1 / ((1 + a * x) * (2 + b * x) ** 2), 0, T),
    "expiry": ((1 + T - x) * sp.log(1 + T - x), 0, T),
    "logarithm from zero": (x * sp.log(x) ** 2, 0, T),
    "seasonal": (x * sp.exp(a * x) * sp.sin(b * x), 0, T),
    "logistic": (1 / (1 + b * sp.exp(-a * x)), 0, T),
    "log-logistic": (x ** (b - 1) / (1 + a * x**b), 0, T),
    "arctangent": (1 / (a + b * x**2), 0, T),
    "tail": (x**2 * sp.exp(-a * x), T, sp.oo),
    "whole line": (sp.exp(-a * x**2 + x), -sp.oo, sp.oo),
    "ramp": (sp.Min(x, a) * sp.exp(b * x), 0, T),
    "kink, backwards": (sp.Abs(x - a), T, 0),
    "end with cases": (sp.Max(T - x, 0), a, sp.Max(a, T)),
}


@pytest.mark.parametrize("name", CLOSED)
def test_closed_form(name):
    body, start, end = map(sp.S, CLOSED[name])
    context = Context()
    result = integrate(body, x, start, end, context)
    assert not result.has(sp.Integral)
    assert all(holds(guard, POINT) for guard in context.guards)
    assert float(enclose(result, POINT)) == pytest.approx(by_quadrature(body, start, end, POINT), rel=1e-7)


def test_an_integral_with_no_closed_form_stays():
    body = b * sp.exp(a * x**b) / (1 + x)
    result = integrate(body, x, sp.S.Zero, T, Context())
    assert result.has(sp.Integral)
    assert float(enclose(result, POINT, bits=30)) == pytest.approx(by_quadrature(body, 0, T, POINT), rel=1e-7)


def test_a_delayed_power_is_counted_from_its_start():
    delayed = integrate(sp.exp((x - a) ** b), x, a, a + T, Context())
    assert is_zero(delayed - integrate(sp.exp(x**b), x, sp.S.Zero, T, Context()))


def test_a_divisor_that_the_body_cancels_stays_inside():
    result = integrate(b * (sp.exp(a * x) - 1) / (a * (1 + x)), x, sp.S.Zero, T, Context())
    assert result.as_independent(sp.Integral, as_Add=False)[0] == b


def test_a_discounted_backlog_takes_the_form_that_authors_print():
    backlog = (sp.log(1 + b * T) - sp.log(1 + b * (T - x))) / b
    held = integrate(backlog * sp.exp(-a * x), x, sp.S.Zero, T, Context())
    printed = sp.Integral((sp.exp(-a * x) - sp.exp(-a * T)) / (a * (1 + b * (T - x))), (x, 0, T))
    assert is_zero(held - printed)


@pytest.mark.parametrize(("first", "last"), [(x, T), (sp.S.Zero, x), (a, x), (x, x + a)])
def test_a_double_integral_becomes_single(first, last):
    result = integrate(
        sp.exp(-a * x) * sp.Integral(sp.exp(u**3), (u, first, last)), x, sp.S.Zero, T, Context()
    )
    assert not any(
        node.function.has(sp.Integral) or len(node.limits) > 1 for node in result.atoms(sp.Integral)
    )
    ends = sp.lambdify(x, [first.subs(POINT), last.subs(POINT)])
    expected = quad(lambda s: math.exp(-0.7 * s) * quad(lambda v: math.exp(v**3), *ends(s))[0], 0, 0.9)[0]
    assert float(enclose(result, POINT, bits=30)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("assumed", "body", "expected"),
    [
        (sp.Eq(a, b), sp.exp((a - b) * x), T),
        (sp.Eq(p, 0), x * sp.exp(p * x), T**2 / 2),
        (sp.Eq(p, -1), (1 + x) ** p, sp.log(1 + T)),
    ],
)
def test_an_assumed_equation_selects_the_special_case(assumed, body, expected):
    assert integrate(body, x, sp.S.Zero, T, Context(Domain().given(assumed))) == expected


def value_where_defined(result, context, point):
    """The number that a verdict could rest on: None unless the guards hold and the formula is finite."""
    if not all(holds(guard, point) for guard in context.guards):
        return None
    value = enclose(result, point, bits=30)
    return float(value) if value.is_finite() else None


@pytest.mark.parametrize(
    ("body", "point"),
    [
        (1 / x**2, {low: -1, high: 1}),
        (1 / x, {low: -1, high: 2}),
        (1 / ((x - p) * (x - q)), {low: 0, high: 1, p: -1, q: sp.S.Half}),
        (x**p, {low: 0, high: 1, p: -2}),
        (sp.sqrt(x) * sp.sqrt(x + 1) ** 2, {low: -1, high: 1}),
        (1 / (sp.exp(x) - 1) ** 2, {low: -1, high: 1}),
    ],
    ids=str,
)
def test_a_divergent_or_complex_integral_gets_no_value(body, point):
    context = Context()
    assert value_where_defined(integrate(body, x, low, high, context), context, point) is None


FACTORS = [
    *(x, x**2, 1 + p * x, sp.exp(p * x), sp.exp(-q * x), sp.exp(-a * x**2), sp.cos(q * x)),
    *(
        1 / (1 + p * x),
        1 / (x - q) ** 2,
        sp.sqrt(x + q),
        (x + 2) ** p,
        sp.log(q - x),
        1 / (2 + sp.exp(p * x)),
    ),
    *(sp.Max(x - p, 1), sp.Piecewise((1, x < q), (x, True))),
]
PRODUCTS = random.Random(1).sample(list(itertools.combinations(FACTORS, 2)), 12)
PRODUCTS += [(sp.log(q - x), other) for other in (sp.exp(p * x), sp.cos(q * x))]


@pytest.mark.parametrize("factors", PRODUCTS, ids=str)
def test_no_wrong_value_at_zero_equal_or_negative_rates(factors):
    body, context, chance = sp.Mul(*factors), Context(), random.Random(2)
    result = integrate(body, x, low, high, context)
    points = [{p: sp.S.Half, q: sp.S(3), low: sp.S(0), high: sp.S(1), a: sp.S(1)}]
    for _ in range(12):
        rates = {s: sp.Rational(chance.randint(-2, 2)) for s in (p, q)}
        ends = {
            low: sp.Rational(chance.randint(-4, 4) * 2 + 1, 7),
            high: sp.Rational(chance.randint(1, 20) * 3 + 1, 18),
        }
        points.append(rates | ends | {a: sp.S.One})
    values = [value_where_defined(result, context, point) for point in points]
    assert values[0] is not None
    for point, value in zip(points, values, strict=True):
        if value is not None:
            assert value == pytest.approx(by_quadrature(body, low, high, point), rel=1e-6, abs=1e-7), point
