"""Roots and recurrences in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import arb, ctx

from symbolic import sizes
from symbolic.balls.openings import Opening
from symbolic.balls.primitives import Ball, interval, nan
from symbolic.balls.quadrature import Body, whole_number
from symbolic.balls.stretches import slope_on

ROOT_BOXES = 400
# How near to an open end the search may start, in bits. An estimate takes the last stretch on trust.
NEARNESS = (10, 25, 50, 100, 200)
NEGLIGIBLE_BITS = 50
Slope = Callable[[arb], arb]


def iterate(step: Body, start: Ball, value: Ball, end: Ball) -> Ball:
    first, last = whole_number(start), whole_number(end)
    if first is None or last is None or not 0 <= last - first < sizes.SUM_TERMS:
        return nan()
    for k in range(first, last):
        value = step(arb(k), value)
    return value


def first_root(f: Body, rates: Body, low: Ball, high: Ball, opening: Opening, estimate: bool) -> Ball:
    """Rule out a root on each piece from the left, until one piece is monotone and changes sign.

    `rates` gives the slope of f and then its joins, across which the slope says nothing.
    """
    if not f.is_real(low, high) or not low.is_finite() or not (high.is_finite() or high > 0) or high < low:
        return nan()
    start: arb | None = low.lower()
    reach = high.upper() - low.lower() if high.is_finite() else abs(low.lower()) + 1
    if f(low).contains(0):  # The range is open where f is zero or undefined.
        start = _past_the_end(low, reach, opening, estimate)
    if start is None:
        return nan()
    root = _sweep(f, partial(slope_on, rates), start, reach, high)
    if root is None:
        return low if f(low).is_zero() else nan()
    # Over wide balls it is enough to enclose the root wherever it is in range.
    if estimate or root <= high or not root.is_finite() or not f.is_at_a_point(high):
        return root
    return root if f(high).is_zero() or opening.is_root_at_high() else nan()


def _past_the_end(low: arb, reach: arb, opening: Opening, estimate: bool) -> arb | None:
    """A point above `low` with certainly no root between the two."""
    for bits in NEARNESS:
        gap = (reach.min(abs(low) + 1) * arb(2) ** -bits).upper()
        start = (low.upper() + gap).upper()
        if (estimate and bits >= NEGLIGIBLE_BITS) or opening.is_clear((start - low).upper()):
            return start
    return None


def _sweep(f: Body, slope: Slope, start: arb, length: arb, high: arb) -> arb | None:
    """None where there is certainly no root."""
    bounded = high.is_finite()
    for _ in range(ROOT_BOXES):
        end = (start + length).mid()
        if bounded:
            end = end.min(high.upper())
        box, middle = interval(start, end), ((start + end) / 2).mid()
        rate = slope(box)
        if not (f(box).contains(0) and (f(middle) + rate * (box - middle)).contains(0)):
            clear = True
        elif rate.is_finite() and not rate.contains(0):
            left, right = f(start), f(end)
            if left * right < 0:
                return _refine(f, slope, box, rate)
            clear = left * right > 0
            if not clear and right.contains(0) and (root := _just_beyond(f, slope, start, end)) is not None:
                return root
        else:
            clear = False
        if clear and bounded and end >= high.upper():
            return None
        start, length = (end, length * 2) if clear else (start, (end - start) * 0.4375)
    return nan()


def _just_beyond(f: Body, slope: Slope, start: arb, end: arb) -> arb | None:
    """A root at the very end of a piece."""
    end = (end + (end - start) / 8).mid()
    box = interval(start, end)
    rate = slope(box)
    return _refine(f, slope, box, rate) if f(start) * f(end) < 0 and not rate.contains(0) else None


def _refine(f: Body, slope: Slope, box: arb, rate: arb) -> arb:
    """Interval Newton, which never loses the root."""
    for _ in range(ctx.prec):
        middle = box.mid()
        local = slope(box)
        step = middle - f(middle) / (rate if not local.is_finite() or local.contains(0) else local)
        if not step.is_finite() or not step.overlaps(box):
            break
        narrower = step.intersection(box)
        if not narrower.rad() < box.rad() * 0.9:
            return narrower
        box = narrower
    return box
