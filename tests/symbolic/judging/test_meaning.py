"""Assumptions, existence and the validity of a closed form each act in their own way."""

from pathlib import Path

import pytest
import sympy as sp

from derivations import load
from symbolic import InputError, prove
from symbolic.judging import free_claim, judge

LINES = Path(__file__).with_name("meaning.txt").read_text().splitlines()
ROWS = [[*map(str.strip, line.split("|")), "", "", "", ""][:6] for line in LINES if line and line[0] != "#"]


def listed(text):
    return [part.strip() for part in text.split(";") if part.strip()]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[1])
def test_a_claim_means_what_it_says(row):
    verdicts, says, assume, real, integer, where = row
    judgement = judge(free_claim(says, listed(assume), real.split(), integer.split()), repair=False)
    assert judgement.verdict in verdicts.split()
    assert judgement.as_json().get("where", []) == listed(where)


@pytest.fixture
def verdicts(model_file):
    """Each claim is `says` or `(says, assumption, ...)`. Gives each verdict, with its conditions."""

    def run(head, *claims):
        for claim in claims:
            says, *assume = [claim] if isinstance(claim, str) else claim
            head += f"\n[[claim]]\nsays = {says!r}\nassume = {assume!r}"
        found = [judge(claim, repair=False).as_json() for claim in load(model_file(head)).claims]
        return [", where ".join([each["verdict"], *each.get("where", [])]) for each in found]

    return run


def test_the_first_order_condition_of_the_eoq_holds(verdicts):
    model = """
        symbols = { A = "positive", D = "positive", h = "positive", T = "positive" }
        model.TC = "(A + h*integral(D*(T - t), t, 0, T))/T"
    """
    claims = ("diff(TC, T) = 0", "T = sqrt(2*A/(h*D))"), ("diff(TC, T) < 0", "T = 1")
    assert verdicts(model, *claims) == ["proved", "refuted"]


def test_an_assumed_equation_waits_for_the_derivative_of_a_mean(verdicts):
    model = """
        symbols = { Q = "positive", m = "positive", h = "positive", b = "positive" }
        model.x = { distribution = "uniform(0, m)" }
        model.C = "h*expect(max(Q - x, 0)) + b*expect(max(x - Q, 0))"
    """
    claims = ("diff(C, Q) = (h - b)/2", "Q = m/2"), ("diff(C, Q, 2) = (h + b)/m", "Q = m/2")
    assert verdicts(model, ("diff(C, Q) = 0", "Q = m/2"), *claims) == ["refuted", "proved", "proved"]


def test_an_assumed_equation_does_not_tie_an_entry_to_another_symbol(verdicts):
    model = """
        symbols = { T = "positive", M = "positive" }
        model = { g = "integral(t, t, 0, M)", h = "g*T" }
    """
    claims = "diff(g, T) = 0", "diff(g, M) = M", "diff(h, T) = M^2/2", "subs(h, T, 1) = M^2/2"
    assert verdicts(model, *((says, "M = T/2") for says in claims)) == ["proved"] * 4


def test_a_files_assumption_does_not_reach_a_bound_variable(verdicts):
    model = """
        assume = ["T > M"]
        symbols = { T = "positive", M = "positive" }
        model = { f = "max(T - M, 0)", g = "abs(T)", "at(T)" = "f" }
    """
    true = ("integral(f, T, 0, M) = 0", "integral(g, T, -1, 1) = 1", "at(M/2) = 0", "limit(f, T, 0) = 0")
    assert verdicts(model, "integral(f, T, 0, M) < 0", *true) == ["refuted", *["proved"] * 4]


def test_a_zero_rate_stays_whatever_else_is_assumed(verdicts):
    model = """
        symbols = { D = "positive", T = "positive", theta = "nonnegative" }
        model."I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0" }
        model.Q = "I(0)"
    """
    claims = (
        ("Q > D*T", "Q > 0"),
        ("theta > 0", "Q > 0"),
        ("Q >= D*T", "Q > 0"),
        "Q = D*(exp(theta*T) - 1)/theta",
    )
    assert verdicts(model, *claims) == ["refuted", "refuted", "proved", "proved, where theta != 0"]


def test_an_equilibrium_says_where_both_firms_produce(verdicts):
    model = """
        symbols = { a = "positive", c1 = "positive", c2 = "positive" }
        model.x = { solve = "a - c1 - 2*x - y = 0" }
        model.y = { solve = "a - c2 - x - 2*y = 0" }
    """
    (found,) = verdicts(model, "x >= 0")
    assert set(found.split(", where ")) == {"proved", "a + c2 >= 2*c1", "a + c1 >= 2*c2"}


def test_no_witness_lies_where_two_equations_have_no_root(verdicts):
    model = """
        symbols = { a = "positive", k = "positive" }
        model.q = { solve = "a - 2*q + s = 0" }
        model.s = { solve = "q - k*s = 0" }
    """
    assert verdicts(model, "q*(2*k - 1)^3 > 0") == ["proved, where k > 1/2"]


def test_an_unknown_in_a_symbols_place_keeps_to_its_bounds(verdicts):
    model = """
        assume = ["y > m"]
        symbols = { K = "positive", m = "positive", y = "positive" }
        model.G = "K/(y - m) + (y - m)"
        model.y_o = { solve = "subs(diff(G, y), y, y_o) = 0" }
    """
    assert verdicts(model, "y_o = m + sqrt(K)") == ["proved"]


