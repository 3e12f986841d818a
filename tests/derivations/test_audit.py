import math

import pytest

from derivations import load
from symbolic import InputError

MODEL = """
small = {small}
[symbols]
D = "positive"
T = "positive"
h = "positive"
r = "nonnegative"
theta = "nonnegative"
t = "real"
[model]
"I(t)" = {{ ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0" }}
Q = "I(0)"
HC = "h*integral(I(t), t, 0, T)"
PV = "integral(exp((theta - r)*t), t, 0, T)"
[[example]]
name = "base"
values = {{ D = 1000, T = 0.5, h = 2, theta = 0.2, r = 0.1 }}
"""


@pytest.fixture
def audit_of(model_file):
    def run(*claims, assume=(), small=()):
        tables = (
            f'[[claim]]\nlabel = "{i}"\nsays = "{c}"\nassume = {list(assume)}\n'
            for i, c in enumerate(claims, 1)
        )
        return load(model_file(MODEL.format(small=list(small)) + "".join(tables))).check()

    return run


@pytest.mark.parametrize(
    ("says", "assume", "verdict"),
    [
        ("Q >= D*T", [], "proved"),
        ("Q > D*T", [], "refuted"),
        ("Q > D*T", ["theta > 0"], "proved"),
        ("Q = D*T", ["theta = 0"], "proved"),
        ("Q = 2*D*T", ["theta = 0"], "refuted"),
        ("Q < D*T", ["theta <= 0"], "refuted"),
        ("PV = T", ["theta = r"], "proved"),
        ("PV != T", [], "refuted"),
        ("Q = cases(theta > 0, D*(exp(theta*T) - 1)/theta, D)", [], "refuted"),
        ("strictly_convex(Q, T)", [], "refuted"),
        ("strictly_convex(HC, T)", [], "proved"),
    ],
)
def test_a_claim_is_judged_where_the_closed_form_divides_by_zero(says, assume, verdict, audit_of):
    assert audit_of(says, assume=assume)["1"].judgement.verdict == verdict


def test_a_formula_right_only_at_the_papers_inputs_is_refuted(audit_of):
    assert audit_of("Q = 5*D*(exp(theta*T) - 1)")["1"].judgement.verdict == "refuted"


def test_a_fault_is_traced_to_the_formula_that_it_follows_from(audit_of):
    audit = audit_of(
        "I(t) = D/theta*(exp(theta*(T - t)) + 1)", "Q = D/theta*(exp(theta*T) + 1)", "HC = h*D*T"
    )
    assert [finding.inherits for finding in audit.findings] == ["", "1", ""]
    assert audit.has_fault


def test_a_truncation_has_its_error_at_each_example(audit_of):
    audit = audit_of("Q = D*(T + theta*T^2/2)", small=["theta"])
    exact = 1000 * math.expm1(0.1) / 0.2
    assert audit["1"].errors == {"base": pytest.approx(525 / exact - 1, rel=1e-5)}
    assert not audit.has_fault


def test_contradictory_assumptions_name_the_claim(audit_of):
    with pytest.raises(InputError, match="claim 1: no point meets the assumptions: T > 2; T < 1"):
        audit_of("Q = Q", assume=["T > 2", "T < 1"])
