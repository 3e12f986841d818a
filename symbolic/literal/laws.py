"""The laws of random variables, and the mean of a function under each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from symbolic.literal.functions import elementary, gamma, incomplete, power
from symbolic.literal.limits import endless_sum
from symbolic.literal.numbers import Arithmetic, Number, OutOfReach, Real, Undefined, difference
from symbolic.literal.quadrature import integral
from symbolic.literal.sampling import Function, Sample, Trail, stretches

Weight = Callable[[Real], tuple[Real, Real, Trail]]


@dataclass(frozen=True)
class Finite:
    values: Sequence[Number]
    chances: Sequence[Number]

    def mean(self, function: Callable[[Number], Number]) -> Number:
        total = self.values[0].arithmetic.zero
        for value, chance in zip(self.values, self.chances, strict=True):
            if chance.exact != 0:
                total += chance * function(value)
        return total

    def somewhere(self, share: Fraction) -> Number:
        possible = [x for x, chance in zip(self.values, self.chances, strict=True) if chance.exact != 0]
        return possible[int(share * len(possible))]

    def allows(self, x: Number) -> bool:
        return any(x == value or (x - value).sign() == 0 for value in self.values)


@dataclass(frozen=True)
class Poisson:
    rate: Number

    def mean(self, function: Function) -> Number:
        arithmetic, none = self.rate.arithmetic, elementary("exp", -self.rate)
        rate = arithmetic.near(self.rate.value, self.rate.error)

        def term(k: int) -> Sample:
            count = arithmetic.exactly(k)
            chance = none * power(rate, count) / gamma(count + arithmetic.one)
            if k > 2 * rate.value and chance.value < 1e-300:
                return Sample(k, arithmetic.near(arithmetic.nought), ())
            _, number, trail = function(count)
            return Sample(k, chance * number, trail)

        return endless_sum(term)

    def somewhere(self, share: Fraction) -> Number:
        return self.rate.arithmetic.exactly(int(share * 6))

    def allows(self, x: Number) -> bool:
        return x.sign() >= 0 and x.whole() >= 0


@dataclass(frozen=True)
class Continuous:
    """`weight` gives the density with its error and trail. A tail fades over a length of `spread`."""

    weight: Weight
    low: Number
    high: Number
    marks: Sequence[Real] = ()
    spread: Real = 0
    up_to: Callable[[Number], Number] | None = None

    def mean(self, function: Function) -> Number:
        """A quick mean first finds the function's joins, since it is often constant between them."""
        arithmetic = self.low.arithmetic
        if arithmetic.wary or self.low.is_infinite or (self.high.is_infinite and not self.spread):
            return self.over(function, self.low, self.high)
        far = max([self.low.value, *self.marks]) + 60 * self.spread
        end = far if self.high.is_infinite else self.high.value
        found = stretches(lambda x: function(arithmetic.near(x)), self.low.value, end, arithmetic)
        ends = [self.low, *(arithmetic.near(x) for x, _ in found[1:]), self.high]
        total = arithmetic.zero
        for (_, constant), (low, high) in zip(found, pairwise(ends), strict=True):
            if constant is None or (high.is_infinite and len(found) == 1):
                total += self.over(function, low, high)
            elif constant.exact != 0:
                total += constant * self.mass(low, high)
        return total

    def mass(self, low: Number, high: Number) -> Number:
        if self.up_to:
            with suppress(OutOfReach):
                found = self.up_to(high) - self.up_to(low)
                if found.error < 1e-10 * found.value:
                    return found
        return self.over(None, low, high)

    def over(self, function: Function | None, low: Number, high: Number) -> Number:
        """With no function, the mass."""
        arithmetic = low.arithmetic

        def weighted(x: Real) -> Sample:
            try:
                density, error, trail = self.weight(x)
            except (ArithmeticError, ValueError):
                raise OutOfReach("a density overflows, or is at its edge") from None
            if function is None or not (density or error):
                return Sample(x, Number(density, error, None, arithmetic), trail)
            _, number, choices = function(arithmetic.near(x))
            error = density * number.error + error * abs(number.value)
            return Sample(x, Number(density * number.value, error, None, arithmetic), [*trail, *choices])

        return integral(weighted, low, high, self.marks, self.spread)

    def somewhere(self, share: Fraction) -> Number:
        part = self.low.arithmetic.exactly
        if self.low.is_infinite:
            return part(6 * share - 3) if self.high.is_infinite else self.high - part(3 * share)
        return self.low + part(share) * (part(3) if self.high.is_infinite else self.high - self.low)

    def allows(self, x: Number) -> bool:
        return (x - self.low).sign() >= 0 and (self.high - x).sign() >= 0


Law = Finite | Poisson | Continuous


def _require(*signs: bool) -> None:
    if not all(signs):
        raise Undefined("no law has these parameters")


def _weight(terms: Callable[[Real], Sequence[Real]], *parameters: Number) -> Weight:
    """A density from the terms of its logarithm, which is as unsure as its least sure parameter."""
    arithmetic = parameters[0].arithmetic
    doubt = 4 * (sum(p.error / abs(p.value) for p in parameters) + arithmetic.rounding)
    exp, underflow = arithmetic.library.exp, arithmetic.underflow

    def weight(x: Real) -> tuple[Real, Real, Trail]:
        parts = terms(x)
        density = exp(sum(parts))
        return density, density * doubt * (1 + sum(map(abs, parts))) + underflow, ()

    return weight


def _log_gamma(arithmetic: Arithmetic, x: Real) -> Real:
    return arithmetic.context.loggamma(x) if arithmetic.level.digits else arithmetic.library.lgamma(x)


