"""Random variables and expectations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symbolic.algebra.normal import is_zero
from symbolic.calculus.context import Context
from symbolic.calculus.integrals import integrate
from symbolic.calculus.sums import summate
from symbolic.errors import InputError
from symbolic.functions import substitute


@dataclass(frozen=True)
class Law:
    """A density (or, if `whole`, a mass) on each of some ranges, or else a finite list of `outcomes`."""

    pieces: tuple[tuple[Callable[[sp.Symbol], sp.Expr], sp.Expr, sp.Expr], ...] = ()
    needs: tuple[sp.Basic, ...] = ()
    whole: bool = False
    outcomes: tuple[tuple[sp.Expr, sp.Expr], ...] = ()

    def at(self, values: dict[sp.Symbol, sp.Expr]) -> Law:
        """The law with some of the symbols in its parameters replaced."""

        def move(expr: sp.Basic) -> sp.Expr:
            return substitute(expr, values)

        x = sp.Dummy("x", real=True)
        pieces = tuple((sp.Lambda(x, move(f(x))), move(low), move(high)) for f, low, high in self.pieces)
        outcomes = tuple((move(value), move(chance)) for value, chance in self.outcomes)
        return Law(pieces, tuple(map(move, self.needs)), self.whole, outcomes) if values else self


def _uniform(low: sp.Expr, high: sp.Expr) -> Law:
    return Law(((lambda x: 1 / (high - low), low, high),), (low < high,))


def _normal(mean: sp.Expr, sd: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return sp.exp(-((x - mean) ** 2) / (2 * sd**2)) / (sd * sp.sqrt(2 * sp.pi))

    return Law(((density, -sp.oo, sp.oo),), (sd > 0,))


def _gamma(shape: sp.Expr, rate: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return rate**shape * x ** (shape - 1) * sp.exp(-rate * x) / sp.gamma(shape)

    return Law(((density, sp.S.Zero, sp.oo),), (shape > 0, rate > 0))


def _weibull(shape: sp.Expr, scale: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return shape / scale**shape * x ** (shape - 1) * sp.exp(-(x**shape) / scale**shape)

    return Law(((density, sp.S.Zero, sp.oo),), (shape > 0, scale > 0))


def _beta(a: sp.Expr, b: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return x ** (a - 1) * (1 - x) ** (b - 1) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b))

    return Law(((density, sp.S.Zero, sp.S.One),), (a > 0, b > 0))


def _triangular(low: sp.Expr, mode: sp.Expr, high: sp.Expr) -> Law:
    rising = (lambda x: 2 * (x - low) / ((high - low) * (mode - low)), low, mode)
    falling = (lambda x: 2 * (high - x) / ((high - low) * (high - mode)), mode, high)
    return Law(tuple(p for p in (rising, falling) if p[1] != p[2]), (low <= mode, mode <= high, low < high))


def _poisson(mean: sp.Expr) -> Law:
    return Law(
        ((lambda k: sp.exp(-mean) * mean**k / sp.factorial(k), sp.S.Zero, sp.oo),), (mean >= 0,), whole=True
    )


def _discrete(values: sp.Tuple, chances: sp.Tuple) -> Law:
    if len(values) != len(chances):
        raise InputError(
            f"there are {len(values)} values but {len(chances)} probabilities", "Give one for each."
        )
    total = sp.Add(*chances)
    if total.is_number and total != 1:
        raise InputError(f"the probabilities add up to {total}", "Make them add up to 1.")
    needs = [chance >= 0 for chance in chances] + ([] if is_zero(total - 1) else [sp.Eq(total, 1)])
    return Law(needs=tuple(needs), outcomes=tuple(zip(values, chances, strict=True)))


# Each law with the names of its parameters, in order.
LAWS: dict[str, tuple[Callable[..., Law], str]] = {
    "uniform": (_uniform, "low, high"),
    "normal": (_normal, "mean, sd"),
    "exponential": (lambda rate: _gamma(sp.S.One, rate), "rate"),
    "erlang": (_gamma, "k, rate"),
    "gamma": (_gamma, "shape, rate"),
    "weibull": (_weibull, "shape, scale"),
    "beta": (_beta, "a, b"),
    "triangular": (_triangular, "low, mode, high"),
    "poisson": (_poisson, "mean"),
    "discrete": (_discrete, "[values], [probabilities]"),
}


def expectation(expr: sp.Expr, variable: sp.Symbol, law: Law, context: Context) -> sp.Expr:
    context.require(*(need for need in law.needs if not context.domain.truth(need)))
    inside = context.branch(*law.needs)
    total = sp.Add(*(chance * substitute(expr, {variable: value}) for value, chance in law.outcomes))
    for density, low, high in law.pieces:
        kind = (
            {"integer": True, "nonnegative": True}
            if law.whole
            else {"positive" if low == 0 else "real": True}
        )
        x = sp.Dummy(variable.name, **kind)
        total += (summate if law.whole else integrate)(
            substitute(expr, {variable: x}) * density(x), x, low, high, inside
        )
    context.require(*inside.guards)
    return total
