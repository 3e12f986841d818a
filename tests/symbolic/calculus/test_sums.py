"""Closed forms of sums against adding the terms up."""

import math
from fractions import Fraction

import pytest
import sympy as sp

from symbolic.balls import enclose, holds
from symbolic.model import Declaration, Model
from symbolic.nodes import value_at

DOMAINS = {
    "m": "integer",
    "n": "integer",
    "j": "nonnegative integer",
    "q": "real",
    "x": "positive",
    "y": "real",
}
MODEL = Model([Declaration(name, domain=domain) for name, domain in DOMAINS.items()])
TERMS = {
    "1": lambda k: 1,
    "k^3 - 2*k": lambda k: k**3 - 2 * k,
    "q^k": lambda k: (-0.75) ** k,
    "k^2*q^(2*k + 1)": lambda k: k**2 * (-0.75) ** (2 * k + 1),
    "(3 - k)*exp(-x*k)": lambda k: (3 - k) * math.exp(-2.5 * k),
    "(-1)^k*k": lambda k: (-1) ** k * k,
    "max(k - y, 0)": lambda k: max(k - 1.5, 0),
    "min(k, 2)*2^k": lambda k: min(k, 2) * 2.0**k,
    "abs(k - 1)": lambda k: abs(k - 1),
    "cases(k < 2, k, k = 2, 7, 1)": lambda k: k if k < 2 else 7 if k == 2 else 1,
    "cases(2*k >= 3, 1, 0)": lambda k: 2 * k >= 3,
}


def point(**values):
    values = {"q": "-0.75", "x": "2.5", "y": "1.5"} | values
    return {MODEL[name]: sp.Rational(Fraction(value)) for name, value in values.items()}


def value(derived, **values):
    assert all(holds(guard, point(**values)) for guard in derived.guards)
    return float(enclose(derived.value, point(**values)))


@pytest.mark.parametrize("term", TERMS)
def test_a_closed_form_holds_for_every_pair_of_ends(term):
    derived = MODEL.expression(f"sum({term}, k, m, n)")
    assert not derived.value.has(sp.Sum)
    for low in range(-2, 5):
        for high in range(-3, 6):
            expected = sum(map(TERMS[term], range(low, high + 1)))
            assert value(derived, m=low, n=high) == pytest.approx(expected, abs=1e-9), (low, high)


@pytest.mark.parametrize(
    ("term", "function"),
    [
        ("x^k/factorial(k)", lambda k: 2.5**k / math.factorial(k)),
        ("k^2*x^k/factorial(k + 2)", lambda k: k**2 * 2.5**k / math.factorial(k + 2)),
        ("(k + 1)*q^k", lambda k: (k + 1) * (-0.75) ** k),
    ],
)
def test_heads_and_tails_of_a_series(term, function):
    head, tail = (MODEL.expression(f"sum({term}, k, {ends})") for ends in ("0, j - 1", "j, oo"))
    for j in (0, 1, 6):
        assert value(head, j=j) == pytest.approx(sum(map(function, range(j))), abs=1e-12)
        assert value(tail, j=j) == pytest.approx(sum(map(function, range(j, 150))))


def test_a_rational_term_telescopes():
    assert MODEL.expression("sum(1/(k*(k + 1)), k, 1, oo)").value == 1
    assert value(MODEL.expression("sum(1/(k*(k + 2)), k, 1, j)"), j=3) == pytest.approx(
        1 / 3 + 1 / 8 + 1 / 15
    )


def test_a_pole_in_the_range_is_not_telescoped_over():
    assert MODEL.expression("sum(1/((k - 3)*(k - 4)), k, 1, j)").value.has(sp.Sum)


@pytest.mark.parametrize("ratio", ["1", "-1", "2"])
def test_a_geometric_series_is_defined_only_where_it_converges(ratio):
    guards = MODEL.expression("sum(q^k, k, 0, oo)").guards
    assert not all(holds(guard, point(q=ratio)) for guard in guards)


@pytest.mark.parametrize("term", ["1/k", "k", "1"])
def test_a_divergent_series_gets_no_value(term):
    assert MODEL.expression(f"sum({term}, k, 1, oo)").value.has(sp.Sum)


def test_a_guard_on_the_term_must_hold_at_every_term():
    derived = MODEL.expression("sum(sqrt(y - k)^2, k, 0, j)")
    assert value(derived, j=1) == 2
    assert not all(holds(guard, point(j=2)) for guard in derived.guards)


def test_nested_sums():
    derived = MODEL.expression("sum(sum(i*k, i, k, j), k, 1, j)")
    assert value(derived, j=5) == sum(i * k for k in range(1, 6) for i in range(k, 6))


@pytest.mark.parametrize("low", [0, 1])
@pytest.mark.parametrize("power", [0, 1, 2])
def test_the_binomial_theorem(low, power):
    derived = MODEL.expression(f"sum(k^{power}*binomial(j, k)*q^k*x^(j - k), k, {low}, j)")
    assert not derived.value.has(sp.Sum)
    for j in range(5):
        terms = (k**power * math.comb(j, k) * (-0.75) ** k * 2.5 ** (j - k) for k in range(low, j + 1))
        assert value(derived, j=j) == pytest.approx(sum(terms), abs=1e-12)


def test_a_zero_does_not_swallow_a_power_of_a_pole():
    x, y, j = (MODEL[name] for name in "xyj")
    assert value_at(y * (x / y) ** (j + 1), {y: 0}) is None
