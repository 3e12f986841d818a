"""Turning the search's floats into exact decisions that certainly meet every constraint."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import sympy as sp
from flint import arb

from numeric.compiling.stacking import Array
from numeric.optimise.exact_region import ExactRegion, Point, is_met
from numeric.optimise.problem import Limit
from symbolic.balls import ball, enclose, precision
from symbolic.balls.evaluator import OutOfWork
from symbolic.balls.expanding import Box
from symbolic.balls.primitives import interval, nan
from symbolic.nodes import substitute

# Decisions, and a ball that holds the objective there.
Verified = tuple[Point, arb]
Place = tuple[sp.Expr, ...]
NUDGES = (1e-14, 1e-12, 1e-10)
NEAR = 1e-9
TIE = 1e-15
SIMPLE_DENOMINATOR = 5_000
BITS = 120
ENCLOSURE_WORK = 6_000_000


def verified(region: ExactRegion, place: Sequence[float]) -> Verified | None:
    """A point at this place, or just inside the constraints from it."""
    simple, plain = (_exact(region, place, simple) for simple in (True, False))
    first = _checked(region, simple)
    second = _checked(region, plain) if plain != simple else None
    if first and not (second and second[1] < first[1] - abs(first[1]) * 1e-13):
        return first
    nearby = itertools.chain(_nudged(region, plain), _beside(region, plain))
    inside = (_checked(region, moved) for moved in nearby)
    return second or _across_equation(region, plain) or next(filter(None, inside), None)


def _exact(region: ExactRegion, place: Sequence[float], simple: bool) -> Place:
    """A float that stands for an end of its range, or for a simple fraction, is replaced by that."""
    exact = []
    for x, ends in zip(place, region.ends, strict=True):
        number = Fraction(repr(float(x)))
        near = number.limit_denominator(SIMPLE_DENOMINATOR)
        is_simple = abs(near - number) <= 1e-12 * (abs(number) if near else 1)
        end = next((e for e in ends if e.is_Rational and abs(float(e) - x) <= 1e-14 * abs(x)), None)
        number = near if simple and is_simple else number
        exact.append(sp.Rational(number) if end is None else end)
    return tuple(exact)


def _decisions(region: ExactRegion, place: Place) -> Point | None:
    point = {}
    for symbol, value in region.decisions(place).items():
        if not value.is_Rational:
            enclosure = enclose(value, {})
            if not enclosure.is_finite():
                return None
            value = sp.Rational(repr(float(enclosure)))
        point[symbol] = value
    return point


def _meets(limits: Sequence[Limit], point: Point) -> bool:
    for limit in limits:
        met = is_met(limit, point)
        if not (met or (met is None and limit.guard and _is_tie(limit, point))):
            return False
    return True


def _is_tie(limit: Limit, point: Point) -> bool:
    """A stock that ends at exactly zero still exists, though no ball can show that it is not below."""
    return not limit.strict and bool(abs(enclose(limit.left, point)) < TIE)


def _checked(region: ExactRegion, place: Place) -> Verified | None:
    point = _decisions(region, place)
    if point is None or not _meets(region.stated, point):
        return None
    return point, objective_at(region, point)


def objective_at(region: ExactRegion, point: Point) -> arb:
    try:
        with region.meter.allowing(ENCLOSURE_WORK):
            return enclose(region.formula, point, bits=36 if region.is_costly else 60, meter=region.meter)
    except OutOfWork:
        return nan()


def _across_equation(region: ExactRegion, place: Place) -> Verified | None:
    """No fraction meets a curved equation, but a continuous one has a root where its sides change order."""
    pairs = [(a, b) for a, b in itertools.combinations(region.stated, 2) if a.left + b.left == 0]
    curved = [(a, b) for a, b in pairs if not (a.strict or b.strict or _is_linear(a.left))]
    point = _decisions(region, place)
    if len(curved) != 1 or point is None:
        return None
    equation, others = curved[0][0], [limit for limit in region.stated if limit not in curved[0]]
    for x, size in itertools.product(region.placement, NUDGES):
        ends = [point[x] + side * sp.Rational(f"{size * abs(float(point[x])):.1e}") for side in (-1, 1)]
        low, high = (enclose(equation.left, point | {x: end}, bits=10) for end in ends)
        with precision(BITS):
            span = point | {x: interval(*map(ball, ends))}
        if low * high < 0 and _is_continuous(equation.left, span) and _meets(others, span):
            return point, objective_at(region, span)
    return None


def _is_linear(expr: sp.Expr) -> bool:
    return bool(expr.is_polynomial()) and all(not expr.diff(x).free_symbols for x in expr.free_symbols)


def _is_continuous(expr: sp.Expr, span: Point) -> bool:
    exact = substitute(expr, {x: value for x, value in span.items() if not isinstance(value, arb)})
    return not exact.has(sp.Piecewise, sp.floor, sp.ceiling, sp.sign) and enclose(expr, span).is_finite()


def _nudged(region: ExactRegion, place: Place) -> Iterator[Place]:
    """Points a little way in from the constraints that bind, and then from the ends of ranges too."""
    if not region.box:
        return
    x = np.array(place, dtype=float)
    scale = np.where(x == 0, 1.0, np.abs(x))
    low, high = np.array(region.box).T
    inward = 1.0 * (x - low <= NEAR * np.abs(x)) - (high - x <= NEAR * np.abs(x))
    normals = _binding_normals(region, x, scale)
    edges = [i for i in range(region.integers, len(x)) if inward[i]]
    leaving = (chosen for size in range(len(edges) + 1) for chosen in itertools.combinations(edges, size))
    for left in itertools.islice(leaving, 16):
        wanted = [-1.0] * len(normals) + [inward[i] if i in left else 0.0 for i in edges]
        if any(wanted):
            direction = np.linalg.lstsq(np.array([*normals, *np.eye(len(x))[edges]]), wanted, rcond=None)[0]
            direction[[*range(region.integers), *(i for i in edges if i not in left)]] = 0
            for size in NUDGES:
                yield tuple(
                    a + sp.Rational(f"{size * d:.1e}") for a, d in zip(place, direction * scale, strict=True)
                )


def _beside(region: ExactRegion, place: Place) -> Iterator[Place]:
    """Points next to one at which a divisor is zero, or which breaks a guard that has no slope to follow."""
    is_guarded = region.open_edges or any(limit.guard for limit in region.limits)
    axes = range(region.integers, len(place)) if is_guarded else ()
    for size, i, side in itertools.product((NUDGES[0], 10 * NEAR), axes, (1, -1)):
        step = sp.Rational(f"{side * size * (abs(float(place[i])) or 1.0):.1e}")
        yield (*place[:i], place[i] + step, *place[i + 1 :])


def _binding_normals(region: ExactRegion, x: Array, scale: Array) -> list[Array]:
    with precision(BITS):
        centres = [arb(a) for a in x]
        box = Box(
            centres,
            [c if i < region.integers else c + arb(0, 1e-25 * scale[i]) for i, c in enumerate(centres)],
        )
        jets = [region.jets[limit.left](box) for limit in region.limits]
    normals = []
    for jet in jets:
        normal = np.array([float(jet.slope.get(i, 0)) for i in range(len(x))]) * scale
        size = np.abs(normal).sum()
        if 0 < size < np.inf and float(jet.centre) > -1e-7 * size:
            normals.append(normal / size)
    return normals