RUNS_OUT = """
    symbols.T = "positive"
    model."I(t)" = { ode = "diff(I(t), t) = cases(t < 1, 0, -2*sqrt(I(t)))", given = "I(0) = 1" }
    model.H = "integral(I(t), t, 0, T)"
"""
RECOVERS = """
    symbols.T = "positive"
    model."I(t)" = { ode = "diff(I(t), t) = (t - 1)*sqrt(I(t))", given = "I(0) = 4" }
"""


def test_a_stock_that_has_run_out_stays_out_under_an_integral(verdicts):
    assert verdicts(RUNS_OUT, "H <= 4/3") == ["proved, where T <= 2"]


def test_a_stock_goes_on_when_its_rate_changes_sign(verdicts):
    claims = "I(T) <= 4", "decreasing(I(T), T)", "I(T) = (2 - T/2 + T^2/4)^2"
    assert verdicts(RECOVERS, *claims) == ["refuted", "refuted", "proved"]


@pytest.mark.parametrize(
    ("model", "goal", "T", "value"), [(RUNS_OUT, "H", 2, 4 / 3), (RECOVERS, "I(T)", 5, 33.0625)]
)
def test_an_optimum_is_sought_wherever_the_objective_exists(model_file, model, goal, T, value):
    example = f'example = [{{ maximize = "{goal}", over = {{ T = [0.5, 5] }} }}]'
    paper = load(model_file(f"{model}    {example}"))
    assert paper.evaluate("T") == pytest.approx(T, rel=1e-3)
    assert paper.evaluate(goal) == pytest.approx(value)


def test_a_mean_needs_its_body_at_almost_every_outcome(verdicts):
    model = """
        symbols.b = "positive"
        model.X = { distribution = "uniform(0, b)" }
    """
    claims = "expect(cases(X < 1, X)) = b/2", "X <= b", "expect(1/X) < oo"
    assert verdicts(model, *claims) == ["proved, where b <= 1", "proved", "refuted"]


@pytest.mark.parametrize(
    ("symbols", "density", "message"),
    [
        ('symbols.x = "positive"', "2*x", "in W itself"),
        ("", "2*x", "in W itself"),
        ("", "4*W - 1", "negative in part of its range"),
        ("", "1 + 2*sin(2*pi*W)", "negative in part of its range"),
    ],
)
def test_what_is_no_density_is_refused(verdicts, symbols, density, message):
    model = f'{symbols}\nmodel.W = {{ density = "{density}", between = ["0", "1"] }}'
    with pytest.raises(InputError, match=message):
        verdicts(model, "expect(W) = 2/3")


def test_sympy_claims_mean_the_same():
    t, T = sp.symbols("t T", positive=True)
    slope = sp.Derivative(sp.Integral(t, (t, 0, T)), T)
    assert prove(sp.Eq(slope, 0, evaluate=False), [sp.Eq(T, 1)]).verdict == "refuted"
    partial = sp.Integral(sp.sqrt(1 - t), (t, 0, T))
    assert prove(sp.Le(partial, 1, evaluate=False)).as_json()["where"] == ["T <= 1"]


def test_a_root_that_has_cancelled_still_exists_at_the_witness():
    judgement = prove("0*root(exp(x) + x - c + 4, x, 0, oo) + c < 3")
    assert judgement.verdict == "refuted"
    assert judgement.witness["c"] > 5


def test_cases_stay_inside_the_root_that_a_condition_names(model_file):
    paper = load(
        model_file("""
            symbols = { c = "positive", T = "positive" }
            model.r = { solve = "cases(r < 1, exp(-r), exp(1 - 2*r)) = c*r" }
            model.early = "cases(T <= r, 1, 0)"
        """)
    )
    assert {symbol.name for symbol in paper.model["early"].free_symbols} == {"c", "T"}
    # With c = 1/100 the root is 2.3709, by bisection of exp(1 - 2r) = r/100.
    assert [paper.evaluate("early", values={"c": "1/100", "T": T}) for T in (2.3, 2.5)] == [1, 0]


def test_a_root_is_not_where_its_equation_has_a_pole(verdicts):
    model = 'symbols.c = "nonnegative"\nmodel.r = { solve = "c/r^2 = 1" }'
    assert verdicts(model, "r > 0") == ["proved, where c > 0"]


def test_the_roots_of_a_power_demand_keep_the_order_of_their_ranges(verdicts):
    model = """
        assume = ["k > 1", "-(k - 1)*T/k <= s", "s <= 0"]
        symbols = { k = "positive", n = "positive", T = "positive", s = "real", t = "positive" }
        [model]
        "U(t)" = "s + (k - 1)*T*(t/T)^(1/n)"
        "V(t)" = "s + T - T*(t/T)^(1/n)"
        p = "T/k^n"
        a = "T*(-s/((k - 1)*T))^n"
        b = "T*(1 + s/T)^n"
        whole = "integral(cases(t <= p, U(t), V(t)), t, a, b)"
    """
    assert verdicts(model, "whole = integral(U(t), t, a, p) + integral(V(t), t, p, b)") == ["proved"]


def test_a_root_whose_equation_holds_another_must_exist_too(verdicts):
    # exp(x) = r*x has a root only where r >= e, and r is small for a small a.
    model = """
        symbols.a = "positive"
        model.r = { solve = "r + exp(r) = 1 + a" }
        model.x = { solve = "exp(x) = r*x" }
    """
    assert verdicts(model, "x >= 0") == ["proved, where x exists"]
