"""The normal form and the quick signs, against SymPy's floating point."""

import itertools

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.normal.signs import Sign

x, y = sp.symbols("x y", positive=True)
u = sp.Symbol("u", real=True)
POINTS = [
    {x: sp.Rational(a, 7), y: sp.Rational(b, 3), u: sp.Rational(c, 5)}
    for a, b, c in itertools.product((2, 19), (1, 8), (-9, 3))
]
LEAVES = st.sampled_from(
    [x, y, u, sp.S.One, sp.S(-2), sp.exp(u * x), sp.log(x + y), sp.sqrt(x), x**u, sp.erf(u - x)]
)
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda a, b: a / (1 + b**2), inner, inner),
        st.builds(sp.Abs, inner),
    ),
    max_leaves=6,
)


@settings(max_examples=40)
@given(FORMULAS)
def test_rewriting_keeps_the_value(formula):
    for form, point in itertools.product((canonical(formula), tidy(formula)), POINTS[::3]):
        assert float(form.subs(point)) == pytest.approx(float(formula.subs(point)), rel=1e-9, abs=1e-12)


@settings(max_examples=40)
@given(FORMULAS)
def test_a_quick_sign_holds_at_every_point(formula):
    sign = Domain().given(x < y).sign(formula)
    for value in (float(formula.subs(point)) for point in POINTS if point[x] < point[y]):
        assert (Sign.POSITIVE if value > 0 else Sign.NEGATIVE if value < 0 else Sign.ZERO) in sign


@pytest.mark.parametrize(
    ("difference", "vanishes"),
    [
        (sp.exp(sp.log(x + y) * 2) - x**2 - 2 * x * y - y**2, True),
        (sp.log(x * sp.exp(u) + x) - sp.log(x) - sp.log(1 + sp.exp(u)), True),
        (sp.sqrt(x**2 + 2 * x * y + y**2) - x - y, True),
        (sp.sqrt(x**2 - 2 * x * y + y**2) - x + y, False),
        (sp.erf(x - y) + sp.erf(y - x), True),
        (sp.exp(10**9 * x) - sp.exp(x), False),
    ],
)
def test_zero_is_recognised_only_where_it_is(difference, vanishes):
    assert is_zero(difference) is vanishes


def test_a_domain_with_no_point_has_no_chart():
    assert Domain().given(x > y + 1, y > x).charts == []
    assert Domain().given(x > y, y > x / 2).charts
