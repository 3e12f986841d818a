"""The second evaluator against values that are known in closed form."""

import contextlib
import math
from fractions import Fraction

import pytest

from symbolic.confirming import definitions
from symbolic.literal import PRECISE, QUICK, WARY, Checker, NoValue, OutOfReach, Undefined
from symbolic.model import Declaration, Entry, Model


def entry(head, kind="is", **texts):
    name, _, arguments = head.rstrip(")").partition("(")
    texts = {role.rstrip("_"): text for role, text in texts.items()}
    return Entry(name, tuple(filter(None, arguments.split(","))), kind=kind, texts=texts)


def law(name, text):
    return entry(name, "distribution", distribution=text)


def ode(name, equation, given):
    return entry(f"{name}(t)", "ode", ode=equation, given=given)


MODEL = Model(
    [Declaration("x", domain="real"), Declaration("a"), Declaration("z", domain="nonnegative")],
    [
        entry("Q", is_="3*a"),
        entry("C", is_="Q^2 + a"),
        entry("f(a)", is_="C"),
        ode("I", "diff(I(t), t) + a*I(t) = -3", "I(1) = 0"),
        ode("J", "J'(t) = cases(t < 1, 0, -2*sqrt(J(t)))", "J(0) = 1"),
        ode("K", "diff(K(t), t) = -sqrt(K(t))", "K(2) = 0"),
        ode("B", "diff(B(t), t) = B(t)^2", "B(0) = 1"),
        ode("W", "diff(W(t), t) = -W(t)/(2*sqrt(t))", "W(0) = 1"),
        ode("S", "diff(S(t), t) = cases(S(t) > 1, -S(t), -1)", "S(0) = 2"),
        entry("s(k)", "recurrence", recurrence="s(k) = 2*s(k - 1) + k", given="s(0) = 1"),
        entry("u", "solve", solve="7 - 2*u - v = 0", low="0", high="oo"),
        entry("v", "solve", solve="5 - u - 2*v = 0", low="0", high="oo"),
        entry("r(y)", "solve", solve="r(y)^2 = y", low="0", high="oo"),
        entry("D", "density", density="2*D", low="0", high="1"),
        entry("bad", "density", density="4*bad - 1", low="0", high="1"),
        law("U", "uniform(1, 3)"),
        law("N", "normal(1000, 1/10)"),
        law("X", "exponential(a)"),
        law("E0", "erlang(z, a)"),
        law("G", "gamma(1/2, 3)"),
        law("Wb", "weibull(2, 3)"),
        law("Be", "beta(2, 1/2)"),
        law("Tr", "triangular(0, 1, 4)"),
        law("Po", "poisson(3)"),
        law("Di", "discrete([1, 5], [1/4, 3/4])"),
        law("No", "uniform(a, 1)"),
    ],
)
POINT = {"x": Fraction(1, 2), "a": 2, "z": 0}
KNOWN = {
    "0^0 + (-2)^3 + 8^(1/3) + floor(-x) + ceil(x) + abs(-x) + max(x, a, 1) + min(x, a)": -2,
    "binomial(5, 2) + 4! + gamma(x)^2": 34 + math.pi,
    "gammap(2, 1) + lowergamma(1, a) + uppergamma(1, a)": 2 - 2 / math.e,
    "lambertw(e) + erf(x) + erfc(x) + cosh(x)^2 - sinh(x)^2 + tan(atan(x))": 3.5,
    "erfi(1) - 2/sqrt(pi)*integral(exp(t^2), t, 0, 1) + tanh(log(2)) + sin(x)^2 + cos(x)^2": 1.6,
    "diff(C, Q) + subs(C, Q, 1) + f(1) + f'(1)": 12 + 3 + 10 + 19,
    "integral(C, a, 0, 1)": 3.5,
    "integral(abs(t - 1/3) + floor(t), t, 0, 2)": 1 / 18 + 25 / 18 + 1,
    "integral((t^2 - 1)/(t - 1), t, 0, 2)": 4,
    "integral(t^(-0.7), t, 0, 1) + integral(log(t), t, 1, 0)": 1 / 0.3 + 1,
    "integral(1/sqrt(1 - t), t, 0, 1)": 2,
    "integral(exp(-t^2), t, -oo, oo)": math.sqrt(math.pi),
    "integral(t^(-3/2), t, 1, oo)": 2,
    "integral(1/t, t, 0, 1)": math.inf,
    "integral(1/(1 + t), t, 0, oo)": math.inf,
    "sum(k, k, 3, 2) + sum(k^2, k, 1, 3)": 14,
    "sum(x^k, k, 0, oo) + sum(a^k/k!, k, 0, oo)": 2 + math.exp(2),
    "sum(1/k^2, k, 1, oo)": math.pi**2 / 6,
    "sum((-1)^k/k, k, 1, oo)": -math.log(2),
    "sum(1/k, k, 1, oo)": math.inf,
    "sum(-log(k), k, 1, oo)": -math.inf,
    "integral(1/(1 - t)^2, t, 0, 1)": math.inf,
    "limit(sin(x)/x, x, 0) + limit(abs(z)/z, z, 0)": 2,
    "limit(log(a), a, 0)": -math.inf,
    "limit(a/(1 + 2*a), a, oo)": 0.5,
    "diff(exp(a*x), x, 2) + diff(abs(z), z)": 4 * math.e + 1,
    "I(0)": 1.5 * (math.exp(2) - 1),
    "integral(J(t), t, 0, 1.5)": 1 + 7 / 24,
    "K(0)": 1,
    "B(0.9)": 10,
    "W(4)": math.exp(-2),
    "S(1)": math.log(2),
    "s(3)": 19,
    "u + 10*v + r(2)": 13 + math.sqrt(2),
    "expect(D) + expect((U - expect(U))^2)": 1,
    "expect(max(N - 1000, 0))": 0.1 / math.sqrt(2 * math.pi),
    "prob(X > 1) + prob(E0 = 0)": math.exp(-2) + 1,
    "expect(G) + expect(Wb^2) + expect(Be) + expect(Tr)": 1 / 6 + 9 + 0.8 + 5 / 3,
    "expect(Po^2) + expect(Di*U)": 20,
    "prob(X > U)": (math.exp(-2) - math.exp(-6)) / 4,
}
MISSING = [
    "1/z", "log(z)", "(-a)^x", "z^(-1)", "cases(x > 1, 1)", "sum(k, k, 1, x)", "sum(1/k, k, 0, 2)",
    "integral(cases(t < 1, 1), t, 0, 2)", "diff(abs(x - 1/2), x)", "limit(abs(x)/x, x, 0)", "J(3)", "B(2)",
    "r(-1)", "expect(No)", "expect(bad)",
]  # fmt: skip
# Each is easy to get wrong by sampling. No value is better than a wrong one.
TREACHEROUS = {
    "integral(1 + exp(-((t - 0.3)*10000)^2), t, 0, 1)": 1 + math.sqrt(math.pi) / 1e4,
    "integral(exp(-(t - 100)^2), t, 0, oo)": math.sqrt(math.pi),
    "integral(1/cosh(1000*(t - 1))^2, t, -9, 99)": 0.002,
    "integral(exp(-t^(1/100)), t, 0, oo)": math.factorial(100),
    "integral(log(t)*t^(-1.001), t, 1, oo)": 1e6,
    "limit(min(a, 10^40), a, oo)": 1e40,
    "limit(a^(1e-12), a, 0)": 0,
    "root(cases(abs(y - 1.3) < 1/1000, y - 1.3, y - 5), y, 0, 9)": 1.3,
    "integral(exp(-10^6*t), t, 0, 1)": 1e-6,
    "integral(cases((t - 0.3)^2 < 1e-8, 1, 0), t, 0, 1)": 2e-4,
    "integral(t^500*(1 - t)^500, t, 0, 1)*1001*binomial(1000, 500)": 1,
    "sum(exp(-k) + exp(-(k - 500)^2), k, 0, oo)": 3.354613911695978,
    "sum(exp(-k/10^6), k, 0, oo)": 1e6 + 0.5,
    "limit(z/(z + 1e-30), z, 0)": 0,
    "limit(1/log(a), a, oo)": 0,
    "diff(abs(z - 1e-9), z)": -1,
    "diff(sin(10^6*x), x)": 1e6 * math.cos(5e5),
    "root((y - 1.3)*(y - 1.30001)*(y - 5), y, 0, 9)": 1.3,
    "root((y - 1.3)^2*(y - 5), y, 0, 9)": 1.3,
    "root(1/(y - 1.1) - 1, y, 0, 9)": 2.1,
    "(exp(1e-20) - 1)*1e20": 1,
    "prob(X > 200)*exp(400)": 1,
}


