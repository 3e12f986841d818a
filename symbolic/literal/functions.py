"""Powers and the named functions, on numbers with errors."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import product

from mpmath.libmp import NoConvergence

from symbolic.literal.numbers import MOST_EXACT_BITS, Arithmetic, Number, OutOfReach, Real, Undefined

# A library function is trusted to this many roundings.
ROUNDINGS = 4
LARGEST_EXPONENT = 1e200
LARGEST_ARGUMENT = 1e5
MOST_FACTORS = 300
# The one rational value of each function at a rational argument.
EXACT = {
    "exp": (0, 1), "log": (1, 0), "erf": (0, 0), "erfc": (0, 1), "erfi": (0, 0), "lambertw": (0, 0),
    "sin": (0, 0), "cos": (0, 1), "tan": (0, 0), "atan": (0, 0), "sinh": (0, 0), "cosh": (0, 1),
    "tanh": (0, 0),
}  # fmt: skip


def through(function: Callable[..., Real], *args: Number) -> Number:
    """A function that is monotone within its arguments' errors, by its values at their ends."""
    arithmetic = args[0].arithmetic
    try:
        if len(args) == 1:
            (x,) = args
            low, high = function(x.value - x.error), function(x.value + x.error)
        else:
            corners = [
                function(*at) for at in product(*((x.value - x.error, x.value + x.error) for x in args))
            ]
            low, high = min(corners), max(corners)
    except (ArithmeticError, ValueError, TypeError, NoConvergence):
        raise OutOfReach("a function overflows, or is at the edge of its domain") from None
    if type(low) is not arithmetic.real or type(high) is not arithmetic.real:
        raise OutOfReach("a function is at the edge of its domain")
    value = (low + high) / 2
    return arithmetic.near(value, abs(high - low) / 2 + abs(value) * arithmetic.rounding * ROUNDINGS)


def _special(arithmetic: Arithmetic, name: str, **options: bool) -> Callable[..., Real]:
    """One of mpmath's functions that `math` lacks."""

    def function(*args: Real) -> Real:
        if any(LARGEST_ARGUMENT < abs(x) < arithmetic.infinity for x in args) and name != "lambertw":
            raise OutOfReach(f"an argument of {name} is too large")
        return arithmetic.real(getattr(arithmetic.context, name)(*args, **options))

    return function


def elementary(name: str, x: Number) -> Number:
    arithmetic = x.arithmetic
    if x.exact is not None and x.exact == EXACT[name][0]:
        return arithmetic.exactly(EXACT[name][1])
    if name == "log" and x.sign() <= 0:
        raise Undefined("the log of what is not positive")
    if abs(x.value) > LARGEST_EXPONENT and name not in ("log", "atan", "lambertw"):
        return _far_out(name, x)
    if name in ("sin", "cos"):
        return arithmetic.near(getattr(arithmetic.library, name)(x.value), x.error)
    if name == "tan":
        return elementary("sin", x) / elementary("cos", x)
    if name == "cosh":
        return (elementary("exp", x) + elementary("exp", -x)) / arithmetic.exactly(2)
    if name == "log" and x.is_infinite:
        return x
    if name == "lambertw" and x.value + x.error < -0.368:
        raise Undefined("lambertw below -1/e")
    if name in ("erfi", "lambertw"):
        return through(_special(arithmetic, name), x)
    return through(getattr(arithmetic.library, name), x)


def _far_out(name: str, x: Number) -> Number:
    arithmetic, sign = x.arithmetic, x.sign()
    settled = {"erf": sign, "tanh": sign, "erfc": 1 - sign, "exp": 0 if sign < 0 else None}.get(name)
    if settled is not None and x.is_infinite:
        return arithmetic.exactly(settled)
    if settled is not None:
        return arithmetic.near(arithmetic.real(settled), arithmetic.library.exp(-LARGEST_EXPONENT / 4))
    if name == "exp" and x.is_infinite:
        return x
    raise OutOfReach(f"{name} of a huge number")


def power(base: Number, exponent: Number) -> Number:
    arithmetic = base.arithmetic
    if base.is_infinite or exponent.is_infinite:
        return elementary("exp", exponent * elementary("log", base))
    if isinstance(exponent.exact, int):
        return _whole_power(base, exponent.exact)
    sign = base.sign()
    if sign < 0:
        if exponent.exact is None and exponent.may_be_whole():
            raise OutOfReach("a negative base to a power that may be whole")
        raise Undefined("a negative base to a power that is not whole")
    if sign == 0:
        if exponent.sign() < 0:
            raise Undefined("zero to a negative power")
        return arithmetic.zero
    if base.exact == 1:
        return base
    if base.exact is not None and exponent.exact is not None:
        root = _exact_root(Fraction(base.exact), exponent.exact.denominator)
        if root is not None:
            return _whole_power(arithmetic.exactly(root), exponent.exact.numerator)
    return elementary("exp", exponent * elementary("log", base))


