"""Limits on input, far above any real paper. They turn a hang into a refusal."""

from __future__ import annotations

from symbolic.errors import InputError

FILE_BYTES = 2_000_000
TABLE_BYTES = 100_000_000
FORMULA_CHARACTERS = 50_000
NESTING = 60
NUMBER_DIGITS = 4_000
EXPONENT = 10_000
# The largest x in exp(x), where x is itself built on exp.
TOWER = 10**18
DERIVATIVE_ORDER = 20
EXPRESSION_NODES = 200_000
POLYNOMIAL_TERMS = 50_000
SUM_TERMS = 100_000
DERIVATION_SECONDS = 30.0


class TooLarge(InputError):
    """One of the limits above was passed."""
