"""The multistage paper, against closed forms and brute force."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats

from derivations.papers.multistage.control import control_and_optimum
from derivations.papers.multistage.planning import best_schedule

pytestmark = [pytest.mark.xdist_group("multistage"), pytest.mark.usefixtures("papers_loaded_once")]
DEMAND = stats.erlang(4, scale=2.5)
REFUTED = [
    *(
        "L(y), y > 0",
        "(2)",
        "(4)",
        "(6)",
        "(6), first relation",
        "(6), second relation",
        "(7) to (9)",
        "(10)",
    ),
    *("(12)", "Theorem 1, at u = 1", "(19)", "(21)", "(23)", "(24)", "f(0), recursion", "f(s_1), recursion"),
    *("f(s_1), closed form", "Many products, recursion", "f(s')", "f(s'')"),
]


def mean_cost(y, stages=4):
    """Holding at 1 and shortage at 10, against Erlang demand."""
    short = 2.5 * stages * stats.erlang.sf(y, stages + 1, scale=2.5) - y * stats.erlang.sf(
        y, stages, scale=2.5
    )
    return y - 2.5 * stages + 11 * short


@pytest.fixture(scope="module")
def policies(bundled):
    return control_and_optimum(bundled("multistage").scenario("random demand"))


@pytest.fixture
def optimum(policies):
    return policies[1]


def test_the_audit_decides_every_claim(audited):
    verdicts = {claim["label"]: claim["verdict"] for claim in audited("multistage").as_json()["claims"]}
    assert {label: v for label, v in verdicts.items() if v != "proved"} == dict.fromkeys(REFUTED, "refuted")


def test_solve_certifies_the_cycle(cli):
    found = cli("solve", "multistage", "--json").json
    assert (found["values"], found["optimality"]) == ({"N": 5}, "certified")
    assert found["objective"] == pytest.approx(1082.16616269, abs=1e-8)


def value_iteration_by_hand(fixed, prices, demands, holding, discount, most):
    """Try every order from every whole stock up to `most`. The stock that is left is charged a period on."""
    stocks = np.array(list(itertools.product(*(range(top + 1) for top in most))))
    place = {tuple(stock): i for i, stock in enumerate(stocks)}
    raised = stocks[(stocks >= demands).all(axis=1)]
    bought = raised[None] - stocks[:, None]
    costs = np.where(bought.any(axis=2), fixed + bought @ prices, 0) + discount * (raised - demands) @ holding
    costs[(bought < 0).any(axis=2)] = np.inf
    after, values = [place[tuple(stock)] for stock in raised - demands], np.zeros(len(stocks))
    for _ in range(int(-32 / np.log(discount))):
        values = (costs + discount * values[after]).min(axis=1)
    return {stock: values[i] for stock, i in place.items()}


def test_one_product_from_any_stock_matches_brute_force(bundled):
    paper, least = bundled("multistage"), value_iteration_by_hand(100, [2], [10], [0.5], 0.95, [120])
    assert least[(0,)] == pytest.approx(1082.16616269, abs=1e-8)
    for stock in (0, 4, 10, 25, 100):
        assert best_schedule(paper.scenario(values={"s_1": stock})).cost == pytest.approx(
            least[(stock,)], rel=1e-12
        )
        assert paper.evaluate("total", values={"s_1": stock, "N": 5}) == pytest.approx(
            least[(stock,)], rel=1e-12
        )


def test_two_products_from_any_stock_match_brute_force(bundled):
    paper, least = (
        bundled("multistage"),
        value_iteration_by_hand(12, [2, 1], [2, 3], [0.7, 0.2], 0.8, [17, 20]),
    )
    data = {
        "n": 2,
        "c_0": 9,
        "c_i": [1, 2],
        "alpha_i": [2, 1],
        "r_i": [2, 3],
        "d_i": [0.7, 0.2],
        "lambda": 0.8,
    }
    for stocks in itertools.product((0, 1, 4, 15), (0, 2, 10, 18)):
        schedule = best_schedule(paper.scenario("three products", data | {"s_i": stocks}))
        assert schedule.cost == pytest.approx(least[stocks], rel=1e-11), stocks
    assert paper.solve("three products", data).objective == pytest.approx(least[0, 0], rel=1e-11)


def test_the_orders_of_a_plan_meet_demand_at_its_stated_cost(cli, tmp_path):
    path = tmp_path / "products.csv"
    path.write_text("c_i,alpha_i,r_i,d_i,s_i\n10,2,10,0.5,12.5\n25,5,4,0.8,50\n")
    plan = cli("run", "multistage", "plan", "--items", path, "--json").json
    orders, last = {order["period"]: order["amounts"] for order in plan["orders"]}, plan["orders"][-1]
    orders |= dict.fromkeys(range(last["period"], 700, last["further"] + 1), last["amounts"])
    stock, cost = np.array([12.5, 50]), 0
    for period in range(700):
        if period in orders:
            stock, cost = stock + orders[period], cost + 0.95**period * (95 + np.dot(orders[period], [2, 5]))
        stock = stock - [10, 4]
        assert stock.min() >= 0
        cost += 0.95 ** (period + 1) * stock @ [0.5, 0.8]
    assert plan["cost"] == pytest.approx(cost, rel=1e-12)


def test_prompt_delivery_gives_the_classic_base_stock(cli):
    found = cli("run", "multistage", "iterate", "--set", "p=1", "--json").json
    level = DEMAND.ppf((10 - 0.1 * 2) / 11)
    assert found["classic"]["level"] == pytest.approx(level)
    assert found["y"] == pytest.approx(level, abs=found["step"])
    assert found["cost"] == pytest.approx(2 * level + (mean_cost(level) + 0.9 * 2 * 10) / 0.1, rel=1e-4)


def test_late_delivery_matches_its_own_base_stock_formula(optimum):
    def cost(y):
        return (
            2 * y + 0.2 * mean_cost(0) + (0.8 * mean_cost(y) + 0.9 * (0.2 * mean_cost(y, 8) + 2 * 10)) / 0.1
        )

    best = optimize.minimize_scalar(cost, bounds=(0, 60))
    assert optimum.level(0) == pytest.approx(best.x, abs=optimum.programme.step)
    assert optimum.cost(0) == pytest.approx(best.fun, rel=1e-4)


def test_a_fixed_cost_and_a_square_penalty_match_plain_value_iteration(cli):
    options = [
        "--order",
        "cases(z > 0, 40 + z, 0)",
        "--penalty",
        "3*z^2",
        "--demand",
        "poisson(3)",
        "--step",
        1,
    ]
    found = cli("run", "multistage", "iterate", *options, "--json").json
    stocks, demands = np.arange(-40, 51), np.arange(30)
    chances, left = stats.poisson.pmf(demands, 3), stocks[:, None] - demands
    period, sizes = np.where(left > 0, left, 3 * left**2) @ chances, stocks - stocks[:, None]
    costs = np.select([sizes > 0, sizes < 0], [40 + sizes, np.inf]) + 0.8 * period + 0.2 * period[:, None]
    values = np.zeros(len(stocks))
    for _ in range(300):
        totals = costs + 0.9 * values[np.maximum(left + 40, 0)] @ chances
        values = totals.min(axis=1)
    levels = stocks[totals.argmin(axis=1)]
    assert (found["y"], found["reorder_point"]) == (levels[40], stocks[levels > stocks].max())
    assert found["cost"] == pytest.approx(values[40], rel=1e-6)


def test_the_grid_widens_for_orders_far_beyond_a_periods_demand(cli):
    options = ["--order", "cases(z > 0, 300, 0)", "--holding", "z/100", "--demand", "uniform(9, 11)"]
    found = cli("run", "multistage", "iterate", *options, "--set", "discount=0.999", "--json").json
    assert found["y"] == pytest.approx(np.sqrt(2 * 300 * 10 / 0.01), rel=0.05)


def test_the_control_solves_the_mended_equation(policies):
    control = policies[0]
    assert (control.is_root | (control.controls == 1))[control.stocks < 30].all()
    x, u = control.stocks[control.is_root], control.controls[control.is_root]
    rate = 2 * x * (u - 1) + 0.8 * mean_cost(u * x) + 0.2 * mean_cost(x)
    slope = x * (2 + 0.8 * (11 * DEMAND.cdf(u * x) - 10))
    right = (
        rate
        * (x * (u - 1) ** 2 + 10 * (u * np.log(u) - u + 1))
        / (u * (u - 1) * np.log(u) * (u * x - x - 10))
    )
    assert len(x) > 50
    assert slope == pytest.approx(right, rel=1e-5)


def test_the_control_costs_what_simulation_says_and_more_than_value_iteration(policies):
    control, optimum = policies
    programme = optimum.programme
    draw, stocks, costs = np.random.default_rng(0), np.zeros(4000), 0
    for period in range(100):
        raised = np.maximum(stocks, programme.stocks[control.targets[programme.place(stocks)]])
        costs += 0.9**period * (2 * (raised - stocks) + 0.8 * mean_cost(raised) + 0.2 * mean_cost(stocks))
        stocks = raised - draw.gamma(4, 2.5, len(stocks))
    cost = control.values[programme.place(0)]
    assert cost == pytest.approx(costs.mean(), abs=4 * stats.sem(costs) + 0.5)
    assert cost > 1.1 * optimum.cost(0)


def test_the_control_command_sets_the_two_costs_side_by_side(cli, optimum):
    found = cli("run", "multistage", "control", "--json").json
    assert found["cost"] > found["least_cost"] == pytest.approx(optimum.cost(0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["iterate", "--set", "discount=1"], "discount < 1"),
        (["iterate", "--holding", "2*w"], "w is not declared"),
        (["iterate", "--order", "log(z)"], "no finite value"),
        (["iterate", "--step", "0.0001"], "longer step"),
        (["iterate", "--example", "one product"], "left unspecified"),
        (["plan", "--set", "s_1=1e12"], "periods"),
    ],
)
def test_bad_input_is_refused(cli, options, message):
    found = cli("run", "multistage", *options)
    assert (found.status, message in found.err) == (2, True), found.err
