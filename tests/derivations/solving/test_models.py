"""The field's usual models, each against a calculation of its own in SciPy or mpmath."""

import mpmath as mp
import pytest
from scipy import stats

DECAYING = '"I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(%s) = 0" }\n'


def stationary(cost, *start):
    """Where the gradient of an mpmath function vanishes, and its value there."""
    with mp.workdps(30):
        orders = [tuple(int(i == j) for j in range(len(start))) for i in range(len(start))]
        point = mp.findroot([lambda *x, order=order: mp.diff(cost, x, order) for order in orders], start)
        return [float(x) for x in point], float(cost(*point))


def assert_certified(solution, point, value):
    assert solution.optimality == "certified", solution.reason
    assert list(solution.values.values()) == pytest.approx(point, rel=1e-10)
    assert solution.objective == pytest.approx(value, rel=1e-11)


def stock_integral(rate, time):
    return (mp.expm1(rate * time) - rate * time) / rate**2


def test_weibull_decay(paper_of):
    paper = paper_of(
        "alpha beta T t:r",
        """"I(t)" = { ode = "diff(I(t), t) = -500 - alpha*beta*t^(beta - 1)*I(t)", given = "I(T) = 0" }
        TC = "(200 + 2*integral(I(t), t, 0, T) + 10*(I(0) - 500*T))/T" """,
        'values = { alpha = 0.1, beta = 1.5 }\nminimize = "TC"\nover = { T = [0.01, 3] }',
    )

    def cost(T):
        powers = [(mp.mpf("0.1") ** k / mp.factorial(k), 1.5 * k + 1) for k in range(12)]
        held = sum(
            (-1) ** i * a * b * T ** (p + q) / (p * (p + q))
            for i, (a, p) in enumerate(powers)
            for b, q in powers
        )
        return (200 + 1000 * held + 5000 * (sum(a * T**p / p for a, p in powers) - T)) / T

    assert_certified(paper.solve(), *stationary(cost, 0.5))


def test_partial_backlog_with_a_bound_that_is_another_decision(paper_of):
    paper = paper_of(
        "D theta delta t_1 T t:r",
        DECAYING % "t_1"
        + """"B(t)" = { ode = "diff(B(t), t) = D/(1 + delta*(T - t))", given = "B(t_1) = 0" }
        SC = "5*integral(B(t), t, t_1, T) + 8*(D*(T - t_1) - B(T))"
        TC = "(200 + 3*integral(I(t), t, 0, t_1) + SC)/T" """,
        "values = { D = 500, theta = 0.02, delta = 0.5 }\n"
        'minimize = "TC"\nover = { t_1 = [0, "T"], T = [0, 3] }',
    )

    def cost(t_1, T):
        lost = 500 * (T - t_1 - 2 * mp.log(1 + (T - t_1) / 2))
        return (200 + 1500 * stock_integral(mp.mpf("0.02"), t_1) + (5 * 2 + 8) * lost) / T

    assert_certified(paper.solve(), *stationary(cost, 0.4, 0.6))


CREDIT = """IC = { cases = [{ when = "T <= M", is = "0" }, { is = "15*integral(I(t), t, M, T)" }] }
IE = { cases = [{ when = "T <= M", is = "13*D*T*(M - T/2)" }, { is = "13*D*M^2/2" }] }
TC = "(60 + 14*integral(I(t), t, 0, T) + IC - IE)/T" """


@pytest.mark.parametrize("period", ["0.05", "0.2"])
def test_trade_credit_on_either_side_of_its_join(paper_of, period):
    example = (
        f'values = {{ D = 1000, theta = 0.02, M = {period} }}\nminimize = "TC"\nover = {{ T = [0.001, 2] }}'
    )
    paper = paper_of("D theta M T t:r", DECAYING % "T" + CREDIT, example)

    def cost(T):
        rate, M = mp.mpf("0.02"), mp.mpf(period)
        interest = -13 * T * (M - T / 2) if T <= M else 15 * stock_integral(rate, T - M) - 6.5 * M**2
        return (60 + 14000 * stock_integral(rate, T) + 1000 * interest) / T

    assert_certified(paper.solve(), *stationary(cost, 0.065))


def test_a_time_that_is_an_implied_root(paper_of):
    paper = paper_of(
        "T",
        't_p = { solve = "t_p*exp(t_p) + t_p^3 = T", between = ["0", "T"] }\nTC = "(3 + 5*(T - t_p)^2)/T"',
        'minimize = "TC"\nover = { T = [0.1, 5] }',
    )

    def cost(t_p):
        T = t_p * mp.exp(t_p) + t_p**3
        return (3 + 5 * (T - t_p) ** 2) / T

    (t_p,), value = stationary(cost, 0.55)
    assert_certified(paper.solve(), [float(t_p * mp.exp(t_p) + t_p**3)], value)
    assert paper.evaluate("t_p") == pytest.approx(t_p, rel=1e-10)


def test_an_integral_with_no_closed_form(paper_of):
    paper = paper_of(
        "T t:r",
        'TC = "(2 + integral(t*exp(t)/sqrt(1 + t^3), t, 0, T))/T"',
        'minimize = "TC"\nover = { T = [0.1, 5] }',
    )
    cost = lambda T: (2 + mp.quad(lambda t: t * mp.exp(t) / mp.sqrt(1 + t**3), [0, T])) / T  # noqa: E731
    assert_certified(paper.solve(), *stationary(cost, 1.3))


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ("normal(100, 20)", stats.norm(100, 20)),
        ("gamma(3.5, 0.05)", stats.gamma(3.5, scale=20)),
        ("uniform(50, 150)", stats.uniform(50, 100)),
    ],
)
def test_the_newsvendor_orders_the_critical_fractile(paper_of, law, reference):
    entries = f'x = {{ distribution = "{law}" }}\nprofit = "10*expect(min(x, Q)) - 4*Q"'
    solution = paper_of("Q", entries, 'maximize = "profit"\nover = { Q = [0, 400] }').solve()
    Q = reference.ppf(0.6)
    sold = reference.expect(lambda x: x, ub=Q, epsabs=1e-12, epsrel=1e-12) + 0.4 * Q
    assert solution.maximise and solution.optimality == "certified"
    assert solution.values["Q"] == pytest.approx(Q, rel=1e-10)
    assert solution.objective == pytest.approx(10 * sold - 4 * Q, rel=1e-9)


def test_a_base_stock_level_under_poisson_demand(paper_of):
    entries = 'x = { distribution = "poisson(12.5)" }\nC = "expect(max(S - x, 0) + 9*max(x - S, 0))"'
    solution = paper_of("S:z", entries, 'minimize = "C"\nover = { S = [0, 100] }').solve()
    assert (solution.values, solution.optimality) == ({"S": stats.poisson(12.5).ppf(0.9)}, "certified")
