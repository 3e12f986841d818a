"""A condition all along a range. The lengths are worked out by hand."""

import pytest
import sympy as sp

from symbolic.balls import enclose, holds

t, T = sp.symbols("t T", positive=True)
AT = {T: sp.Rational(11, 10)}


def breach(condition, low=0, high=T):
    return sp.Integral(sp.Piecewise((0, condition), (1, True)), (t, low, high))


@pytest.mark.parametrize(
    "condition",
    [
        t**2 - t + 0.3 > 0,
        sp.exp(T - t) - 1 >= 0,
        sp.sin(t) * (T - t) > 0,
        sp.Or(t < 1, t**2 > 0.5),
        sp.And(t <= T, sp.Ne(t, 5)),
    ],
    ids=str,
)
def test_a_condition_that_holds_throughout_fails_on_no_length(condition):
    assert enclose(breach(condition), AT).is_zero()
    assert holds(sp.Le(breach(condition), 0, evaluate=False), AT) is True


@pytest.mark.parametrize(
    ("condition", "length"),
    [(t <= 1, 0.1), ((t - 0.5) ** 2 >= sp.Rational(1, 10**8), 2e-4), (t * (t - T) >= 0, 1.1)],
    ids=str,
)
def test_a_stretch_that_fails_is_measured(condition, length):
    assert float(enclose(breach(condition), AT)) == pytest.approx(length, rel=1e-9)
    assert holds(sp.Le(breach(condition), 0, evaluate=False), AT) is False


def test_an_endless_range_can_only_be_shown_to_fail():
    assert holds(sp.Le(breach(t < 7, 0, sp.oo), 0, evaluate=False), {}) is False
    assert holds(sp.Le(breach(t < 10**9, 0, sp.oo), 0, evaluate=False), {}) is None
