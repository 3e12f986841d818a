"""Claims whose truth is known from how they were built."""

from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic.judging import free_claim, judge

TERMS = st.sampled_from(["x", "y", "x*y", "2*x", "x/3", "x + y", "x^2", "1/x", "sqrt(y)"])
POSITIVE = st.recursive(
    TERMS,
    lambda inner: st.one_of(
        st.builds("({} + {})".format, inner, inner),
        st.builds("({})*({})".format, inner, inner),
        st.builds("log(1 + {})".format, inner),
        st.builds("exp(-({}))".format, TERMS),
    ),
    max_leaves=3,
)
IDENTITIES = st.sampled_from([
    "(U + V)^2 = U^2 + 2*U*V + V^2",
    "exp(U - V) = exp(U)/exp(V)",
    "log(U*V^2) = log(U) + 2*log(V)",
    "max(U, V) = V + max(U - V, 0)",
    "integral(V*exp(-V*s), s, 0, U) = 1 - exp(-U*V)",
])  # fmt: skip
INEQUALITIES = st.sampled_from(
    ["U^2 + V^2 >= 2*U*V", "exp(U) >= 1 + U", "log(1 + U) <= U + V", "U/(U + V) <= 1"]
)
CONVEX = st.sampled_from(["a/x", "exp(a*x)", "(x - a)^2", "max(x - a, 0)", "-log(a + x)", "abs(x - 2)"])
SLIPS = st.sampled_from(["({}) + y/1000", "1.001*({}) + 1/10^9", "({}) + max(x - 5000, 0)"])
quick = settings(max_examples=20)


def verdict(says):
    claim = free_claim(says)
    return claim, judge(claim, repair=False)


def filled(template, u, v):
    return template.replace("U", f"({u})").replace("V", f"({v})")


@quick
@given(IDENTITIES | INEQUALITIES, POSITIVE, TERMS)
def test_a_true_relation_is_never_refuted(template, u, v):
    assert verdict(filled(template, u, v))[1].verdict in ("proved", "supported")


@quick
@given(IDENTITIES, POSITIVE, TERMS, SLIPS)
def test_a_mutated_identity_is_refuted_and_mpmath_agrees(confirm_witness, template, u, v, slip):
    left, right = filled(template, u, v).split(" = ")
    claim, judgement = verdict(f"{left} = {slip.format(right)}")
    assert judgement.verdict == "refuted"
    confirm_witness(claim, judgement)


@quick
@given(st.lists(CONVEX, min_size=1, max_size=3))
def test_a_sum_of_convex_terms_is_convex(terms):
    assert verdict(f"convex({' + '.join(terms)}, x)")[1].verdict == "proved"


@quick
@given(st.lists(CONVEX, min_size=1, max_size=2), st.sampled_from(["0.003", "7.25", "900"]))
def test_one_concave_kink_spoils_convexity(terms, place):
    _, judgement = verdict(f"convex({' + '.join(terms)} + min(x, {place}), x)")
    assert judgement.verdict == "refuted"
