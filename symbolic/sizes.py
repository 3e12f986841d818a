"""Limits on input, far above any real paper. They turn a hang into a refusal."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symbolic.errors import InputError

FILE_BYTES = 2_000_000
TABLE_BYTES = 100_000_000
FORMULA_CHARACTERS = 50_000
NESTING = 60
NUMBER_DIGITS = 4_000
EXPONENT = 10_000
DERIVATIVE_ORDER = 20
EXPRESSION_NODES = 200_000
POLYNOMIAL_TERMS = 50_000
SUM_TERMS = 100_000
DERIVATION_SECONDS = 30.0


class TooLarge(InputError):
    """One of the limits above was passed."""


def checked(function: Any, *args: Any) -> Any:
    """`function(*args)`, refused where SymPy would work out a number too long to hold."""
    if function is sp.Pow and args[1].is_Rational:
        coefficient = args[0].as_coeff_Mul()[0] if args[0].is_Mul else args[0]
        if args[0].is_Pow:
            coefficient = args[0].base
        _limit_digits(_digits(coefficient) * abs(args[1]) if coefficient.is_Rational else 0)
    elif (
        function in (sp.factorial, sp.gamma, sp.binomial, sp.lowergamma, sp.uppergamma)
        and args[0].is_Rational
    ):
        _limit_digits(abs(args[0]) * _digits(args[0]))
    elif function is sp.exp:
        for term in sp.Add.make_args(args[0]):
            coefficient, rest = term.as_coeff_Mul()
            _limit_digits(abs(coefficient) if rest.has(sp.log) and coefficient.is_Rational else 0)
    result = function(*args)
    if function in (sp.Mul, sp.Add) and (coefficient := result.as_coeff_Mul()[0]).is_Rational:
        _limit_digits(_digits(coefficient))
    return result


def _digits(number: sp.Rational) -> int:
    return (max(abs(number.p), number.q) - 1).bit_length() * sp.Rational(3, 10)


def _limit_digits(digits: Any) -> None:
    if digits > NUMBER_DIGITS:
        raise TooLarge(f"a number here would have more than {NUMBER_DIGITS:,} digits", "Check the exponents.")


def tree_size(expr: sp.Basic, sizes: dict[sp.Basic, int] | None = None) -> int:
    """The nodes that the expression has when written out, counted without writing it out."""
    sizes = {} if sizes is None else sizes
    if expr not in sizes:
        sizes[expr] = 1 + sum(tree_size(arg, sizes) for arg in expr.args)
    return sizes[expr]
