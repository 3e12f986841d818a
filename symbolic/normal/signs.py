"""Sets of signs, and the signs that an expression's shape alone shows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Flag
from functools import reduce
from operator import mul, or_

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.nodes import GammaP, Root, outermost, substitute


class Sign(Flag):
    """The signs that a value may have, wherever it is defined."""

    NEGATIVE = 1
    ZERO = 2
    POSITIVE = 4
    NONPOSITIVE = 3
    NONZERO = 5
    NONNEGATIVE = 6
    ANY = 7

    def __neg__(self) -> Sign:
        is_symmetric = (Sign.NEGATIVE in self) == (Sign.POSITIVE in self)
        return self if is_symmetric else self ^ Sign.NONZERO

    def __mul__(self, other: Sign) -> Sign:
        result = (self | other) & Sign.ZERO
        if Sign.POSITIVE in self:
            result |= other
        if Sign.NEGATIVE in self:
            result |= -other
        return result

    def __add__(self, other: Sign) -> Sign:
        either = (self | other) & Sign.NONZERO
        return Sign.ANY if either == Sign.NONZERO else either | (self & other & Sign.ZERO)

    def power(self, exponent: int) -> Sign:
        sign = self if exponent % 2 else self.magnitude()
        return (sign & Sign.NONZERO or Sign.ANY) if exponent < 0 else sign

    def narrowed(self, other: Sign) -> Sign:
        """The signs that both allow or, for a value that is nowhere defined and so has none, these."""
        return self & other or self

    @property
    def domain(self) -> str:
        """The narrowest domain of a symbol that holds these signs."""
        if self == Sign.POSITIVE:
            return "positive"
        return "nonnegative" if self in Sign.NONNEGATIVE else "real"

    def magnitude(self) -> Sign:
        return self & Sign.ZERO | (Sign.POSITIVE if self & Sign.NONZERO else Sign.ZERO)

    @property
    def is_definite(self) -> bool:
        return Sign.NONZERO not in self

    @property
    def is_strict(self) -> bool:
        return self in (Sign.POSITIVE, Sign.NEGATIVE)

    def relation(self, expr: sp.Expr) -> sp.Basic:
        return RELATIONS[self](expr, 0, evaluate=False)


Oracle = Callable[[sp.Expr], Sign]
RELATIONS = {Sign.POSITIVE: sp.Gt, Sign.NONNEGATIVE: sp.Ge, Sign.NEGATIVE: sp.Lt, Sign.NONPOSITIVE: sp.Le,
             Sign.ZERO: sp.Eq, Sign.NONZERO: sp.Ne}  # fmt: skip
ODD_INCREASING = (sp.erf, sp.erfi, sp.sinh, sp.tanh, sp.atan, sp.sign, sp.LambertW)


def required_sign(relation: sp.core.relational.Relational) -> tuple[sp.Expr, Sign]:
    """The difference of the two sides, and the signs of it for which the relation holds."""
    return relation.lhs - relation.rhs, next(s for s, kind in RELATIONS.items() if isinstance(relation, kind))


def product_sign(signs: Iterable[Sign]) -> Sign:
    return reduce(mul, signs, Sign.POSITIVE)


def sum_sign(signs: Iterable[Sign]) -> Sign:
    result = Sign.ZERO
    for sign in signs:
        result += sign
        if result == Sign.ANY:
            break
    return result


def formal_sign(expr: sp.Expr) -> Sign:
    """The sign that the shape shows with no constant evaluated."""
    return outer_sign(expr, formal_sign, lambda _: Sign.ANY)


def outer_sign(expr: sp.Expr, part: Oracle, constant: Oracle) -> Sign:
    """The sign from the outermost operation and its parts. `constant` is asked where they show none."""
    if expr.is_Number or expr.is_Symbol or isinstance(expr, AppliedUndef | sp.Indexed):
        return _declared_sign(expr)
    if expr.is_Mul:
        return product_sign(map(part, expr.args))
    if expr.is_Add:
        sign = sum_sign(map(part, expr.args))
        return sign if sign.is_definite else constant(expr) & _exponential_difference(expr, part)
    if expr.is_Pow:
        base, exponent = part(expr.base), expr.exp
        if exponent.is_Integer:
            return base.power(int(exponent))
        if base == Sign.POSITIVE or (not exponent.is_integer and exponent.is_negative):
            return Sign.POSITIVE
        return Sign.ANY if exponent.is_integer and Sign.NEGATIVE in base else Sign.NONNEGATIVE
    if isinstance(expr, sp.exp | sp.cosh | sp.erfc) or expr in (sp.pi, sp.E):
        return Sign.POSITIVE
    return _function_sign(expr, part, constant)


def _declared_sign(expr: sp.Expr) -> Sign:
    if isinstance(expr, sp.Indexed):
        expr = expr.base.label
    sign = Sign.ANY
    if expr.is_extended_nonnegative:
        sign &= Sign.POSITIVE if expr.is_extended_positive else Sign.NONNEGATIVE
    if expr.is_extended_nonpositive:
        sign &= Sign.NEGATIVE if expr.is_extended_negative else Sign.NONPOSITIVE
    return sign


def _exponential_difference(expr: sp.Add, part: Oracle) -> Sign:
    """exp(u) - exp(v) has the sign of u - v, b^u - b^v that of (u - v)(b - 1), and u^n - v^n of n(u - v)."""
    if len(expr.args) != 2:
        return Sign.ANY
    (a, first), (b, second) = (term.as_coeff_Mul() for term in expr.args)
    if a != -b:
        return Sign.ANY
    if first == 1:
        first, second, a = second, first, b
    if isinstance(first, sp.exp) and (second == 1 or isinstance(second, sp.exp)):
        return part(a) * part(first.args[0] - (0 if second == 1 else second.args[0]))
    if first.is_Pow and not first.exp.is_Integer and part(first.base) == Sign.POSITIVE:
        base, exponent = (first.base, 0) if second == 1 else second.as_base_exp()
        if base == first.base:
            return part(a) * part(first.exp - exponent) * part(base - 1)
        if exponent == first.exp and part(base) in Sign.NONNEGATIVE:
            return part(a) * part(exponent) * part(first.base - base)
    powers = [[factor.as_base_exp() for factor in sp.Mul.make_args(term)] for term in (first, second)]
    exponent, *others = {e for side in powers for _, e in side}
    if not others and not exponent.is_Number:
        bases = [[base for base, _ in side] for side in powers]
        if all(part(base) in Sign.NONNEGATIVE for side in bases for base in side):
            return part(a) * part(exponent) * part(sp.Mul(*bases[0]) - sp.Mul(*bases[1]))
    if isinstance(first, sp.erf) and second == 1:
        return -part(a)
    # Only of a level that is not negative is it a probability.
    if isinstance(first, GammaP) and second == 1 and part(first.args[1]) in Sign.NONNEGATIVE:
        return part(a) * (Sign.NEGATIVE if part(first.args[0]) == Sign.POSITIVE else Sign.NONPOSITIVE)
    return Sign.ANY


def _function_sign(expr: sp.Expr, part: Oracle, constant: Oracle) -> Sign:
    if isinstance(expr, ODD_INCREASING):
        return part(expr.args[0]) if len(expr.args) == 1 else Sign.ANY
    if isinstance(expr, sp.log):
        return part(expr.args[0] - 1)
    if isinstance(expr, sp.Abs):
        return part(expr.args[0]).magnitude()
    if isinstance(expr, sp.gamma | sp.factorial):
        order = expr.args[0] + 1 if isinstance(expr, sp.factorial) else expr.args[0]
        return Sign.POSITIVE if part(order) == Sign.POSITIVE else Sign.ANY
    if isinstance(expr, GammaP):
        sign = part(expr.args[1])
        return sign | Sign.POSITIVE if sign in Sign.NONNEGATIVE else Sign.ANY
    if isinstance(expr, sp.Max | sp.Min):
        signs = list(map(part, expr.args))
        return _largest(signs) if isinstance(expr, sp.Max) else -_largest([-sign for sign in signs])
    if isinstance(expr, sp.Piecewise):
        return union(part(branch.expr) for branch in expr.args)
    if isinstance(expr, Root):
        return Sign.NONNEGATIVE if part(expr.args[1]) in Sign.NONNEGATIVE else Sign.ANY
    if isinstance(expr, sp.Integral | sp.Sum) and len(expr.limits[-1]) == 3:
        return _accumulated_sign(expr, part)
    return constant(expr)


def _largest(signs: list[Sign]) -> Sign:
    if Sign.POSITIVE in signs:
        return Sign.POSITIVE
    return union(signs) & (Sign.NONNEGATIVE if any(s in Sign.NONNEGATIVE for s in signs) else Sign.ANY)


def union(signs: Iterable[Sign]) -> Sign:
    return reduce(or_, signs, Sign(0))


def _accumulated_sign(expr: sp.Integral | sp.Sum, part: Oracle) -> Sign:
    body, x, low, high = outermost(expr)
    p = sp.Dummy("p", positive=True)
    if isinstance(expr, sp.Sum):
        if low.is_infinite:
            return Sign.ANY
        sign = part(substitute(body, {x: low + sp.Dummy("j", integer=True, nonnegative=True)}))
        filled = high is sp.oo or part(high - low) in Sign.NONNEGATIVE
        return (sign if filled else sign | Sign.ZERO) if sign.is_definite else Sign.ANY
    length = Sign.POSITIVE
    if high is sp.oo:
        inside = sp.Dummy("u", real=True) if low.is_infinite else low + p
    elif low is -sp.oo:
        inside = sp.Dummy("u", real=True) if high.is_infinite else high - p
    elif low.is_infinite or high.is_infinite:
        return Sign.ANY
    else:
        inside, length = (low + high * p) / (1 + p), part(high - low)
    sign = part(substitute(body, {x: inside})) if length.is_definite else Sign.ANY
    return length * sign if sign.is_definite else Sign.ANY
