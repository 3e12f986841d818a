"""Every law, derived with symbolic parameters, against quadrature over SciPy's distribution."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from symbolic.balls import enclose, holds
from symbolic.errors import InputError
from symbolic.model import Declaration, Entry, Model

DOMAINS = {"a": "positive", "b": "positive", "m": "positive", "n": "nonnegative integer"}
DOMAINS |= {"Q": "nonnegative", "r": "real"}
VALUES = {"a": "1.5", "b": "4.25", "m": "2", "n": "3"}
LAWS = {
    "uniform(a, b)": stats.uniform(1.5, 2.75),
    "normal(m, a)": stats.norm(2, 1.5),
    "exponential(a)": stats.expon(scale=1 / 1.5),
    "erlang(n, a)": stats.erlang(3, scale=1 / 1.5),
    "gamma(b, a)": stats.gamma(4.25, scale=1 / 1.5),
    "weibull(a, b)": stats.weibull_min(1.5, scale=4.25),
    "beta(m, n + 1)": stats.beta(2, 4),
    "triangular(a, m, b)": stats.triang(0.5 / 2.75, 1.5, 2.75),
    "triangular(a, a, b)": stats.triang(0, 1.5, 2.75),
    "poisson(b)": stats.poisson(4.25),
    "discrete([a, m, b], [0.2, 0.3, 0.5])": stats.rv_discrete(values=([1.5, 2, 4.25], [0.2, 0.3, 0.5])),
}
# Each formula, and what it averages, given the variable and the level.
FORMULAS = {
    "expect(x)": lambda x, y: x,
    "expect(x^2)": lambda x, y: x * x,
    "prob(x <= r)": lambda x, y: x <= y,
    "prob(x < r)": lambda x, y: x < y,
    "prob(r < x <= r + 1)": lambda x, y: y < x <= y + 1,
    "expect(max(x - r, 0))": lambda x, y: max(x - y, 0),
    "expect(min(x, r))": lambda x, y: min(x, y),
    "expect(abs(x - r))": lambda x, y: abs(x - y),
    "expect(max(r - x, 0)^2)": lambda x, y: max(y - x, 0) ** 2,
}
PANELS, (NODES, WEIGHTS) = 12, np.polynomial.legendre.leggauss(20)
LEVELS = ("-1.5", "0.4", "1.75", "2", "6")


@functools.cache
def model_with(**laws):
    entries = [Entry(name, kind="distribution", texts={"distribution": law}) for name, law in laws.items()]
    return Model([Declaration(name, domain=domain) for name, domain in DOMAINS.items()], entries)


def at(model, derived, **values):
    point = {model[name]: sp.Rational(Fraction(value)) for name, value in (VALUES | values).items()}
    assert all(holds(guard, point) for guard in derived.guards)
    return float(enclose(derived.value, point, bits=40, estimate=True))


def mean_of(law, function, kinks=()):
    if hasattr(law, "xk"):
        return sum(p * function(x) for x, p in zip(law.xk, law.pk, strict=True))
    if hasattr(law.dist, "pmf"):
        return sum(p * function(k) for k, p in enumerate(law.pmf(range(80))))
    low, high = law.ppf(1e-17), law.isf(1e-17)
    ends = sorted({low, high, *(x for x in (*kinks, 2) if low < x < high)})
    weighted = np.vectorize(function, otypes=[float])
    # The substitution x = t^2 (3 - 2 t) smooths the roots at the ends, and panels follow the tails.
    t = (np.arange(PANELS)[:, None] + (NODES + 1) / 2).ravel() / PANELS
    shares, weights = t * t * (3 - 2 * t), 3 * t * (1 - t) * np.tile(WEIGHTS, PANELS) / PANELS
    pieces = ((a + (b - a) * shares, b - a) for a, b in itertools.pairwise(ends))
    return sum(width * weights @ (weighted(x) * law.pdf(x)) for x, width in pieces)


USUAL = ("expect(x^2)", "prob(x <= r)", "expect(max(x - r, 0))", "expect(min(x, r))")
CASES = [
    (law, formula)
    for law, formula in itertools.product(LAWS, FORMULAS)
    if formula in USUAL or law.startswith(("normal", "poisson", "discrete", "exponential"))
]


@pytest.mark.parametrize(("law", "formula"), CASES)
def test_expectation_matches_numerics(law, formula):
    model = model_with(x=law)
    derived = model.expression(formula)
    for level in LEVELS if "r" in formula.removeprefix("prob") else LEVELS[:1]:
        y = float(level)
        expected = mean_of(LAWS[law], lambda x, y=y: FORMULAS[formula](x, y), (y, y + 1))
        assert at(model, derived, r=level) == pytest.approx(expected, rel=1e-7, abs=1e-9), level


@pytest.mark.parametrize("law", ["uniform(a, b)", "normal(m, a)", "gamma(b, a)", "poisson(b)"])
def test_random_yield_allows_an_order_of_zero(law):
    model = model_with(x=law)
    derived = model.expression("expect(min(Q*x, 3))")
    for order in ("0", "0.5", "1", "5"):
        q = float(order)
        expected = mean_of(LAWS[law], lambda x, q=q: min(q * x, 3), (3 / q,) if q else ())
        assert at(model, derived, Q=order) == pytest.approx(expected, rel=1e-7, abs=1e-9)


def test_a_slope_of_either_sign_is_split_by_cases():
    model = model_with(x="exponential(a)")
    derived = model.expression("prob(r*x < m - 3)")
    assert at(model, derived, r="-2") == pytest.approx(math.exp(-1.5 / 2))
    assert at(model, derived, r="0") == 0
    assert at(model, derived, r="0", m="4") == 1
    assert at(model, derived, r="2", m="4") == pytest.approx(1 - math.exp(-1.5 / 2))


def test_two_variables_are_independent():
    model = model_with(x="exponential(a)", y="exponential(b)")
    assert at(model, model.expression("prob(x < y)")) == pytest.approx(1.5 / 5.75)
    assert at(model, model.expression("expect(min(x, y))")) == pytest.approx(1 / 5.75)
    assert at(model, model.expression("expect(x*y)")) == pytest.approx(1 / (1.5 * 4.25))


def test_a_variance_may_nest_one_mean_in_another():
    model = model_with(x="triangular(a, m, b)")
    derived = model.expression("expect((x - expect(x))^2)")
    assert at(model, derived) == pytest.approx(LAWS["triangular(a, m, b)"].var())


def test_single_outcomes_have_mass_only_in_a_discrete_law():
    counted, spread = model_with(x="poisson(b)"), model_with(x="gamma(b, a)")
    assert at(counted, counted.expression("prob(x = r)"), r="3") == pytest.approx(stats.poisson.pmf(3, 4.25))
    assert at(counted, counted.expression("prob(x = r)"), r="2.5") == 0
    assert at(counted, counted.expression("prob(x != 0)")) == pytest.approx(1 - math.exp(-4.25))
    assert spread.expression("prob(x = m)").value == 0


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("prob(x <= 0)", 1),
        ("prob(x < 0)", 0),
        ("prob(x = 0)", 1),
        ("prob(x > 0)", 0),
        ("expect(max(m - x, 0))", 2),
    ],
)
def test_an_erlang_with_no_stages_is_zero(formula, expected):
    model = model_with(x="erlang(n, a)")
    assert at(model, model.expression(formula), n="0") == expected
    stated = model_with(x="erlang(0, a)")
    assert at(stated, stated.expression(formula)) == expected


def test_a_divergent_mean_is_guarded():
    model = model_with(x="exponential(a)")
    derived = model.expression("expect(exp(m*x))")
    assert at(model, derived, m="1") == pytest.approx(3)
    assert not all(holds(guard, {model["a"]: 1, model["m"]: 2}) for guard in derived.guards)


def test_a_variable_outside_a_mean_keeps_to_its_support():
    model = model_with(x="uniform(a, b)")
    support = sp.And(*model.law("x").support(model["x"]))
    inside = [holds(support, {model["a"]: 1, model["b"]: 3, model["x"]: x}) for x in (0, 2, 4)]
    assert inside == [False, True, False]


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("uniform(3, 1)", "no uniform distribution"),
        ("normal(0, -1)", "no normal distribution"),
        ("normal(0)", "wrong parameters"),
        ("discrete([1, 2], [0.5, 0.6])", "add up to"),
        ("discrete([1, 2], [1])", "2 values but 1"),
        ("discrete([1, 2], [1.5, -0.5])", "no discrete distribution"),
        ("cauchy(0, 1)", "not a known distribution"),
    ],
)
def test_impossible_laws_are_refused(law, message):
    with pytest.raises(InputError, match=message):
        model_with(x=law).expression("expect(x)")


def density_model(density, low, high):
    entry = Entry("x", kind="density", texts={"density": density, "low": low, "high": high})
    return Model([Declaration("a"), Declaration("b")], [entry])


def test_a_stated_density_gives_its_mean():
    model = density_model("2*x/a^2", "0", "a")
    assert model.expression("expect(x)").value == 2 * model["a"] / 3


def test_a_density_must_have_unit_mass():
    with pytest.raises(InputError, match="does not integrate to 1"):
        density_model("x", "0", "1").expression("expect(x)")
    model = density_model("b", "0", "a")
    guards = sp.And(*model.expression("expect(x)").guards)
    assert holds(guards, {model["a"]: 2, model["b"]: 1}) is False
    assert holds(guards, {model["a"]: 2, model["b"]: sp.S.Half})
