"""False claims, put to the prover alone: in a verdict the search runs first, and would hide a wrong rule."""

import pytest
import sympy as sp

from symbolic import prove
from symbolic.errors import InputError
from symbolic.judging import free_claim, judge
from symbolic.judging.posing import questions
from symbolic.proving.prover import Prover

# Each with a place where it fails.
FALSE = [
    ("abs(x^n) = x^n", {"assume": ["n <= 5"], "real": ["x"], "integer": ["n"]}),  # x = -1, n = 1
    ("(-1)^cases(a > 1, 1, 2) > 0", {}),  # a = 2
    ("cases(x > 1, max(sqrt(x - 1), 0), -1) >= 0", {}),  # x = 1/2
    ("convex(max(1/(x - 1), 0), x)", {}),  # across x = 1
    ("convex(cases(1/(x - 1) > 0, 1, 0), x)", {}),  # across x = 1
    ("increasing(cases(x <= 1, 0, log(x - 1)), x)", {}),  # just past x = 1
    ("increasing(cases(x <= 1, 0, -(x - 1)^a), x)", {"assume": ["a < 0"], "real": ["a"]}),  # just past x = 1
    ("argmin(cases(1/(x - 5) > 0, -100, 0) + (x - 1)^2, x) = 1", {}),  # x = 6
    ("convex(-x^2, x)", {"assume": ["a*x <= 0", "a >= 0"], "real": ["a"]}),  # a = 0
    ("limit(a/(a + x), x, 0) = 1", {"assume": ["a >= 0"], "real": ["a"]}),  # a = 0
    ("limit((a - b + 2*x)/(a - b + x), x, 0) = 1", {}),  # a = b
    ("limit((a*x + 1)/(a*x + 2), x, oo) = 1", {"assume": ["a >= 0"], "real": ["a"]}),  # a = 0
    ("integral(t^n, t, a, 1) >= 0", {"real": ["a"], "integer": ["n"], "assume": ["a < 1"]}),  # a = -2, n = 1
    ("strictly_convex(integral(max(x - t, 0), t, 0, 1), x)", {}),  # past x = 1
    ("convex((integral(exp(t^3), t, 0, T) - A)/T, T)", {}),  # small T
    ("convex((A + integral(exp(-t^2), t, 0, T))/T, T)", {}),  # small A and T = 1/2
    ("convex(cases(x <= 1, 0, -sqrt(x - 1)), x)", {}),  # across x = 1
    ("convex(cases(x <= 1, 0, (x - 1)^(3/2) - (x - 1)), x)", {}),  # across x = 1
    ("strictly_convex(max(x^2, 1), x)", {}),  # below x = 1
    ("exp(x) > 1 + x", {"real": ["x"]}),  # x = 0
    ("x*(1 - x)*exp(x) > 0", {"assume": ["x <= 1"]}),  # x = 1
    ("integral(exp(t^3), t, a, b) > 0", {"assume": ["a <= b"]}),  # a = b
    ("sum(1/k, k, m, n) > 0", {"integer": ["m", "n"]}),  # m = n + 1
    ("sqrt(x^2*y) = x*sqrt(y)", {"real": ["x"]}),  # x = -1
]
TRUE = [
    ("convex(max(1/x, x), x)", {}),
    ("convex(cases(x <= 1, 0, (x - 1)^(3/2)), x)", {}),
    ("strictly_convex((A + integral(exp(t^3), t, 0, T))/T, T)", {}),
    ("increasing(cases(x <= 1, 0, sqrt(x - 1)), x)", {}),
    ("convex(-sqrt(1 - a*x), x)", {"assume": ["a*x <= 1"]}),
    ("limit((exp(theta*T) - 1)/(theta*(P - D + theta)), theta, 0) = T/(P - D)", {}),
    ("x > 0", {"assume": ["(-1)^n < 0", "n < 4"], "integer": ["n"]}),
]
AT_AN_EDGE = [
    ("increasing(cases(x < 1, x, x - 1/10^9), x)", {}),
    ("increasing(cases(x <= 1, x, x - 1/10^9), x)", {}),
    ("convex(cases(x >= 1, 0, 1), x)", {"assume": ["x <= 1"]}),
    ("argmin((x - 1)^2, x) = 1", {"assume": ["x >= 2"]}),
    ("argmin((n - 1.4)^2, n) = 1.4", {"integer": ["n"]}),
]


def each(claims):
    return pytest.mark.parametrize(("says", "options"), claims, ids=[says for says, _ in claims])


@each(FALSE)
def test_a_false_claim_has_no_proof(says, options):
    (question,) = questions(free_claim(says, **options))
    assert question.proof(Prover(budget=60)) is None


@each(TRUE)
def test_a_true_neighbour_is_still_proved(says, options):
    assert judge(free_claim(says, **options)).verdict == "proved"


@each(AT_AN_EDGE)
def test_a_failure_at_a_join_or_an_edge_is_refuted(says, options):
    assert judge(free_claim(says, **options), repair=False).verdict == "refuted"


def test_a_limit_is_taken_from_the_side_that_is_asked_for():
    p = sp.Symbol("p", positive=True)
    assert prove(sp.Eq(sp.Limit(1 / p, p, 0, "-"), sp.oo, evaluate=False)).verdict == "refuted"


def test_a_named_constant_is_no_rational_coefficient():
    p = sp.Symbol("p", positive=True)
    assert prove(p**2 - sp.GoldenRatio * p + 1 > 0).verdict != "refuted"


def test_the_least_of_what_is_never_real_is_bad_input():
    with pytest.raises(InputError, match="no real value"):
        judge(free_claim("min(x, log(1/2 - n)) < 1", integer=["n"]))
