"""`symbolic.prove`, on SymPy's own objects."""

import pytest
import sympy as sp

from symbolic import InputError, prove

x, y, theta = sp.symbols("x y theta", positive=True)
u, t = sp.symbols("u t")
k, n = sp.symbols("k n", positive=True, integer=True)


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        (sp.exp(x) > 1 + x, [], "proved"),
        (sp.exp(u) > 1 + u, [], "refuted"),
        (sp.exp(u) > 1 + u, [u < 0], "proved"),
        (sp.Eq(sp.sqrt(u**2), u), [], "refuted"),
        (sp.Eq(sp.sqrt(u**2), u), [u >= 0], "proved"),
        (x**2 > y**2, [x > y], "proved"),
        (sp.Eq(0.1 * x + 0.2 * y, (x + 2 * y) / 10), [], "proved"),
        (sp.Eq(sp.Integral(sp.exp(-t), (t, 0, x)), 1 - sp.exp(-x)), [], "proved"),
        (sp.Eq(sp.Sum(k, (k, 1, n)), n * (n + 1) / 2), [], "proved"),
        (sp.Eq(sp.Derivative(x * sp.log(x), x), sp.log(x)), [], "refuted"),
        (sp.Eq(sp.Limit((sp.exp(theta * x) - 1) / theta, theta, 0), x), [], "proved"),
        (sp.And(sp.log(1 + x) < x, sp.log(1 + x) > x - x**2), [], "proved"),
        (sp.Eq(sp.sqrt(2.0 * x), sp.sqrt(2 * x)), [], "undecided"),
        (sp.Eq(sp.sqrt(2.1 * x), sp.sqrt(2 * x)), [], "refuted"),
        (x > 0, [], "proved"),
        (x < 0, [], "refuted"),
        ("convex(A/T + h*T, T)", [], "proved"),
    ],
    ids=str,
)
def test_verdicts(claim, assume, verdict):
    assert prove(claim, assume=assume).verdict == verdict


def test_small_symbols_allow_a_truncation():
    assert prove(sp.Eq(sp.exp(theta * x), 1 + theta * x), small=[theta]).order == 1


@pytest.mark.parametrize(
    "assume", [[x > 2, x < 1], [sp.exp(x) < 1 + x], [n > 1.2, n < 1.8], [x > y, y > x]], ids=str
)
def test_assumptions_that_no_point_meets_are_an_error(assume):
    with pytest.raises(InputError, match="no point meets"):
        prove(x + y > n, assume=assume)


def test_pythons_own_equality_is_explained():
    with pytest.raises(InputError, match="sympy.Eq"):
        prove(x + x == y)


def test_the_time_limit_gives_undecided():
    judgement = prove("convex((exp(a*x) - 1 - a*x)/(x*log(1 + x + a)) + x^x^x, x)", seconds=0.001)
    assert judgement.verdict == "undecided" and "time limit" in judgement.reason
