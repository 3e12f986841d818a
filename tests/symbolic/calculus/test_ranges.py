"""Integrals over kinks and jumps, for every order of their ends and joins."""

import itertools

import pytest
import sympy as sp
from scipy.integrate import quad

from symbolic.algebra.normal import is_zero
from symbolic.balls import enclose
from symbolic.model import Declaration, Model

MODEL = Model([*(Declaration(name, domain="real") for name in "abc"), Declaration("k"), Declaration("T")])
BODIES = {
    "max(t - c, 0)": lambda t, c: max(t - c, 0),
    "abs(c - 2*t)": lambda t, c: abs(c - 2 * t),
    "cases(t < c, 1, t^2)": lambda t, c: 1 if t < c else t**2,
    "min(t, c, 1)": lambda t, c: min(t, c, 1),
    "max(c*t - 1, 0)": lambda t, c: max(c * t - 1, 0),
    "cases(t = c, 5, 1)": lambda t, c: 1,
}


@pytest.mark.parametrize("body", BODIES)
def test_a_split_integral_matches_quadrature(body):
    closed = MODEL.expression(f"integral({body}, t, a, b)").value
    assert not closed.has(sp.Integral)
    for a, b, c in itertools.product((-2, 0, 1, 3), repeat=3):
        kinks = [c, c / 2, 1, 1 / (c or 1)]
        expected = quad(BODIES[body], a, b, args=(c,), points=kinks)[0]
        point = dict(zip(map(MODEL.get, "abc"), (a, b, c), strict=True))
        assert float(enclose(closed, point)) == pytest.approx(expected, abs=1e-9), (a, b, c)


def test_a_convolution_is_the_same_from_either_end():
    forward = MODEL.expression("integral(t^k*exp((T - t)^3), t, 0, T)").value
    backward = MODEL.expression("integral((T - t)^k*exp(t^3), t, 0, T)").value
    assert backward.has(sp.Integral)
    assert is_zero(forward - backward)
