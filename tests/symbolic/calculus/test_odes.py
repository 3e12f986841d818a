"""Solutions are compared with SciPy's numerical solution of the equation as it was written."""

import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import is_zero
from symbolic.balls import enclose, holds
from symbolic.calculus.context import Context
from symbolic.calculus.integrals import integrate
from symbolic.calculus.odes import solve_ode, solve_recurrence
from symbolic.nodes import Iterate, OdeSolution

t, y = sp.symbols("t y", real=True)
a, b, m, D, Q, T = sp.symbols("a b m D Q T", positive=True)
POINT = {a: "3/10", b: "3/5", m: "1/2", D: "2", Q: "5", T: "1"}
POINT = {symbol: sp.Rational(value) for symbol, value in POINT.items()}


def numerically(slope, start, initial, end, point):
    """The stock at `end`, and its integral from `start`."""
    f = sp.lambdify((t, y), slope.subs(point), "math")
    start, initial = (float(sp.S(e).subs(point)) for e in (start, initial))
    run = solve_ivp(
        lambda s, v: [f(s, v[0]), v[0]], (start, float(end)), [initial, 0], "DOP853", rtol=1e-11, atol=1e-12
    )
    return run.y[:, -1]


def solved(slope, start, initial, *assumed):
    context = Context(Domain().given(*assumed))
    return solve_ode(slope, t, y, sp.S(start), sp.S(initial), context), context


SOLVABLE = {
    "constant decay": (-D - a * y, T, 0),
    "forcing at the decay's rate": (-D * sp.exp(-a * t) - a * y, T, 0),
    "quadratic demand": (-D - b * t - t**2 - a * y, T, 0),
    "decay linear in time": (-D - (a + b * t) * y, 0, Q),
    "Weibull decay": (-D - a * (b + 1) * t**b * y, T, 0),
    "Gompertz decay": (-D - a * sp.exp(b * t) * y, T, 0),
    "Pareto decay": (-D - a * y / (1 + b * t), T, 0),
    "expiry date": (-D - y / (1 + m - t), T, 0),
    "seasonal demand": (-D - sp.sin(b * t) - a * y, 0, Q),
    "power demand": (-D * y**b, 0, Q),
    "power demand with decay": (-D * y**b - a * y, 0, Q),
    "power demand that fades": (-(D - t) * sp.sqrt(y), 0, Q),
    "logistic growth": (b * y * (1 - y / Q), 0, a),
    "shifted power": (-a * (1 + b * y) ** 2, 0, Q),
    "decay by crowding": (-D - a * y**2, 0, Q),
    "separable": (-a * (1 + t) * sp.exp(b * y), 0, Q),
    "exact": (-y / (t + 2 * y), 0, Q),
    "ramp demand": (-D * sp.Min(t, m) - a * y, T, 0),
    "fresh period": (-D - sp.Piecewise((0, t < m), (a, True)) * y, 0, Q),
    "fresh period, then Weibull": (-D - sp.Piecewise((0, t <= m), (a * (t - m) ** b, True)) * y, T, 0),
    "nonlinear second phase": (sp.Piecewise((-D, t < m), (-a * y**2, True)), 0, 2 * D * m),
    "two joins in either order": (-sp.Max(t, m) - sp.Piecewise((0, t < a), (y, True)), T, 0),
}


@pytest.mark.parametrize("name", SOLVABLE)
def test_closed_form(name):
    solution, context = solved(*SOLVABLE[name])
    assert not solution.has(OdeSolution)
    for change in ({}, {m: sp.Rational(1, 5)}, {m: sp.Rational(3, 2)}):
        for time in (sp.Rational(1, 10), sp.Rational(4, 5)):
            point = POINT | change | {t: time}
            assert all(holds(guard, point) for guard in context.guards)
            expected = numerically(*SOLVABLE[name], time, POINT | change)[0]
            assert float(enclose(solution, point, bits=30)) == pytest.approx(expected, rel=1e-7)


def test_an_equation_with_no_closed_form_is_solved_numerically():
    slope = -D - t - a * y**2
    solution, _ = solved(slope, T, 0)
    assert isinstance(solution, OdeSolution)
    assert float(enclose(solution, POINT | {t: 0}, bits=30)) == pytest.approx(
        numerically(slope, T, 0, 0, POINT)[0]
    )


def test_assumed_equal_rates_give_the_resonant_solution():
    solution, _ = solved(-D * sp.exp(-b * t) - a * y, T, 0, sp.Eq(a, b))
    assert is_zero((solution - D * (T - t) * sp.exp(-a * t)).subs(b, a))


def test_power_demand_is_solved_backwards_from_an_empty_shelf():
    solution, _ = solved(-D * y**b, T, 0, b < 1)
    assert float(enclose(solution, POINT | {t: 0})) == pytest.approx((2 * 0.4 * 1) ** (1 / 0.4))


@pytest.mark.parametrize(
    ("slope", "start", "initial", "time"),
    [
        pytest.param(-D * sp.sqrt(y), 0, Q, 3, id="the stock ran out"),
        pytest.param(-(8 - 2 * t) * sp.sqrt(y), 0, Q, 8, id="it ran out, and the formula came back"),
        pytest.param(D + y**2, 0, Q, 2, id="a tangent passed its pole"),
        pytest.param(y**2, 0, Q, 1, id="it blew up"),
        pytest.param((1 - t) * y**2, 0, Q, 2, id="it blew up, and the formula came back"),
        pytest.param((1 - t) * sp.exp(y), 0, Q, 2, id="a separable one did the same"),
        pytest.param(-D - y / (1 + m - t), 0, Q, 2, id="past the expiry date"),
    ],
)
def test_the_formula_is_not_used_where_the_solution_has_ended(slope, start, initial, time):
    solution, context = solved(slope, start, initial)
    assert not solution.has(OdeSolution)
    assert any(holds(guard, POINT | {t: time}) is False for guard in context.guards)


@pytest.mark.parametrize("slope", [-D * y / (b + y), -D - a * y**3], ids=str)
def test_the_stock_integral_of_a_timeless_equation_is_taken_over_levels(slope):
    solution, context = solved(slope, 0, Q)
    held = integrate(solution, t, sp.S.Zero, T, context)
    assert not any(node.function.has(OdeSolution) for node in held.atoms(sp.Integral))
    assert float(enclose(held, POINT, bits=25)) == pytest.approx(numerically(slope, 0, Q, 1, POINT)[1])


def test_a_stock_that_may_be_at_rest_is_integrated_over_time():
    solution, context = solved(D - a * y**3, 0, Q)
    held = integrate(solution, t, sp.S.Zero, T, context)
    assert held == sp.Integral(solution, (t, 0, T))


@pytest.mark.parametrize(("step", "closed"), [("a*y + k", True), ("y - D", True), ("y**2/D + k", False)])
def test_recurrence(step, closed):
    k = sp.Symbol("k", integer=True)
    step = sp.sympify(step, locals={"a": a, "y": y, "k": k, "D": D})
    solution = solve_recurrence(step, k, y, sp.S.One, Q, Context())
    assert solution.has(Iterate) != closed
    value = POINT[Q]
    for j in range(1, 5):
        assert float(enclose(solution, POINT | {k: j})) == pytest.approx(float(value))
        value = step.subs(POINT | {k: j, y: value})