def _exact_root(x: Fraction, degree: int) -> Fraction | None:
    if degree == 2:
        root = Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))
    elif degree < 10 and max(x.numerator, x.denominator) < 2**50:
        root = Fraction(round(x.numerator ** (1 / degree)), round(x.denominator ** (1 / degree)))
    else:
        return None
    return root if root**degree == x else None


def _whole_power(base: Number, n: int) -> Number:
    arithmetic = base.arithmetic
    if n == 0:
        return arithmetic.one
    if n < 0:
        return _whole_power(arithmetic.one / base, -n)
    if base.exact is not None:
        bits = max(base.exact.numerator.bit_length(), base.exact.denominator.bit_length()) - 1
        if bits * n < MOST_EXACT_BITS:
            return arithmetic.exactly(base.exact**n)
    if n == 2:
        return base * base
    if abs(base.value) <= base.error:
        return arithmetic.near(arithmetic.nought, 2 * through(lambda x: abs(x) ** n, base).value)
    if n.bit_length() > 1000:
        raise OutOfReach("a huge power")
    return through(lambda x: x**n, base)


def gamma(x: Number) -> Number:
    arithmetic = x.arithmetic
    if isinstance(x.exact, int) and x.exact <= 0:
        raise Undefined("a pole of the gamma function")
    if isinstance(x.exact, int) and x.exact <= MOST_FACTORS:
        return arithmetic.exactly(math.factorial(x.exact - 1))
    if abs(x.value) > LARGEST_EXPONENT or (x.value < 0.5 and x.may_be_whole()):
        raise OutOfReach("the gamma function near a pole, or far out")
    return through(arithmetic.library.gamma, x)


def binomial(n: Number, k: Number) -> Number:
    arithmetic = n.arithmetic
    one = arithmetic.one
    if not isinstance(k.exact, int) or k.exact > MOST_FACTORS:
        try:
            return gamma(n + one) / (gamma(k + one) * gamma(n - k + one))
        except Undefined:
            raise OutOfReach("a binomial at a pole of the gamma function") from None
    result = one if k.exact >= 0 else arithmetic.zero
    for i in range(k.exact):
        result = result * (n - arithmetic.exactly(i)) / arithmetic.exactly(i + 1)
    return result


def incomplete(name: str, s: Number, x: Number) -> Number:
    """Writers differ over negative arguments, so those are out of reach."""
    arithmetic = s.arithmetic
    if name == "gammap" and s.exact == 0 and x.sign() > 0:
        return arithmetic.one
    if x.sign() < 0 or (s.sign() <= 0 and (name != "uppergamma" or x.sign() == 0)):
        raise OutOfReach(f"{name} outside the positive numbers")
    if x.exact == 0 or x.is_infinite:
        if (name == "uppergamma") == x.is_infinite:
            return arithmetic.zero
        return arithmetic.one if name == "gammap" else gamma(s)
    if name == "gammap" and not arithmetic.wary and max(s.value, x.value) < 200:
        return _gammap_by_series(s, x)
    function = _special(arithmetic, "gammainc", regularized=name == "gammap")
    return through(function if name == "uppergamma" else lambda a, b: function(a, 0, b), s, x)


def _gammap_by_series(s: Number, x: Number) -> Number:
    """In doubles, where mpmath is slow. Every term is positive."""
    a, z = s.value, x.value
    if min(a, z) <= 0:
        raise OutOfReach("an argument underflows")
    logs = a * math.log(z), -z, -math.lgamma(a + 1)
    first, term, total, k = math.exp(sum(logs)), 1.0, 1.0, 0
    while term > 1e-17 * total:
        k += 1
        term *= z / (a + k)
        total += term
    doubt = s.arithmetic.rounding * (k + sum(map(abs, logs))) + s.error * (abs(math.log(z / (a + 1))) + 2)
    return s.arithmetic.near(first * total, first * (total * doubt + a * x.error / z))


FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: partial(elementary, name) for name in EXACT},
    **{name: partial(incomplete, name) for name in ("gammap", "lowergamma", "uppergamma")},
    "sqrt": lambda x: power(x, x.arithmetic.exactly(Fraction(1, 2))),
    "gamma": gamma,
    "factorial": lambda x: gamma(x + x.arithmetic.one),
    "binomial": binomial,
}
