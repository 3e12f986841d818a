"""Roots beside an end of their range, and the far tails of the gamma distribution."""

import mpmath as mp
import pytest
import sympy as sp

from symbolic.balls import enclose
from symbolic.nodes import GammaP, Root

x = sp.Symbol("x", real=True)
a = sp.Symbol("a", positive=True)
TINY = sp.Rational(1, 10**20)


def root(f, low=0, high=10**9):
    return Root(sp.Lambda(x, f), low, high)


@pytest.mark.parametrize(
    ("f", "low", "at", "expected"),
    [
        (1 - sp.exp(-x) - x / (1 + a), 0, TINY, 2e-20),
        ((x - a) * (x - 1) * sp.exp(x) / x, 0, TINY, 1e-20),
        (x**2 * (x - a) * (x - 1), 0, TINY, 1e-20),
        ((sp.exp(x) - 1 - x) * (x - a), 0, sp.Rational(1, 3), 1 / 3),
        (sp.log(x / a) * (x - 1), 0, TINY, 1e-20),
        (x * sp.log(x) - a * x**2 + x**2 / 2, 0, sp.S.Half, 1),
        (sp.sqrt(x) - a * x, 0, sp.Rational(1, 3), 9),
        (x**a - 3 * x, 0, sp.S.Half, 1 / 9),
        ((x**2 - a**2) * (x - 2), a, sp.Rational(1, 10), 2),
        (sp.sin(x - a), a, sp.Rational(1, 10), 0.1 + mp.pi),
    ],
    ids=str,
)
def test_the_first_root_above_an_open_end_is_found(f, low, at, expected):
    assert float(enclose(root(f, low), {a: at})) == pytest.approx(float(expected), rel=1e-9, abs=0)


def test_a_root_too_near_the_end_is_never_stepped_over():
    found = enclose(root(x * (x - a) * (x - 1)), {a: TINY**20})
    assert not found.is_finite() or found < 1e-300


def test_a_root_counts_at_the_upper_end_and_not_past_it():
    third = {a: sp.Rational(1, 3)}
    assert float(enclose(root(x**3 - a**3, 0, a), third)) == pytest.approx(1 / 3)
    assert not enclose(root(x**3 - a**3 - TINY, 0, a), third, bits=10).is_finite()


def test_a_range_that_is_reversed_or_undefined_holds_no_root():
    assert not enclose(root(x - 2, 3, 1), {}).is_finite()
    assert not enclose(root(x - 2, 0, sp.log(a - 2)), {a: 1}).is_finite()


@pytest.mark.parametrize("order", [501, sp.Rational(2001, 2)])
@pytest.mark.parametrize("level", [3, 480, 501, 1000, 1100, 3000])
def test_gamma_functions_of_a_high_order_agree_with_mpmath(order, level):
    with mp.workdps(40):
        lower = mp.gammainc(float(order), 0, level, regularized=True)
        upper = mp.gammainc(float(order), level)
        for formula, expected in ((GammaP(a, x), lower), (sp.uppergamma(a, x), upper)):
            found = mp.mpf(enclose(formula, {a: order, x: level}, bits=100).mid().str(35, radius=False))
            assert abs(found / expected - 1) < 1e-28


@pytest.mark.parametrize("order", [2, 7, 29])
@pytest.mark.parametrize("level", ["1/1000000", "1/3", "70/3", "900"])
def test_an_erlang_distribution_keeps_its_digits_in_both_tails(order, level):
    level = sp.Rational(level)
    found = enclose(GammaP(a, x), {a: order, x: level}, bits=60)
    with mp.workdps(40):
        expected = mp.gammainc(order, 0, mp.mpf(level.p) / level.q, regularized=True)
        assert abs(mp.mpf(found.mid().str(30, radius=False)) / expected - 1) < 1e-17