@pytest.fixture(scope="module")
def value():
    checker = Checker(definitions(MODEL))
    return lambda text, level=QUICK: checker.value(MODEL.read(text).tree, POINT, level)


def is_right(number, expected):
    gap = 0 if number.value == expected else abs(number.value - expected)
    return gap <= 20 * number.error + 1e-12 * min(abs(expected), 1e300)


@pytest.mark.parametrize("level", [QUICK, WARY], ids=["quick", "wary"])
@pytest.mark.parametrize("text", KNOWN)
def test_a_value_lies_within_its_small_error(value, text, level):
    number = value(text, level)
    assert is_right(number, KNOWN[text])
    assert number.error <= 1e-4 * abs(KNOWN[text])


@pytest.mark.parametrize("text", MISSING)
def test_what_does_not_exist_is_told_from_what_is_out_of_reach(value, text):
    with pytest.raises(Undefined):
        value(text, WARY)


@pytest.mark.parametrize(
    ("text", "level"),
    [(text, WARY) for text in TREACHEROUS]
    + [(text, PRECISE) for text in TREACHEROUS if "integral" not in text],
)
def test_a_wary_value_is_right_or_out_of_reach(value, text, level):
    try:
        found = value(text, level)
    except NoValue as failure:
        found = failure
    assert isinstance(found, OutOfReach) or is_right(found, TREACHEROUS[text])


def test_rational_values_stay_exact_through_every_method(value):
    assert value("u + subs(I(0), a, 0) + integral(z*exp(-t), t, 0, oo) + 0.1").exact == Fraction(61, 10)


@pytest.mark.parametrize("level", [QUICK, WARY], ids=["quick", "wary"])
def test_the_time_at_which_a_stock_runs_out_is_never_said_not_to_exist(value, level):
    with contextlib.suppress(OutOfReach):
        assert value("root(J(y), y, 0, oo)", level).value == pytest.approx(2, rel=1e-3)
