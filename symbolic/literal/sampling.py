"""Samples of a function, each with the trail of choices that led to it, which shows kinks and joins."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from symbolic.literal.numbers import Arithmetic, Number, OutOfReach, Real

# A choice is a margin, which is zero where the choice changes, and the branch taken. An exponent is noted
# as a choice with no branch, since only it shows a peak that lies between two samples.
Trail = Sequence[tuple[Real, int | None]]
MOST_HALVINGS = 200
MOST_JOINS = 4
STEEP = 6
NEGLIGIBLE_EXPONENT = -150


class Sample(NamedTuple):
    at: Real
    number: Number
    trail: Trail


Curve = Callable[[Real], Sample]
Function = Callable[[Number], Sample]


def parting(one: Sample | None, other: Sample | None) -> tuple[Real, Real] | None:
    """The two margins of the first choice that the samples make differently."""
    if one and other:
        for (margin, branch), (other_margin, other_branch) in zip(one.trail, other.trail, strict=False):
            if branch != other_branch:
                return margin, other_margin
    return None


def attempt(curve: Curve, x: Real) -> Sample | None:
    try:
        return curve(x)
    except OutOfReach:
        return None


def join_between(curve: Curve, left: Sample, right: Sample, arithmetic: Arithmetic) -> Real:
    """Where a choice changes, by secants on its margin and by halving in turn."""
    for turn in range(MOST_HALVINGS):
        a, b = parting(left, right) or (0, 0)
        by_secant = a * b < 0 and turn % 3 != 2
        x = left.at + (right.at - left.at) * (a / (a - b) if by_secant else 0.5)
        middle = attempt(curve, x) if left.at < x < right.at else None
        if middle is None:
            break
        if margins := parting(left, middle):
            right, margin = middle, margins[1]
        elif margins := parting(middle, right):
            left, margin = middle, margins[0]
        else:
            break
        if by_secant and abs(margin) <= 8 * arithmetic.rounding * abs(x * (a - b) / (right.at - left.at)):
            break
    return x


def may_hide_something(samples: Sequence[Sample]) -> bool:
    """Whether an exponent peaks, or a margin dips towards zero, more sharply than the samples can follow."""
    for choices in zip(*(sample.trail for sample in samples), strict=False):
        is_exponent = choices[0][1] is None
        heights = [margin if is_exponent else -abs(margin) for margin, _ in choices]
        if is_exponent and any(a * b < 0 and abs(a - b) > 4 * STEEP for a, b in pairwise(heights)):
            return True
        for i, height in enumerate(heights):
            around = heights[max(i - 1, 0) : i + 2]
            if height < max(around):
                continue
            drop, is_inside = height - min(around), len(around) == 3
            if is_exponent and drop > STEEP and (is_inside or height > NEGLIGIBLE_EXPONENT):
                return True
            if not is_exponent and is_inside and drop > -height > 0:
                return True
    return False


def stretches(
    curve: Curve, a: Real, b: Real, arithmetic: Arithmetic, depth: int = 0
) -> list[tuple[Real, Number | None]]:
    """Where each stretch between two joins begins, and the curve's value on it if that is plainly constant.

    It is so if three samples agree, and every margin is straight, so that none can cross zero between them.
    """
    inset = max((b - a) * 1e-10, 256 * arithmetic.rounding * abs(b))
    left = attempt(curve, a + inset) if b - a > 4 * inset and depth < MOST_JOINS else None
    right = attempt(curve, b - inset) if left and left.trail else None
    if left and right and parting(left, right):
        join = join_between(curve, left, right, arithmetic)
        return [
            *stretches(curve, a, join, arithmetic, depth + 1),
            *stretches(curve, join, b, arithmetic, depth + 1),
        ]
    middle = attempt(curve, (a + b) / 2) if left and right and left.number == right.number else None
    if not (left and right and middle) or middle.number != left.number or parting(left, middle):
        return [(a, None)]
    margins = zip(left.trail, middle.trail, right.trail, strict=False)
    is_straight = all(abs(p + r - 2 * q) <= 1e-9 * (abs(p) + abs(r)) for (p, _), (q, _), (r, _) in margins)
    return [(a, left.number if is_straight else None)]


def never_fades(far: Sequence[tuple[Real, Number]]) -> int:
    """The sign of values whose logarithm, far out along the places given, is not about to fall. Otherwise 0.

    Its slope may shrink only by less and less: x^2*exp(-x^0.01) still grows at 1e100, and yet fades.
    """
    far = list(takewhile(lambda pair: abs(pair[1].value) > 16 * pair[1].error, far))[-4:]
    if len(far) < 4 or len({number.value > 0 for _, number in far}) > 1:
        return 0
    arithmetic = far[0][1].arithmetic
    heights = [(place, arithmetic.library.log(abs(number.value))) for place, number in far]
    first, second, last = ((h2 - h1) / (s2 - s1) for (s1, h1), (s2, h2) in pairwise(heights))
    slack = arithmetic.tolerance + sum(n.error / abs(n.value) for _, n in far) / (far[-1][0] - far[-2][0])
    drop = max(second - last, 0)
    is_steady = drop <= max(0.75 * (first - second), slack)
    return far[-1][1].sign() if is_steady and last - 2 * drop >= -slack else 0
