"""The two-warehouse paper's findings. The exact model is compared with SciPy, from the ODE."""

import math

import pytest
from scipy.integrate import solve_ivp

from symbolic.judging import judge
from symbolic.statement import Claim

pytestmark = pytest.mark.xdist_group("two-warehouse")


@pytest.fixture(scope="module")
def paper(bundled):
    return bundled("two-warehouse")


@pytest.fixture(scope="module")
def audit(audited):
    return audited("two-warehouse")


@pytest.fixture(scope="module")
def claims(audit):
    return {claim["label"]: claim for claim in audit.as_json()["claims"]}


def figures(audit, example, *names):
    (checked,) = (e for e in audit.examples if e.name == example)
    return [figure for figure in checked.figures if not names or figure.name in names]


def worst_error(found):
    """The largest relative error among the figures that are off by more than their last place."""
    return max(abs(f.computed / float(f.printed) - 1) for f in found if f.verdict != "matches")


def profit_rates(a=100, W=500, theta=0.001, v=0):
    """Profit per unit time for n = 1 to 6, by following the stock and the money through each refill."""

    def low(t, state):
        return state[0] - W / 4

    low.terminal = True
    rates = []
    for n in range(1, 7):
        time, rented = 0, (n - 1) * 0.75 * W
        money = -500 - 12 * (W + rented)
        while True:

            def change(t, state, rented=rented):
                demand = a + 0.05 * state[0]
                return [-demand - theta * t * state[0], 20 * demand - 0.5 * state[0] - 0.6 * rented]

            run = solve_ivp(change, (time, 999), [W, money], "DOP853", events=low, rtol=1e-12, atol=1e-12)
            time, money = run.t[-1], run.y[1, -1]
            if rented == 0:
                break
            rented, money = rented - 0.75 * W, money - 100
        rates.append((money + v * W / 4) / time)
    return rates


def test_verdicts(claims):
    expected = dict.fromkeys(("(2)", "(4)", "(5)", "(6)", "(7)", "(12)"), "proved")
    expected |= dict.fromkeys(("(1)", "(3)", "(8)", "(9)", "(10)"), "refuted") | {"(11)": "approximate"}
    assert {label: claim["verdict"] for label, claim in claims.items()} == expected
    assert claims["(11)"]["order"] == 1


@pytest.mark.parametrize(
    ("label", "restored", "verdict"),
    [
        ("(1)", "-theta*t*I_o(t) - (a + b*I_o(t))", "proved"),
        (
            "(3)",
            "a*(T_i - t + b/2*(T_i^2 - t^2) + theta/6*(T_i^3 - t^3))*exp(-b*t - theta*t^2/2)"
            " + W*exp(b*(T_i - t) + theta/2*(T_i^2 - t^2))",
            "approximate",
        ),
        (
            "(8)",
            "h_1*(W*(T_j - T_i) - (a + b*W)*(T_j - T_i)^2/2 + a*b*(T_j - T_i)^3/6"
            " - theta*W*(T_j - T_i)^2*(T_j + 2*T_i)/6 + theta*a*(T_j - T_i)^3*(T_j + T_i)/12)",
            "approximate",
        ),
        ("(10)", "s*(n - 1)", "proved"),
    ],
    ids=["decay grows with time", "stock lacks a", "holding cost lacks a", "one more transfer"],
)
def test_repair(paper, claims, label, restored, verdict):
    repair = claims[label]["repair"]["plain"]
    (claim,) = (c for c in paper.claims if c.label == label)
    right_side = repair.split("=")[1].split(",")[0]
    assert paper.model.expression(f"{right_side} - ({restored})").value.expand() == 0
    repaired = Claim.read(paper.model, repair, small=claim.small)
    assert judge(repaired).verdict == verdict


def test_the_holding_cost_inherits_its_fault_from_the_stock(claims):
    assert claims["(8)"]["inherits"] == "(3)"


def test_the_exact_times_are_not_the_printed_ones(audit):
    times = figures(audit, "times")
    assert [f.computed for f in times[:3]] == pytest.approx(
        [3.23906429685, 6.45101648451, 9.63656809860], rel=1e-11
    )
    assert [f.verdict for f in times] == ["differs"] * 24


def test_the_first_cycle(paper):
    assert paper.evaluate("G", values={"n": 1}) == pytest.approx(996.161695363, rel=1e-11)
    assert paper.evaluate("I_o(28.2903)") == pytest.approx(-1144, abs=0.5)


def test_the_stock_without_decay(paper):
    stock = paper.evaluate("I_o(2)", values={"theta": 0})
    assert stock == pytest.approx(2500 * math.exp(-0.1) - 2000, rel=1e-12)


def test_a_refill_takes_three_quarters_of_the_warehouse(paper):
    assert (paper.evaluate("K"), paper.evaluate("K", "1 as printed")) == (375, 100)


@pytest.mark.parametrize("example", ["1 as printed", "2 as printed", "3 refitted", "4 refitted"])
def test_the_printed_formulas_give_the_tables_from_the_printed_times(audit, example):
    found = figures(audit, example, "TC", "NP", "SR", "AP")
    assert len(found) == 24
    assert worst_error(found) < 5e-5


@pytest.mark.parametrize("example", ["3 as printed", "4 as printed"])
def test_the_last_two_tables_do_not_fit_their_headings(audit, example):
    assert all(f.computed > 1.3 * float(f.printed) for f in figures(audit, example, "SR"))


@pytest.mark.parametrize(
    ("example", "values", "inputs"),
    [
        ("2", {}, {"a": 200}),
        ("3", {}, {"a": 200, "W": 750}),
        ("4", {}, {"a": 200, "W": 750, "theta": 0.002}),
        ("1", {"v": 12}, {"v": 12}),
    ],
)
def test_the_best_number_of_cycles(paper, example, values, inputs):
    rates = profit_rates(**inputs)
    solution = paper.solve(example, values, certify=False)
    assert solution.values == {"n": 1 + rates.index(max(rates))}
    assert solution.objective == pytest.approx(max(rates), rel=1e-9)


def test_solve_gives_the_exact_optimum_of_the_first_example(cli):
    solution = cli("solve", "two-warehouse", "--json").json
    assert (solution["values"], solution["optimality"]) == ({"n": 2}, "certified")
    assert solution["objective"] == pytest.approx(max(profit_rates()), rel=1e-9)


def test_the_printed_model_gives_the_printed_optimum(paper):
    assert paper.solve("1 as printed", certify=False).values == {"n": 3}
