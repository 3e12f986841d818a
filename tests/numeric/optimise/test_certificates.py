"""A certificate means the same at any scale, and is given only for a minimum that is attained."""

import pytest
import sympy as sp

from numeric.optimise import Decision, Problem, Search, minimise
from symbolic.nodes import OdeSolution

x, y, t = sp.symbols("x y t", real=True)
T = sp.Symbol("T", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
R = sp.Rational
SCALES = [R(1, 10**40), R(1, 10**14), 10**20]


def solved(objective, ranges, constraints=(), guards=()):
    decisions = tuple(Decision(symbol, sp.S(low), sp.S(high)) for symbol, (low, high) in ranges.items())
    return minimise(Search(Problem(sp.S(objective), decisions, tuple(constraints), tuple(guards))), {})


@pytest.mark.parametrize("scale", SCALES)
def test_a_narrow_well_is_found_at_any_scale(scale):
    optimum = solved(scale * ((x - 5) ** 2 - 90 * sp.exp(-(((x - R(73, 10)) * 1000) ** 2))), {x: (0, 10)})
    assert optimum.certified and float(optimum.point[x]) == pytest.approx(7.3)
    assert optimum.gap <= 1e-9 * abs(optimum.objective)


@pytest.mark.parametrize("scale", SCALES[1:])
@pytest.mark.parametrize(
    ("objective", "ranges"),
    [
        ((x**2 - 2) ** 2, {x: (0, 10)}),
        (x**2 - 2 * x / 3 + R(1, 9), {x: (0, 10)}),
        ((x - R(1, 3)) ** 4, {x: (0, 10)}),
        (100 * (y - x**2) ** 2 + (1 - x) ** 2, {x: (-3, 3), y: (-2, 2)}),
        (sp.Max(x - 3, 0), {x: (0, 10)}),
        (sp.exp(x) - 1 - x + x * y + y**2, {x: (-R(1, 3), 2), y: (-1, 3)}),
        ((x * y - 1) ** 2, {x: (R(1, 2), 3), y: (R(1, 2), 3)}),
        (sp.sqrt(x), {x: (0, 3)}),
        (sp.exp(x) - 1, {x: (0, 10)}),
        ((n / 3 - 1) ** 2, {n: (1, 10)}),
    ],
)
def test_a_minimum_of_zero_is_certified_at_any_scale(objective, ranges, scale):
    optimum = solved(scale * objective, ranges)
    assert optimum.certified, optimum.reason
    assert abs(optimum.objective) + optimum.gap <= 1e-13 * scale


def test_a_tiny_decision_does_not_widen_the_gap():
    optimum = solved((10**14 * x - 3) ** 2 * (10**14 * x - 7) ** 2 - 10**13 * x, {x: (0, 1)})
    assert not optimum.certified or (optimum.objective < -0.7 and optimum.gap < 1e-9)


def test_a_steep_objective_does_not_widen_the_gap():
    optimum = solved(10**12 * (x**2 - 2) ** 2 + 1, {x: (0, 10)})
    assert optimum.certified and optimum.gap <= 1e-9


@pytest.mark.parametrize("quotient", [(n**2 - 9) / (n - 3), n + 3])
def test_a_whole_number_at_which_a_divisor_is_zero_is_left_out(quotient):
    optimum = solved(quotient + 10 * (n - 3) ** 2, {n: (1, 10)}, [], [sp.Ne(n - 3, 0)])
    assert (optimum.certified, optimum.point[n], optimum.objective) == (True, 2, 15)


@pytest.mark.parametrize(
    "stated",
    [
        ((x - 3) ** 2 + 1, {x: (0, 10)}, [], [sp.Ne(x - 3, 0)]),
        ((x**2 - 2) ** 2 + 1, {x: (0, 10)}, [], [sp.Ne(x**2 - 2, 0)]),
        ((x - 1) ** 2 + (y - 1) ** 2 + 1, {x: (0, 3), y: (0, 2)}, [], [sp.Ne(x - y, 0)]),
        ((x - 3) ** 2 + 1, {x: (0, 10)}, [sp.Ne(x, 3)]),
        (x, {x: (0, 5)}, [x > 1]),
        (x, {x: (0, 5)}, [x**2 > 2]),
        ((x - 1) ** 6 + 1, {x: (0, 5)}, [x > 1]),
        (T + 1, {T: (0, 5)}),
        (sp.Piecewise((2 - x, x < 1), (5, True)), {x: (0, 3)}),
        (sp.floor(x) - x + 2, {x: (0, 3)}),
        (x + 1, {x: (0, 9)}, [], [sp.Ne(sp.Max(x - 3, 0), 0)]),
    ],
)
def test_a_value_that_is_only_approached_is_not_certified(stated):
    optimum = solved(*stated)
    assert not optimum.certified and "only approached" in optimum.reason
    assert all(condition.subs(optimum.point) for conditions in stated[2:] for condition in conditions)


@pytest.mark.parametrize(
    ("stated", "value"),
    [
        (((x - 3) ** 2 + 1, {x: (0, 10)}, [], [sp.Ne(x - R(301, 100), 0)]), 1),
        ((sp.Piecewise((3 - x**2, x**2 < 2), (x**2 - 1, True)), {x: (0, 3)}), 1),
        ((sp.Piecewise((1, x < 1), (2, True)), {x: (0, 3)}), 1),
        (((T - R(1, 10**6)) ** 2 + 1, {T: (0, 5)}), 1),
        (((10**14 * T - 3) ** 2 + 1, {T: (0, R(1, 10**4))}), 1),
        ((4 * 10**22 / T + T, {T: (0, sp.oo)}), 4e11),
    ],
)
def test_a_minimum_near_an_open_edge_or_far_out_is_certified(stated, value):
    optimum = solved(*stated)
    assert optimum.certified, optimum.reason
    assert optimum.objective == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize(("high", "certified"), [(2, True), (3, False)])
def test_an_ode_in_a_case_that_is_ruled_out_costs_no_certificate(high, certified):
    rest = OdeSolution(sp.Lambda((t, y), y), 0, 1, x)
    optimum = solved(sp.Piecewise((sp.exp(x), x**3 + x <= 11), (rest, True)) - 3 * x, {x: (0, high)})
    assert optimum.certified == certified
    assert float(optimum.point[x]) == pytest.approx(float(sp.log(3)))
