"""exp, log and pow without branches or tables, so that they run in vectors. Each is good to about one ulp."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from fractions import Fraction

from numeric.native.builder import Builder
from numeric.stable.series import atanh_polynomial, exp_tail_polynomial

# The first part ends in zeros, so that its product with an exponent is exact even without a fused multiply.
LN2_HIGH, LN2_LOW = float.fromhex("0x1.62e42feep-1"), float.fromhex("0x1.a39ef35793c76p-33")
ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest whole number in the low bits.
MANTISSA_BITS, BIAS = 52, 1023
BITS_OF_ONE, BITS_OF_ROOT_HALF, BITS_OF_TWO_TO_52 = 0x3FF0000000000000, 0x3FE6A09E667F3BCD, 0x4330000000000000


def _polynomial(b: Builder, coefficients: Sequence[float], x: str) -> str:
    square, halves = b.arithmetic("mul", x, x), []
    for half in (coefficients[::2], coefficients[1::2]):
        total: str | float = half[-1]
        for c in reversed(half[:-1]):
            total = b.muladd(total, square, c)
        halves.append(total)
    return b.muladd(halves[1], x, halves[0])


def exp(b: Builder, x: str) -> str:
    x = b.select(b.compare("ogt", x, 710.0), 710.0, x)
    x = b.select(b.compare("olt", x, -746.0), -746.0, x)
    shifted = b.muladd(x, 1 / math.log(2), ROUNDER)
    k = b.arithmetic("sub", shifted, ROUNDER)
    r = b.muladd(k, -LN2_LOW, b.muladd(k, -LN2_HIGH, x))
    tail = _polynomial(b, exp_tail_polynomial(2, Fraction(35, 100)), r)
    result = b.arithmetic("add", b.muladd(b.arithmetic("mul", r, r), tail, r), 1.0)
    # Two to the k is applied in halves, so that the result may overflow or be subnormal.
    biased = b.bitwise("add", b.bits_of(shifted), 2 * BIAS)
    half = b.bitwise("lshr", biased, 1)
    for exponent in (half, b.bitwise("sub", biased, half)):
        result = b.arithmetic("mul", result, b.from_bits(b.bitwise("shl", exponent, MANTISSA_BITS)))
    return result


def log(b: Builder, x: str) -> str:
    subnormal = b.compare("olt", x, sys.float_info.min)
    normal = b.select(subnormal, b.arithmetic("mul", x, 2.0**54), x)
    # x = 2^k (1 + f), with 1 + f within a factor of the root of two from one.
    bits = b.bitwise("add", b.bits_of(normal), BITS_OF_ONE - BITS_OF_ROOT_HALF)
    exponent = b.from_bits(b.bitwise("or", b.bitwise("lshr", bits, MANTISSA_BITS), BITS_OF_TWO_TO_52))
    k = b.arithmetic("sub", exponent, b.select(subnormal, 2.0**52 + BIAS + 54, 2.0**52 + BIAS))
    mantissa = b.bitwise("add", b.bitwise("and", bits, 2**MANTISSA_BITS - 1), BITS_OF_ROOT_HALF)
    f = b.arithmetic("sub", b.from_bits(mantissa), 1.0)
    # log(1 + f) = 2 atanh(s) = f - s (f - s^2 q), where only the small second term is rounded.
    s = b.arithmetic("div", f, b.arithmetic("add", f, 2.0))
    square = b.arithmetic("mul", s, s)
    bracket = b.muladd(square, _polynomial(b, atanh_polynomial(), square), b.emit(f"fneg {b.real} {f}"))
    small = b.muladd(s, bracket, b.arithmetic("mul", k, LN2_LOW))
    result = b.muladd(k, LN2_HIGH, b.arithmetic("add", f, small))
    result = b.select(b.compare("olt", x, math.inf), result, x)
    return b.select(b.compare("ole", x, 0.0), b.select(b.compare("oeq", x, 0.0), -math.inf, math.nan), result)


def power(b: Builder, x: str, y: str) -> str:
    """The error grows with |y log x|, which is also how much the answer depends on the last bit of y."""
    size = exp(b, b.arithmetic("mul", y, log(b, b.intrinsic("fabs", x))))
    half = b.arithmetic("mul", y, 0.5)
    is_whole, is_even = (b.compare("oeq", b.intrinsic("floor", z), z) for z in (y, half))
    of_negative = b.select(is_even, size, b.select(is_whole, b.emit(f"fneg {b.real} {size}"), math.nan))
    result = b.select(b.compare("olt", x, 0.0), of_negative, size)
    return b.select(b.logic("or", b.compare("oeq", y, 0.0), b.compare("oeq", x, 1.0)), 1.0, result)
