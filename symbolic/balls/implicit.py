"""Roots and recurrences in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, ctx

from symbolic import sizes
from symbolic.balls.primitives import Ball, interval, is_settled, nan
from symbolic.balls.quadrature import Body, whole_number

ROOT_BOXES = 400
Slope = Callable[[arb], arb]


def iterate(step: Body, start: Ball, value: Ball, end: Ball) -> Ball:
    first, last = whole_number(start), whole_number(end)
    if first is None or last is None or not 0 <= last - first < sizes.SUM_TERMS:
        return nan()
    for k in range(first, last):
        value = step(arb(k), value)
    return value


def first_root(f: Body, rates: Body, low: Ball, high: Ball) -> Ball:
    """Rule out a root on each piece from the left, until one piece is monotone and changes sign.

    `rates` gives the slope of f and then its joins, across which the slope says nothing.
    """

    def slope(x: arb) -> arb:
        rate, *sides = rates(x)
        return rate if all(map(is_settled, sides)) else nan()

    if not f.is_real(low, high) or not low.is_finite():
        return nan()
    start, bounded = low.lower(), high.is_finite()
    reach = high.upper() - start if bounded else abs(start) + 1
    if not f(low).is_finite() or f(low).contains(0):
        if low.rad() > reach * 2.0**-50:
            return nan()
        start = (low.upper() + reach * 2.0**-50).mid()  # The range is open where f is zero or undefined.
    length = reach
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
            return low if f(low).is_zero() else nan()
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