def _around(centre: Real, spread: Real, width: Real) -> list[Real]:
    """Marks that keep a narrow bulk from being missed."""
    if spread > width / 4:
        return []
    return [centre + k * spread for k in (-40, -12, -4, 0, 4, 12, 40)]


def _uniform(low: Number, high: Number) -> Law:
    _require((high - low).sign() > 0)
    height = low.arithmetic.one / (high - low)
    return Continuous(lambda x: (height.value, height.error, ()), low, high)


def _normal(mean: Number, sd: Number) -> Law:
    _require(sd.sign() > 0)
    arithmetic, library = sd.arithmetic, sd.arithmetic.library
    constant = -library.log(sd.value * library.sqrt(2 * library.pi))
    blurred = arithmetic.near(sd.value, sd.error + 4 * mean.error)
    weight = _weight(lambda x: (constant, -(((x - mean.value) / sd.value) ** 2) / 2), blurred)
    return Continuous(weight, arithmetic.endless(-1), arithmetic.endless(1), [mean.value], sd.value * 0.75)


def _gamma(shape: Number, rate: Number) -> Law:
    _require(shape.sign() > 0, rate.sign() > 0)
    arithmetic, log = rate.arithmetic, rate.arithmetic.library.log
    k, r = shape.value, rate.value
    constant = k * log(r) - _log_gamma(arithmetic, k)
    weight = _weight(lambda x: (constant, (k - 1) * log(x), -r * x), shape, rate)
    spread = max(k, 1) ** 0.5 / r
    marks = _around(k / r, spread, k / r)

    def up_to(x: Number) -> Number:
        return incomplete("gammap", shape, rate * x)

    return Continuous(weight, arithmetic.zero, arithmetic.endless(1), marks, spread, up_to)


def _erlang(stages: Number, rate: Number) -> Law:
    _require(rate.sign() > 0)
    return Finite([stages], [rate.arithmetic.one]) if stages.exact == 0 else _gamma(stages, rate)


def _weibull(shape: Number, scale: Number) -> Law:
    _require(shape.sign() > 0, scale.sign() > 0)
    arithmetic, log = scale.arithmetic, scale.arithmetic.library.log
    k, s = shape.value, scale.value
    blurred = arithmetic.near(s, scale.error * (1 + k))
    weight = _weight(lambda x: (log(k / s), (k - 1) * log(x / s), -((x / s) ** k)), shape, blurred)
    return Continuous(weight, arithmetic.zero, arithmetic.endless(1), _around(s, s / k, s), s / max(k, 1))


def _beta(first: Number, second: Number) -> Law:
    _require(first.sign() > 0, second.sign() > 0)
    arithmetic, log = first.arithmetic, first.arithmetic.library.log
    a, b = first.value, second.value
    constants = _log_gamma(arithmetic, a + b), -_log_gamma(arithmetic, a), -_log_gamma(arithmetic, b)
    inner = _weight(lambda x: (*constants, (a - 1) * log(x), (b - 1) * log(1 - x)), first, second)

    def weight(x: Real) -> tuple[Real, Real, Trail]:
        density, error, trail = inner(x)
        return density, error + density * abs(b - 1) * arithmetic.rounding / (1 - x), trail

    spread = (a * b / (a + b + 1)) ** 0.5 / (a + b)
    return Continuous(weight, arithmetic.zero, arithmetic.one, _around(a / (a + b), spread, 0.25))


def _triangular(low: Number, mode: Number, high: Number) -> Law:
    _require((mode - low).sign() >= 0, (high - mode).sign() >= 0, (high - low).sign() > 0)
    arithmetic = low.arithmetic
    top = arithmetic.exactly(2) / (high - low)

    def weight(x: Real) -> tuple[Real, Real, Trail]:
        foot = low if x < mode.value else high
        density = top * (arithmetic.near(x) - foot) / (mode - foot)
        return density.value, density.error, ()

    return Continuous(weight, low, high, [mode.value])


def _poisson(mean: Number) -> Law:
    _require(mean.sign() >= 0)
    return Finite([mean], [mean.arithmetic.one]) if mean.exact == 0 else Poisson(mean)


def _discrete(values: Sequence[Number], chances: Sequence[Number]) -> Law:
    arithmetic = values[0].arithmetic
    excess = sum(chances, -arithmetic.one)
    _require(len(values) == len(chances), abs(excess.value) <= 2 * excess.error)
    _require(*(chance.sign() >= 0 for chance in chances))
    return Finite(values, chances)


def with_density(density: Function, low: Number, high: Number) -> Law:
    """The law, once it is seen to be one."""
    _require(difference(high, low).sign() > 0)
    arithmetic = low.arithmetic

    def weight(x: Real) -> tuple[Real, Real, Trail]:
        _, number, trail = density(arithmetic.near(x))
        _require(number.value >= -2 * number.error)
        return number.value, number.error, trail

    law = Continuous(weight, low, high)
    mass = law.over(None, low, high)
    if abs(mass.value - 1) > 10 * mass.error + 10 * arithmetic.tolerance:
        _require(abs(mass.value - 1) <= 1000 * mass.error + 1e-5)
        raise OutOfReach("a density's mass may not be 1")
    return law


LAWS: dict[str, Callable[..., Law]] = {
    "uniform": _uniform,
    "normal": _normal,
    "exponential": lambda rate: _gamma(rate.arithmetic.one, rate),
    "erlang": _erlang,
    "gamma": _gamma,
    "weibull": _weibull,
    "beta": _beta,
    "triangular": _triangular,
    "poisson": _poisson,
    "discrete": _discrete,
}
