"""False claims that fail only at an edge, put to the prover with no probe to warn it."""

import pytest
import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.judging import free_claim, judge
from symbolic.judging.posing import questions
from symbolic.model import Declaration, Model
from symbolic.normal.signs import Sign
from symbolic.proving.probe import Probe
from symbolic.proving.prover import Prover
from symbolic.refuting.space import patches
from symbolic.statement import Claim

X = {"real": ["x"], "assume": ["x >= 0"]}
XY = {"real": ["x", "y"], "assume": ["x >= 0"]}
XA = {"real": ["x", "a"], "assume": ["x >= 0"]}
# Each with a place where it fails.
FALSE = [
    ("sum((-x)^k/k!, k, 0, n) > 0", {"integer": ["n"], "assume": ["x < 1.001"]}),  # n = 1, x = 1.0005
    ("gammap(n, -x) < 1", {"integer": ["n"]}),  # n = 2, x = 2
    ("sqrt(x*y) + y >= 0", XY),  # x = 0, y = -1
    ("sqrt(x^2*y) + y >= 0", {"real": ["x", "y"]}),  # x = 0, y = -1
    ("sqrt((x - 37/11)^2*y) + y >= 0", {"real": ["y"]}),  # x = 37/11, y = -1
    ("sqrt(x^2*y - 2*x*y + y) + y >= 0", {"real": ["y"]}),  # x = 1, y = -1
    ("(x*y)^(1/3) + y >= 0", XY),  # x = 0, y = -1
    ("(x*y)^a + y >= 0", XY),  # x = 0, y = -1
    ("sqrt(-x*y) - y >= 0", XY),  # x = 0, y = 1
    ("sqrt(abs(x - 3)*(y - 1)) + y >= 1", {}),  # x = 3, y = 1/2
    ("(x - 37/11)^(-2*n) > 0", {"real": ["n"], "integer": ["n"]}),  # x = 37/11, n = -1
    ("x^(-a) > 0", XA),  # x = 0, a = -1
    ("x^(-a) + x > 0", XA),  # x = 0, a = -1
    ("x^(1 - a) + x^(2 - a) > 0", X),  # x = 0, a = 1/2
    ("x^(a - b)*(1 + x) + x^(a - b) > 0", X),  # x = 0, a > b
    ("x^a < 1", {"real": ["x", "a"], "assume": ["0 <= x", "x < 1", "a >= 0"]}),  # a = 0
    ("0^x <= 0", X),  # x = 0
    ("x > 0", {"real": ["x", "a"], "assume": ["x^(-a) <= 0"]}),  # x = 0, a = -1
    ("floor(1/x) <= 0", {"integer": ["x"]}),  # x = 1
    ("floor(1/(1 + x)) < 1/2 + x", {"real": ["x"], "assume": ["0 <= x", "x <= 1"]}),  # x = 0
    ("floor(1/(1 + x)) <= x*exp(x)", {"real": ["x"], "assume": ["0 <= x", "x <= 1"]}),  # x = 0
    ("binomial(n, k)^2*k! + binomial(n, k)^2 > 0", {"integer": ["n", "k"]}),  # k > n
    ("x*integral(exp(-t^3)/t^2, t, x, oo) <= 0", {}),  # x = 1
    ("(-x*y)^(x - 1) <= 0", {"real": ["x", "y"], "assume": ["x >= 0", "y >= 0"]}),  # x = 1, y = 0
    ("x = y", {"real": ["a"], "assume": ["a*exp(x) = a*exp(y)"]}),  # a = 0
    ("exp(x) = y^2", {"assume": ["exp(2*x) = y^2 + x*exp(x)"]}),  # x = 1
]
TRUE = [
    ("x^a*exp(x) = y*log(y)*x^a", {"assume": ["(1 + a)*exp(x) = (y + a*y)*log(y)"]}),
    ("x^(a - 1)*(exp(x) + 1) >= 2*x^(a - 1)", X),
    ("sqrt(x*y) + y >= 0", {"real": ["y"]}),
    ("sqrt(x*y)^2 = x*y", XY),
    ("x^(-a) >= 0", XA),
    ("x^a*(1 + x) + exp(x) > x^a", X),
    ("gammap(n, x) < 1", {"integer": ["n"]}),
    ("exp(x) > x", X),
]
REFUTED = [FALSE[i] for i in (0, 2, 3, 6, 10, 11, 18)]


def each(claims):
    return pytest.mark.parametrize(("says", "options"), claims, ids=[says for says, _ in claims])


@pytest.mark.parametrize("seen", [Sign(0), Sign.POSITIVE], ids=["blind", "hopeful"])
@each(FALSE)
def test_a_false_claim_has_no_proof_whatever_the_probe_says(says, options, seen, monkeypatch):
    (question,) = questions(free_claim(says, **options))
    monkeypatch.setattr(Probe, "signs", lambda self, goal: seen)
    assert question.proof(Prover(budget=10)) is None


@each(REFUTED)
def test_a_failure_at_an_edge_is_refuted(says, options):
    assert judge(free_claim(says, **options), repair=False).verdict == "refuted"


@each(TRUE)
def test_a_true_neighbour_is_still_proved(says, options):
    assert judge(free_claim(says, **options)).verdict == "proved"


@pytest.mark.parametrize("factor", ["x", "cases(z > 1, x, z)", "min(x, z)", "cases(z > 1, 0, 1)"])
def test_a_root_is_not_split_where_a_declared_factor_may_vanish(factor):
    """Each fails at x = 0, y = -1, z = 2."""
    domains = {"x": "nonnegative", "y": "real", "z": "real"}
    model = Model([Declaration(name, domain=domain) for name, domain in domains.items()])
    claim = Claim.read(model, f"sqrt({factor}*y) + y >= 0", ["z > x"], [])
    assert questions(claim)[0].proof(Prover(budget=10)) is None
    assert judge(claim, repair=False).verdict == "refuted"


def test_a_point_too_large_to_write_out_costs_only_itself():
    x, y = sp.symbols("x y", positive=True)
    (patch,) = patches([x, y], Domain((sp.Eq(y, 3**x),)))
    assert patch.exact((1e6,)) is None
    assert patch.exact((2.0,)) == {x: 2, y: 9}


def test_bounds_that_share_many_symbols_stay_small_in_a_chart():
    says = "cases(t <= (1 - a)*(1 - b)*R/D, (D - d)*t, (1 - a)*(1 - b)*R - d*t) = (1 - a)*(1 - b)*R - d*t"
    bounds = ["d < D", "a_1 <= a", "a <= a_2", "a_2 < 1", "b_1 <= b", "b <= b_2", "b_2 < 1"]
    claim = free_claim(says, assume=[*bounds, "(1 - a)*(1 - b)*R/D <= t", "t <= (1 - a)*(1 - b)*R/d"])
    assert judge(claim).verdict == "proved"
