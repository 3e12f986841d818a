"""Problems whose optima are known in closed form, and a seeded check that no certificate is false."""

import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp

from numeric.optimise import Decision, NoOptimum, Outcome, Problem, Search, minimise

x, y, z = sp.symbols("x y z", real=True)
T, Q, A, theta = sp.symbols("T Q A theta", positive=True)
n = sp.Symbol("n", integer=True, positive=True)
R = sp.Rational


def problem(objective, ranges, constraints=(), guards=()):
    decisions = tuple(Decision(symbol, sp.S(low), sp.S(high)) for symbol, (low, high) in ranges.items())
    return Problem(sp.S(objective), decisions, tuple(constraints), tuple(guards))


def solved(*stated, values=None, **options):
    return minimise(Search(problem(*stated)), values or {}, **options)


price = sp.Piecewise((10, Q < 500), (R(98, 10), True))
# The objective, ranges and constraints; then the optimum and its value.
KNOWN = {
    "inside": ((60 / T + 6000 * T, {T: (R(1, 100), 2)}), {T: 0.1}, 1200),
    "on an edge": ((60 / T + 6000 * T, {T: (R(3, 10), 2)}), {T: 0.3}, 2000),
    "pole at an end": ((60 / T + 6000 * T, {T: (0, 2)}), {T: 0.1}, 1200),
    "endless range": ((60 / T + 6000 * T, {T: (0, sp.oo)}), {T: 0.1}, 1200),
    "valley": ((100 * (y - x**2) ** 2 + (1 - x) ** 2 + 1, {x: (-3, 3), y: (-2, 2)}), {x: 1, y: 1}, 1),
    "kink": ((sp.Abs(x - R(3, 10)) + (y - x) ** 2 + 1, {x: (-2, 2), y: (-2, 2)}), {x: 0.3, y: 0.3}, 1),
    "price break": ((100000 / Q + price * (Q / 10 + 2000), {Q: (1, 5000)}), {Q: 500}, 20290),
    "full trucks": (((50 + 40 * sp.ceiling(Q / 130)) * 2000 / Q + Q, {Q: (1, 5000)}), {Q: 260}, 1260),
    "moving bound": (((x - 3) ** 2 + (y - 1) ** 2, {x: (0, y), y: (0, 5)}), {x: 2, y: 2}, 2),
    "bounds on each other": (((x - 3) ** 2 + (y - 1) ** 2, {x: (0, y), y: (x, 5)}), {x: 2, y: 2}, 2),
    "disc": (
        (x + y, {x: (-2, 2), y: (-2, 2)}, [x**2 + y**2 <= 1]),
        {x: -(0.5**0.5), y: -(0.5**0.5)},
        -(2**0.5),
    ),
    "circle": ((x + y, {x: (0, 2), y: (-2, 2)}, [sp.Eq(x**2 + y**2, 2)]), {x: 0, y: -(2**0.5)}, -(2**0.5)),
    "line": ((x**2 + 3 * y**2, {x: (0, 5), y: (0, 5)}, [sp.Eq(x + 3 * y, 2)]), {x: 0.5, y: 0.5}, 1),
    "either or": (((x - 1) ** 2, {x: (-5, 5)}, [(x <= -1) | (x >= 2)]), {x: 2}, 1),
    "many integers": ((10**7 / n + R(3, 20) * n, {n: (1, 10**6)}), {n: 8165}, 10**7 / 8165 + 0.15 * 8165),
    "integer under a real": ((T - 2 * n, {n: (1, 3 * T), T: (0, R(5, 2))}), {n: 7, T: 7 / 3}, 7 / 3 - 14),
    "integer in a sum": ((sp.Sum((x - 5) ** 3, (x, 1, n)), {n: (1, 30)}, [sp.Ne(n, 5)]), {n: 4}, -100),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_optimum_is_found_to_ten_digits_and_certified(name):
    stated, point, value = KNOWN[name]
    optimum = solved(*stated)
    assert optimum.certified, optimum.reason
    assert {s: float(optimum.point[s]) for s in point} == pytest.approx(point, rel=1e-10, abs=1e-10)
    assert optimum.objective == pytest.approx(value, rel=1e-11)
    assert 0 <= optimum.gap <= 1e-9 * abs(value)


def test_a_narrow_well_that_the_search_misses_is_found_by_the_proof():
    stated = ((T - 1) ** 2 - 5 * sp.exp(-(((T - R(271828, 10**5)) * 10**6) ** 2)), {T: (0, 4)})
    assert solved(*stated, effort=0).objective == pytest.approx(0, abs=1e-12)
    optimum = solved(*stated)
    assert optimum.certified
    assert float(optimum.point[T]) == pytest.approx(2.71828, rel=1e-10)


@pytest.mark.parametrize("rate", [0, R(1, 10**12)])
def test_a_vanishing_rate_gives_the_classic_cycle(rate):
    cost = (60 + 12000 * (sp.exp(theta * T) - 1 - theta * T) / theta**2) / T
    optimum = solved(cost, {T: (R(1, 100), 2)}, values={theta: sp.S(rate)})
    assert optimum.certified
    assert float(optimum.point[T]) == pytest.approx(0.1, rel=1e-10)


def test_many_items_under_one_budget_are_certified_by_convexity():
    sizes = sp.symbols("Q1:7", positive=True)
    cost = sum(i**2 / size for i, size in enumerate(sizes, 1))
    optimum = solved(cost, dict.fromkeys(sizes, (0, 100)), [sum(sizes) <= 42])
    assert optimum.certified and "convex" in optimum.reason
    assert [float(optimum.point[size]) for size in sizes] == pytest.approx([2, 4, 6, 8, 10, 12], rel=1e-10)


def test_a_strict_constraint_is_kept():
    optimum = solved(x, {x: (0, 5)}, [x > 1])
    assert 1 < optimum.point[x] < 1 + R(1, 10**10)


def test_an_unfinished_proof_is_not_a_certificate():
    optimum = solved(sp.sin(40 * x) * sp.sin(37 * y) + x * y / 9, {x: (-3, 3), y: (-3, 3)}, effort=5000)
    assert not optimum.certified and "not finished" in optimum.reason


def test_a_pole_that_falls_is_never_certified():
    assert not solved(x**2 - R(1, 10**9) / (x - R(1, 3)) ** 2, {x: (-1, 1)}).certified


def test_a_well_far_out_on_an_endless_range_is_not_ruled_out():
    optimum = solved(T + 1 / T - T**3 / 10**20 + T**4 / 10**32, {T: (0, sp.oo)})
    assert not optimum.certified or optimum.objective < 0


@pytest.mark.parametrize(
    ("stated", "outcome"),
    [
        ((x, {x: (0, 1)}, [sp.exp(x) >= 3]), Outcome.INFEASIBLE),
        ((n, {n: (R(5, 4), R(7, 4))}), Outcome.INFEASIBLE),
        ((sp.log(x - 5), {x: (0, 1)}, [], [x - 5 > 0]), Outcome.UNDEFINED),
        ((1 / T, {T: (1, sp.oo)}), Outcome.UNBOUNDED),
    ],
)
def test_a_problem_with_no_optimum_says_why(stated, outcome):
    with pytest.raises(NoOptimum) as caught:
        solved(*stated)
    assert caught.value.outcome == outcome


def test_no_grid_point_beats_a_certificate():
    a = sp.symbols("a:7", real=True)
    smooth = sp.sin(a[0] * x + y) * sp.cos(a[1] * y) + a[2] * x * y / 9 + sp.exp(a[3] * x / 4)
    objective = smooth + sp.Piecewise((a[4] / 5, x + y <= a[5] / 3), (0, True))
    feasible = x**2 + a[6] * y <= 3
    search = Search(problem(objective, {x: (-2, 2), y: (-2, 2)}, [feasible]))
    on_grid = sp.lambdify([x, y, *a], [objective, feasible], "numpy")
    grid, chance = np.meshgrid(*[np.linspace(-2, 2, 301)] * 2), random.Random(7)
    for _ in range(5):
        values = {symbol: R(chance.randint(-400, 400), 100) for symbol in a}
        optimum = minimise(search, values)
        heights, allowed = on_grid(*grid, *map(float, values.values()))
        assert optimum.certified
        assert optimum.objective - optimum.gap <= heights[allowed].min() + 1e-12
        assert feasible.subs(values | optimum.point)
        assert float(objective.subs(values | optimum.point)) == pytest.approx(optimum.objective, rel=1e-12)


def test_rows_are_solved_together():
    setups = np.linspace(1, 500, 2000)
    found = Search(problem(A / T + 600 * T, {T: (R(1, 10), 2)}, [T <= 300 / A - 1]))({A: setups}, len(setups))
    feasible = 300 / setups - 1 >= 0.1
    assert (found.outcome == np.where(feasible, Outcome.FOUND, Outcome.INFEASIBLE)).all()
    expected = np.clip(np.sqrt(setups / 600), 0.1, 300 / setups - 1)
    assert found.values[T][feasible] == pytest.approx(expected[feasible], rel=1e-11)


def test_rows_walk_to_their_own_integers():
    setups = np.array([10.0, 4e4, 3e9])
    found = Search(problem(A / n + n, {n: (1, 10**6)}))({A: setups}, 3)
    assert found.values[n].tolist() == [math.ceil((math.sqrt(1 + 4 * a) - 1) / 2) for a in setups]


def test_problems_and_results_are_immutable_and_pickle_unchanged():
    stated = problem(A / T + 600 * T, {T: (0, 2)}, [sp.Le(0, T, evaluate=False)])
    search = Search(stated)
    optimum, found = minimise(search, {A: R(6)}), search({A: np.array([6.0, 24.0])}, 2)
    failure = NoOptimum(Outcome.INFEASIBLE, proved=True)
    copies = pickle.loads(pickle.dumps([stated, optimum, found, failure]))
    assert copies[:2] == [stated, optimum] and copies[0].bounds == stated.bounds
    assert copies[2].values[T] == pytest.approx([0.1, 0.2])
    assert (copies[3].outcome, copies[3].proved, str(copies[3])) == (Outcome.INFEASIBLE, True, "infeasible")
    for mapping in (optimum.point, copies[1].point, found.values):
        with pytest.raises(TypeError):
            mapping[T] = 1
    with pytest.raises(ValueError, match="read-only"):
        copies[2].objective[0] = 0


def test_threads_share_one_search():
    search = Search(problem(A / T + 600 * T, {T: (R(1, 100), 2)}))
    with ThreadPoolExecutor(4) as pool:
        optima = list(pool.map(lambda k: minimise(search, {A: R(6 * k**2)}), range(1, 5)))
    assert [(o.certified, o.point[T]) for o in optima] == [(True, R(k, 10)) for k in range(1, 5)]
