"""Building nodes where SymPy, left alone, would work out a vast number or split a root."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import sympy as sp

from symbolic.sizes import NUMBER_DIGITS, TOWER, TooLarge


@lru_cache(maxsize=16384, typed=True)
def checked(function: Any, *args: Any) -> Any:
    """`function(*args)`, refused where SymPy would work out a number too long to hold."""
    if function is sp.sqrt:
        function, args = sp.Pow, (args[0], sp.S.Half)
    if function is sp.Pow:
        _limit_power(*args)
        return power(*args)
    if function is sp.exp:
        _limit_exponential(args[0])
    elif function in (sp.factorial, sp.gamma, sp.binomial, sp.lowergamma, sp.uppergamma):
        for size in args if function is sp.binomial else args[:1]:
            if size.is_Rational:
                _limit_digits(abs(size) * _digits(size))
    elif function in (sp.floor, sp.ceiling):
        _limit_digits(sp.log(_magnitude(args[0]) + 1) / math.log(10))
    result = function(*args)
    if function in (sp.Mul, sp.Add) and (coefficient := result.as_coeff_Mul()[0]).is_Rational:
        _limit_digits(_digits(coefficient))
    return result


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base^exponent. SymPy takes sqrt(x*y) apart for x >= 0, but at x = 0 it exists and sqrt(y) need not.

    Wherever the root exists, its base equals x*|y|.
    """
    if sp.zoo in sp.Mul.make_args(base) and not exponent.is_number:
        return sp.nan  # SymPy would leave it standing, for a factor of zero to swallow.
    if not base.is_Mul or exponent.is_integer or exponent.is_negative:
        return sp.Pow(base, exponent)
    signed = [f for f in base.args if f.is_nonnegative or f.is_nonpositive]
    rest = [f for f in base.args if f not in signed]
    if not rest or all(f.is_nonzero for f in signed):
        return sp.Pow(base, exponent)
    sizes = (f if f.is_nonnegative else -f for f in signed)
    return sp.Pow(sp.Mul(*sizes, sp.Abs(sp.Mul(*rest), evaluate=False)), exponent)


def _limit_power(base: sp.Expr, exponent: sp.Expr) -> None:
    """The constant term of an exponent counts too, as 2^(x + c) is soon split into 2^x * 2^c."""
    constant = exponent.as_coeff_Add()[0]
    coefficient = base.base if base.is_Pow else base.as_coeff_Mul()[0]
    if constant.is_Rational and coefficient.is_Rational and _digits(coefficient):
        _limit_digits(_digits(coefficient) * abs(constant))


def _limit_exponential(exponent: sp.Expr) -> None:
    for term in sp.Add.make_args(exponent):
        coefficient, rest = term.as_coeff_Mul()
        if rest.has(sp.log) and coefficient.is_Rational:
            _limit_digits(abs(coefficient))
    if _magnitude(exponent) > TOWER:
        _limit_digits(math.inf)


def _magnitude(constant: sp.Expr) -> Any:
    """The rough size of a constant that is built on exp, or else zero."""
    is_simple = constant.is_number and constant.has(sp.exp) and not constant.has(sp.Integral, sp.Sum)
    size = abs(constant.evalf(3)) if is_simple else sp.S.Zero
    return size if size.is_Float else sp.S.Zero


def _digits(number: sp.Rational) -> float:
    return float((max(abs(number.p), number.q) - 1).bit_length() * 0.3)


def _limit_digits(digits: Any) -> None:
    if digits > NUMBER_DIGITS:
        raise TooLarge(f"a number here would have more than {NUMBER_DIGITS:,} digits", "Check the exponents.")


class _Unestimated:
    """SymPy would compare a constant by a numerical estimate, which may miss a peak or a divergence."""

    is_number = False
    args: tuple[Any, ...]

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        kind = sp.Sum if isinstance(self, sp.Sum) else sp.Integral
        try:
            return kind(*self.args).evalf(prec // 3)
        except ValueError:  # It diverges.
            return None


class ConstantSum(_Unestimated, sp.Sum):
    pass


class ConstantIntegral(_Unestimated, sp.Integral):
    pass


def standing_sum(body: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr]) -> sp.Expr:
    _, low, high = limits
    if (high - low).is_Integer and high < low:
        return sp.S.Zero
    node = sp.Sum(body, limits)
    return ConstantSum(*node.args) if node.is_number else node


def standing_integral(body: sp.Expr, limits: tuple[sp.Symbol, sp.Expr, sp.Expr]) -> sp.Expr:
    node = sp.Integral(body, limits)
    return ConstantIntegral(*node.args) if isinstance(node, sp.Integral) and node.is_number else node
