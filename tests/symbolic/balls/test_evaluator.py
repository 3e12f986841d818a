"""Enclosures against mpmath, at points and over wide balls."""

import mpmath as mp
import pytest
import sympy as sp
from flint import arb

from symbolic.balls import BallFunction, enclose, holds, precision
from symbolic.balls.quadrature import Body, integrate
from symbolic.nodes import GammaP, Iterate, OdeSolution, Root

x, a = sp.symbols("x a", positive=True)
t, y, u = sp.symbols("t y u", real=True)
k = sp.Symbol("k", integer=True)
R = sp.Rational
decaying = OdeSolution(sp.Lambda((t, y), -a * y**2), 0, 1, u)  # 1/(1 + a*u)

# Each formula, and the same by other means as a function of x and a.
CASES = {
    "cancelling": ((sp.exp(x / 10**20) - 1) * 10**20, lambda x, a: mp.expm1(x / 10**20) * 10**20),
    "powers": (x**a + x**-3 + (x - 1) ** 2, lambda x, a: x**a + x**-3 + (x - 1) ** 2),
    "special": (sp.erfi(x) + sp.LambertW(x), lambda x, a: mp.erfi(x) + mp.lambertw(x)),
    "erlang": (GammaP(a, x), lambda x, a: mp.gammainc(a, 0, x, regularized=True)),
    "kinks": (
        sp.Max(x, 1) + sp.Abs(x - a) + sp.floor(3 * x),
        lambda x, a: max(x, 1) + abs(x - a) + mp.floor(3 * x),
    ),
    "cases": (sp.Piecewise((x, x < 1), (a, True)), lambda x, a: x if x < 1 else a),
    "integral": (
        sp.Integral(sp.exp(-a * sp.sin(t)), (t, 0, x)),
        lambda x, a: mp.quad(lambda t: mp.exp(-a * mp.sin(t)), [0, x]),
    ),
    "weibull": (sp.Integral(sp.exp(t**a), (t, 0, x)), lambda x, a: x * mp.hyp1f1(1 / a, 1 + 1 / a, x**a)),
    "sum": (sp.Sum(x**k / sp.factorial(k), (k, 0, 3)), lambda x, a: 1 + x + x**2 / 2 + x**3 / 6),
    "root": (Root(sp.Lambda(y, y * sp.exp(y) - x), 0, 5), lambda x, a: mp.lambertw(x)),
    "recurrence": (Iterate(sp.Lambda((k, y), a * y + k), 0, x, 3), lambda x, a: a**3 * x + a + 2),
    "ode": (decaying.subs(u, x), lambda x, a: 1 / (1 + a * x)),
    "integral of an ode": (sp.Integral(decaying, (u, 0, x)), lambda x, a: mp.log(1 + a * x) / a),
    "integral of an ode from zero": (
        sp.Integral(OdeSolution(sp.Lambda((t, y), 1 - a**2 * y**2), 0, 0, u), (u, 0, x)),
        lambda x, a: mp.log(mp.cosh(a * x)) / a**2,
    ),
    "integral of a shifted ode": (
        sp.Integral(decaying.subs(u, u / 2), (u, 0, x)),
        lambda x, a: 2 * mp.log(1 + a * x / 2) / a,
    ),
    "ode across a kink": (
        OdeSolution(sp.Lambda((t, y), sp.Piecewise((0, t < R(1, 3)), (-a * y, True))), 0, 1, x),
        lambda x, a: mp.exp(-a * (x - mp.mpf(1) / 3)),
    ),
}


def as_ball(number):
    return arb(mp.nstr(mp.re(number), 38), 1e-34)


@pytest.mark.parametrize("name", CASES)
def test_a_point_is_enclosed_tightly(name):
    expr, reference = CASES[name]
    ball = enclose(expr, {x: R(7, 10), a: R(3, 2)}, bits=30)
    with mp.workdps(40), precision(200):
        assert ball.overlaps(as_ball(reference(mp.mpf(7) / 10, mp.mpf(3) / 2)))
    assert ball.rel_accuracy_bits() > (15 if "kink" in name else 30)


@pytest.mark.parametrize("name", [name for name in CASES if name != "integral of a shifted ode"])
def test_a_wide_ball_holds_every_value(name):
    expr, reference = CASES[name]
    with precision(100 if name == "cancelling" else 40):
        ball = BallFunction([x, a], expr)(arb(1, 0.0625), arb(1.5))
    assert ball.is_finite()
    with mp.workdps(40), precision(200):
        for step in range(-4, 5):
            assert ball.overlaps(as_ball(reference(1 + mp.mpf(step) / 64, mp.mpf(1.5))))


@pytest.mark.parametrize(
    "expr",
    [
        sp.log(x - 2),
        1 / (x - 1),
        sp.sqrt(x - 2),
        sp.sign(sp.log(x - 2)),
        sp.Integral(1 / t, (t, -x, x)),
        Root(sp.Lambda(y, y**2 + x), 0, 5),
        OdeSolution(sp.Lambda((t, y), y**2), 0, 2, x),
    ],
)
def test_what_is_undefined_has_no_enclosure(expr):
    assert not enclose(expr, {x: 1}, bits=10).is_finite()


def test_a_join_is_decided_exactly():
    assert holds(3 * x <= R(3, 10), {x: R(1, 10)}) is True
    assert holds(3 * x < R(3, 10), {x: R(1, 10)}) is False
    assert holds(sp.Lt(sp.exp(sp.log(x + 1) / 2), sp.sqrt(x + 1) + u), {x: 1, u: 0}) in (None, False)


def test_a_bound_symbol_is_not_the_free_one_of_the_same_name():
    step = sp.Integral(sp.Piecewise((1, t < 1), (0, True)), (t, 0, 2))
    assert enclose(t + step, {t: 5}, bits=10).overlaps(arb(6))
    nested = sp.Integral(t * u + sp.Integral(u * t**2, (t, 0, 1)), (u, 0, 2))
    assert enclose(nested, {t: 5}, bits=20).overlaps(10 + arb(2) / 3)


def test_a_root_just_after_a_jump_is_not_passed_over():
    jumping = sp.Piecewise((y / 100 - 1, y < 6), (y - 7, y < 8), (y / 100 - 1, True))
    root = enclose(Root(sp.Lambda(y, jumping), 0, 200), {})
    assert not root.is_finite() or root.overlaps(arb(7))


def test_ctrl_c_passes_through_a_quadrature():
    calls = []

    def interrupted(point):
        calls.append(point)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return point.exp()

    with pytest.raises(KeyboardInterrupt):
        integrate(Body(interrupted, []), arb(0), arb(1), False)
