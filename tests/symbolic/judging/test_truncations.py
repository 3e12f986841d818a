import pytest
import sympy as sp

from symbolic.judging import truncated
from symbolic.model import Declaration, Entry, Model

theta, T = sp.symbols("theta T", positive=True)
GROWTH = "(exp(theta*T) - 1)/theta"


@pytest.mark.parametrize("order", range(4))
def test_the_order_and_the_first_dropped_term_are_taylors(order, judged):
    printed = " + ".join(f"theta^{k}*T^{k + 1}/{sp.factorial(k + 1)}" for k in range(order + 1))
    _, judgement = judged(f"{GROWTH} = {printed}", small=["theta"])
    assert judgement.order == order
    assert judgement.dropped == theta ** (order + 1) * T ** (order + 2) / sp.factorial(order + 2)


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("1 + a*t", "approximate"),
        ("1 + b*t^2", "approximate"),
        ("1 + a*t + b*t", "refuted"),
        ("2 + a*t", "refuted"),
    ],
)
def test_a_partial_first_order_must_hold_only_true_terms(printed, verdict, judged):
    assert judged(f"exp(a*t + b*t^2) = {printed}", small=["a", "b"])[1].verdict == verdict


def test_an_undeclared_truncation_is_refuted_with_a_hint(judged):
    _, judgement = judged(f"{GROWTH} = T + theta*T^2/2")
    assert judgement.verdict == "refuted"
    assert "theta" in judgement.hint and "order 1" in judgement.hint


def test_a_wrong_series_gets_no_hint(judged):
    assert judged(f"{GROWTH} = T + theta*T^2/3")[1].hint == ""


def test_an_entry_is_truncated_through_an_integral_with_no_closed_form():
    model = Model(
        [Declaration("theta"), Declaration("T")],
        [Entry("Q", texts={"is": "integral(exp(theta*t^3), t, 0, T)"})],
    )
    expected = T + theta * T**4 / 4 + theta**2 * T**7 / 14
    assert sp.expand(truncated(model, "Q", ["theta"], 2) - expected) == 0


@pytest.mark.parametrize(
    ("says", "small", "verdict"),
    [
        ("exp(x) - 1 - x = -x^2", ["x"], "refuted"),
        ("exp(x) - 1 - x = x^2/2", ["x"], "approximate"),
        ("exp(x) - 1 = 0", ["x"], "refuted"),
        ("x^9*exp(x) = -x^9", ["x"], "refuted"),
        ("x^9*exp(x) = x^9", ["x"], "approximate"),
        ("1/(exp(x) - 1) = 1/x - 1/2", ["x"], "approximate"),
        ("exp(a + b) - 1 = a", ["a", "b"], "refuted"),
        ("exp(a*b) - 1 = 2*a*b", ["a", "b"], "refuted"),
        ("exp(x^(5/2)) - 1 = -x^(5/2)", ["x"], "refuted"),
        ("exp(x^(5/2)) - 1 = x^(5/2)", ["x"], "approximate"),
        ("x^3*log(x) = x^3", ["x"], "refuted"),
        (r"e^{x} - 1 - x \approx -x^2", [], "refuted"),
        (r"e^{x} - 1 - x \approx -x^2", ["x"], "refuted"),
    ],
)
def test_a_truncation_starts_with_the_true_leading_term(says, small, verdict, judged):
    assert judged(says, small=small)[1].verdict == verdict


@pytest.mark.parametrize(("rate", "time"), [(r"\theta", "T"), ("k", r"\tau"), ("t", "b")])
@pytest.mark.parametrize(
    ("says", "verdict"),
    [
        (r"e^{RATE} - 1 \approx RATE", "approximate"),
        (r"\frac{e^{RATE TIME} - 1}{RATE} \approx TIME + \frac{RATE TIME^2}{2}", "approximate"),
        (r"\frac{e^{RATE TIME} - 1}{RATE} \approx TIME + \frac{RATE TIME^2}{3}", "refuted"),
        (r"e^{RATE TIME} \approx 1 + \frac{RATE TIME}{2}", "refuted"),
        (r"e^{RATE} + e^{TIME} \approx 2 + RATE + TIME", "approximate"),
    ],
)
def test_the_spelling_of_a_rate_does_not_decide_an_approximation(says, verdict, rate, time, judged):
    assert judged(says.replace("RATE", rate).replace("TIME", time))[1].verdict == verdict
