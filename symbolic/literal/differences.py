"""Derivatives, by differences over shrinking steps and Richardson's extrapolation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import comb

from symbolic.literal.numbers import NoValue, Number, OutOfReach, Real, Undefined
from symbolic.literal.sampling import Function, Sample, parting

MOST_ROWS = 9
MOST_SHRINKINGS = 12


def derivative(function: Function, x: Number, centre: Sample, order: int, sides: tuple[int, ...]) -> Number:
    """`sides` are the directions in which the variable may move. The body need exist on only one."""
    arithmetic = x.arithmetic
    if x.is_infinite or centre.number.is_infinite:
        raise OutOfReach("a derivative at infinity")
    taken: set[object] = {centre.number.exact}

    @cache
    def at(offset: Real) -> Sample:
        sample = function(arithmetic.near(x.value + offset, x.error)) if offset else centre
        taken.add(sample.number.exact)
        return sample

    size = abs(centre.number.value) + centre.number.error
    noise = max(centre.number.error / size if size else 0, arithmetic.rounding)
    scale = abs(x.value) if abs(x.value) > 2 * x.error else 1
    step = scale * min(noise ** (1 / (order + 3)), 1 / 256 if arithmetic.wary else 1 / 32) / order
    reach = {way: found for way in sides if (found := _room(at, way * step * order))}
    if not reach:
        raise Undefined("a derivative at a lone point")
    step = min(abs(offset) for offset, _ in reach.values()) / order
    at_join = any(is_join for _, is_join in reach.values())
    if len(reach) == 2 and not at_join and not arithmetic.wary:
        result = _extrapolated(at, step, order, 0)
    else:
        # Every lower derivative must exist too, and the two sides must agree on each.
        for lower in range(1, order + 1):
            result, *others = (_extrapolated(at, step, lower, way) for way in reach)
            for other in others:
                gap = result - other
                if abs(gap.value) > 1000 * gap.error:
                    raise Undefined("a derivative at a kink") if at_join else OutOfReach("a kink is near")
                if at_join and gap.error > 1e-4 * (abs(result.value) + size / scale**lower) + 1e-12:
                    raise OutOfReach("a derivative at a join")
                result = arithmetic.near(result.value, gap.error + abs(gap.value))
    return arithmetic.zero if len(taken) == 1 and None not in taken else result


def _room(at: Callable[[Real], Sample], offset: Real) -> tuple[Real, bool] | None:
    """A step that crosses no join, and whether it starts on one. None if the body does not exist that way."""
    failure: NoValue | None = None
    for _ in range(MOST_SHRINKINGS):
        try:
            margins = parting(at(0), at(offset))
        except NoValue as error:
            failure = error
        else:
            if margins is None or (margins[0] == 0 and margins[1] != 0):
                return offset, margins is not None
            failure = None
        if isinstance(failure, Undefined) and abs(offset) < 1e4 * at(0).number.arithmetic.rounding * abs(
            at(0).at
        ):
            break
        offset /= 16
    if isinstance(failure, Undefined):
        return None
    raise OutOfReach("a derivative too near a join")


def _extrapolated(at: Callable[[Real], Sample], step: Real, order: int, way: int) -> Number:
    """From one side, or for a `way` of 0 from both at once."""
    arithmetic = at(0).number.arithmetic
    weights = [(-1) ** (order - i) * comb(order, i) for i in range(order + 1)]
    places = [way * i if way else 2 * i - order for i in range(order + 1)]
    above: list[Real] = []
    best = None
    for _ in range(MOST_ROWS):
        numbers = [at(place * step).number for place in places]
        divisor = ((way or 2) * step) ** order
        if not divisor:
            raise OutOfReach("a step underflows")
        row = [sum(w * n.value for w, n in zip(weights, numbers, strict=True)) / divisor]
        noise = 2 * sum(abs(w) * n.error for w, n in zip(weights, numbers, strict=True)) / abs(divisor)
        for column, earlier in enumerate(above, 1):
            row.append(row[-1] + (row[-1] - earlier) / ((2 if way else 4) ** column - 1))
        if above:
            change = abs(row[-1] - above[-1])
            best = min(best or (arithmetic.infinity, 0), (change + noise * (3 if way else 1), row[-1]))
            if change <= 4 * noise + arithmetic.tolerance * abs(row[-1]):
                return arithmetic.near(best[1], best[0])
        above, step = row, step / 2
    raise OutOfReach("differences do not settle")
