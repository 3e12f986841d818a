"""Each template is written by `new`, checked, and solved against a SciPy solution from first principles."""

import math

import pytest
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize

from derivations.templates import templates


def phase(slope, start, end, stock, weight=lambda t: 1.0):
    """The stock at `end`, and its weighted integral over the phase."""
    run = solve_ivp(
        lambda t, y: [slope(t, y[0]), y[0] * weight(t)],
        (start, end),
        [stock, 0],
        "DOP853",
        rtol=1e-12,
        atol=1e-12,
    )
    return run.y[0, -1], abs(run.y[1, -1])


def until(slope, start, stock, level):
    """The time at which the stock reaches a level that may move, and its integral until then."""

    def reached(t, y):
        return y[0] - level(t)

    reached.terminal = True
    run = solve_ivp(
        lambda t, y: [slope(t, y[0]), y[0]],
        (start, 99),
        [stock, 0],
        "DOP853",
        events=reached,
        rtol=1e-12,
        atol=1e-12,
    )
    return run.t[-1], run.y[1, -1]


def constant_decay(T):
    Q, held = phase(lambda t, y: -1000 - 0.2 * y, T, 0, 0)
    return (60 + 12 * held + 100 * (Q - 1000 * T)) / T


def weibull_backlog(t_1, T):
    kept, decaying = phase(lambda t, y: -600 - 0.3 * 2 * (t - 0.1) * y, t_1, 0.1, 0)
    first, fresh = phase(lambda t, y: -600, 0.1, 0, kept)
    return (250 + 2 * (fresh + decaying) + 15 * (first - 600 * t_1) + 6 * 600 * (T - t_1) ** 2 / 2) / T


def production(T):
    def falling(t, y):
        return -1200 - 0.1 * y

    t_1, built = until(lambda t, y: 3000 + falling(t, y), 0, 0, lambda t: phase(falling, T, t, 0)[0])
    return (400 + 3 * (built + phase(falling, T, t_1, 0)[1]) + 20 * (3000 * t_1 - 1200 * T)) / T


def partial_backlog(t_1, T):
    first, held = phase(lambda t, y: -600 - 0.08 * y, t_1, 0, 0)
    waiting, waited = phase(lambda t, y: 600 / (1 + 0.8 * (T - t)), t_1, T, 0)
    return (250 + 2 * held + 15 * (first - 600 * t_1) + 6 * waited + 5 * (600 * (T - t_1) - waiting)) / T


def stock_price_demand(p, T):
    Q, held = phase(lambda t, y: -(1000 - 20 * p) - 0.2 * y, T, 0, 0)
    return (p * ((1000 - 20 * p) * T + 0.1 * held) - 250 - 15 * Q - 4 * held) / T


def trade_credit(T):
    def slope(t, y):
        return -1000 - 0.1 * y

    M = 30 / 365
    Q, held = phase(slope, T, 0, 0)
    financed = phase(slope, T, M, 0)[1] if T > M else 0
    banked = quad(lambda t: 1000 * min(t, T), 0, M)[0]
    return (200 + 2 * held + 20 * (Q - 1000 * T) + 20 * 0.15 * financed - 30 * 0.1 * banked) / T


def rented_warehouse(t_r):
    rented, held_rented = phase(lambda t, y: -1000 - 0.03 * y, t_r, 0, 0)
    left, waiting = phase(lambda t, y: -0.06 * y, 0, t_r, 200)
    T, selling = until(lambda t, y: -1000 - 0.06 * y, t_r, left, lambda t: 0)
    return (400 + 2.5 * held_rented + waiting + selling + 10 * (200 + rented - 1000 * T)) / T


def discounting(n):
    Q, held = phase(lambda t, y: -600 - 0.05 * y, 10 / n, 0, 0, lambda t: math.exp(-0.12 * t))
    return sum((250 + 5 * Q + 1.75 * held) * math.exp(-0.12 * j * 10 / n) for j in range(n))


def newsvendor(Q):
    return quad(lambda x: (12 * min(x, Q) + 2 * max(Q - x, 0) - 5 * Q) / 200, 100, 300, points=[Q])[0]


def reorder_point(Q, r):
    z = (r - 100) / 25
    short = 25 * (stats.norm.pdf(z) - z * stats.norm.sf(z))
    return 100 * 1200 / Q + 4 * (Q / 2 + r - 100) + 15 * 1200 * short / Q


def fading_demand(T):
    Q, held = phase(lambda t, y: -800 * math.exp(-0.3 * t) - 0.3 * y, T, 0, 0)
    return (18 * quad(lambda t: 800 * math.exp(-0.3 * t), 0, T)[0] - 150 - 10 * Q - 2 * held) / T


def power_demand(Q):
    # Each unit takes 1/(demand rate) to sell.
    T = quad(lambda y: 1 / 200, 0, Q, weight="alg", wvar=(-0.2, 0))[0]
    held = quad(lambda y: y / 200, 0, Q, weight="alg", wvar=(-0.2, 0))[0]
    return (3 * Q - 100 - 4 * held) / T


def numeric_stock(T):
    Q, held = phase(lambda t, y: -500 - 200 * t - 0.001 * y**2, T, 0, 0)
    return (100 + 2 * held + 10 * (Q - 500 * T - 100 * T**2)) / T


# The objective, 1 to minimise or -1 to maximise, and a rough start for each decision.
REFERENCES = {
    "constant-decay": (constant_decay, 1, {"T": 0.1}),
    "discounting": (discounting, 1, {"n": range(1, 61)}),
    "fading-demand": (fading_demand, -1, {"T": 0.3}),
    "newsvendor": (newsvendor, -1, {"Q": 200}),
    "numeric-stock": (numeric_stock, 1, {"T": 0.3}),
    "partial-backlog": (partial_backlog, 1, {"t_1": 0.4, "T": 0.6}),
    "power-demand": (power_demand, -1, {"Q": 300}),
    "production": (production, 1, {"T": 0.5}),
    "rented-warehouse": (rented_warehouse, 1, {"t_r": 0.3}),
    "reorder-point": (reorder_point, 1, {"Q": 250, "r": 130}),
    "stock-price-demand": (stock_price_demand, -1, {"p": 30, "T": 0.5}),
    "trade-credit": (trade_credit, 1, {"T": 0.3}),
    "weibull-backlog": (weibull_backlog, 1, {"t_1": 0.4, "T": 0.6}),
}


def optimum(objective, sense, start):
    if "n" in start:
        best = [min(start["n"], key=lambda n: sense * objective(n))]
    else:
        options = {"xatol": 1e-7, "fatol": 1e-9}
        best = minimize(
            lambda v: sense * objective(*v), list(start.values()), method="Nelder-Mead", options=options
        ).x
    return dict(zip(start, best, strict=True)), objective(*best)


@pytest.fixture(params=templates())
def written(request, cli, tmp_path):
    path = tmp_path / f"{request.param}.toml"
    assert cli("new", path, "--from", request.param).status == 0
    return path


def test_every_claim_is_proved_or_named_a_truncation(cli, written):
    run = cli("check", written, "--json")
    assert run.status == 0
    verdicts = {claim["label"]: claim["verdict"] for claim in run.json["claims"]}
    assert len(verdicts) >= 2
    assert verdicts == {label: "approximate" if "truncated" in label else "proved" for label in verdicts}


def test_the_optimum_agrees_with_scipy(cli, written):
    decisions, objective = optimum(*REFERENCES[written.stem])
    solution = cli("solve", written, "--json").json
    assert solution["values"] == pytest.approx(decisions, rel=1e-5)
    assert solution["objective"] == pytest.approx(objective, rel=1e-9)
