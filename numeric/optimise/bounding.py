"""What ball arithmetic can say about one box of a region: a lower bound, and how to go on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp
from flint import arb

from numeric.optimise.exact_region import ExactRegion
from numeric.optimise.problem import Limit
from numeric.optimise.quadratic import lagrangian, least_value, lower_end, multipliers, upper_end
from symbolic.balls import ball, precision
from symbolic.balls.expanding import Box
from symbolic.balls.jets import Jet
from symbolic.balls.primitives import interval
from symbolic.frozen import cached_property
from symbolic.nodes import OdeSolution, substitute

Ranges = tuple[tuple[float, float], ...]
QUADRATURE_BITS, USUAL_BITS, MOST_BITS = 26, 64, 600
NARROWEST = 2.0**-47


@dataclass(frozen=True)
class Piece:
    """A box, the constraints that it may break, and the precision that its bounds have needed."""

    ranges: Ranges
    limits: tuple[Limit, ...]
    bits: int


@dataclass(frozen=True)
class Finding:
    """`parts` hold the least value on the piece: none are left where it is settled or can be cut no finer.

    `centre` is a point that seems feasible, where the objective is at most `value`.
    """

    bound: float
    parts: tuple[Piece, ...] = ()
    centre: tuple[float, ...] = ()
    value: float = math.inf


class Bounder:
    def __init__(self, region: ExactRegion) -> None:
        self.region = region

    def whole(self, ranges: Ranges) -> Piece:
        limits = (limit for limit in self.region.limits if not limit.left.has(OdeSolution))
        return Piece(ranges, tuple(limits), QUADRATURE_BITS if self.region.is_costly else USUAL_BITS)

    def examine(self, piece: Piece, cutoff: float) -> Finding:
        """A piece is settled once its bound reaches `cutoff`."""
        with precision(piece.bits):
            centre = tuple(self._middle(i, low, high) for i, (low, high) in enumerate(piece.ranges))
            box = self.box(piece.ranges, centre)
            undecided = {}
            for limit in piece.limits:
                jet = self.region.jets[limit.left](box)
                if jet.range >= 0 if limit.strict else jet.range > 0:
                    return Finding(math.inf)
                if not (jet.range < 0 if limit.strict else jet.range <= 0):
                    undecided[limit] = jet
            piece, constraints = replace(piece, limits=tuple(undecided)), list(undecided.values())
            if self.region.has_ode:
                return self._ruling_out(piece, constraints)
            objective = self.region.jets[self.region.objective](box)
            bound = self._bound(objective, constraints, box, cutoff)
            if bound >= cutoff:
                return Finding(bound)
            feasible = all(
                jet.centre <= 0 or (x.guard and not jet.centre > 0) for x, jet in undecided.items()
            )
            value = upper_end(objective.centre) if feasible else math.inf
            return Finding(bound, self._parts(piece, objective, constraints, cutoff), centre, value)

    def _ruling_out(self, piece: Piece, constraints: Sequence[Jet]) -> Finding:
        """An objective that has no bounds is harmless only on a piece that is shown to hold no point."""
        breaks = any(jet.centre > 0 for jet in constraints)
        return Finding(-math.inf, self._bisected(piece, constraints) if breaks else ())

    def box(self, ranges: Ranges, centre: Sequence[float]) -> Box:
        centres, balls = [], []
        for i, (low, high) in enumerate(ranges):
            # A face of the region is taken at its exact place, as the formula may be undefined just outside.
            on_face = low == high and i >= self.region.integers and low in self.region.box[i]
            centres.append(ball(self.region.ends[i][self.region.box[i].index(low)] if on_face else centre[i]))
            balls.append(centres[i] if low == high else interval(arb(low), arb(high)))
        return Box(centres, balls)

    def _middle(self, i: int, low: float, high: float) -> float:
        return float(math.floor((low + high) / 2)) if i < self.region.integers else (low + high) / 2

    def _bound(self, objective: Jet, constraints: Sequence[Jet], box: Box, cutoff: float) -> float:
        bound = lower_end(objective.range)
        if cutoff <= 0 and self._is_never_negative:
            return max(bound, 0.0)
        if bound == -math.inf and math.isfinite(cutoff) and self._rises_to_a_pole(box, cutoff):
            return cutoff
        if bound < cutoff and not objective.centre < cutoff:
            bound = max(bound, least_value(objective, box.offsets))
        if bound < cutoff and constraints and box.offsets:
            weights = multipliers(objective, constraints, box.offsets)
            if any(weights):
                bound = max(bound, least_value(lagrangian(objective, constraints, weights), box.offsets))
        return bound

    @cached_property
    def _is_never_negative(self) -> bool:
        """As a sum of squares or roots is not, though a ball around zero has a lower side."""
        formula = self.region.formula
        roots = (power for power in formula.atoms(sp.Pow) if power.exp is sp.S.Half)
        return bool(formula.xreplace({root: sp.Dummy(nonnegative=True) for root in roots}).is_nonnegative)

    @cached_property
    def _fraction(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The objective over a denominator that is plainly not negative."""
        signed = {
            x: sp.Dummy(positive=True) if low >= 0 else sp.Dummy(real=True)
            for x, (low, _) in zip(self.region.symbols, self.region.box, strict=True)
        }
        top, bottom = sp.fraction(sp.together(self.region.objective))
        return (top, bottom) if bottom.free_symbols and substitute(bottom, signed).is_nonnegative else None

    def _rises_to_a_pole(self, box: Box, cutoff: float) -> bool:
        """As A/T does at T = 0, where no ball can hold it."""
        if self._fraction is None:
            return False
        top, bottom = (self.region.jets[part](box) for part in self._fraction)
        return bool(top.range - bottom.range * cutoff >= 0)

    def _parts(
        self, piece: Piece, objective: Jet, constraints: Sequence[Jet], cutoff: float
    ) -> tuple[Piece, ...]:
        centre = objective.centre
        blurred = centre.rad() * 8 > abs(centre.mid() - cutoff) and centre.rad() > abs(centre.mid()) * 1e-13
        if blurred and piece.bits < MOST_BITS:
            return (replace(piece, bits=piece.bits * 2),)
        if not constraints:
            # Where the objective is monotone along an axis, its least value lies on one face.
            ranges = list(piece.ranges)
            for i, (low, high) in enumerate(ranges):
                rate = objective.slopes.get(i, arb(0))
                if rate > 0 or rate.is_zero():
                    ranges[i] = low, low
                elif rate < 0:
                    ranges[i] = high, high
            if tuple(ranges) != piece.ranges and objective.range.is_finite():
                return (replace(piece, ranges=tuple(ranges)),)
        return self._bisected(piece, [objective, *constraints])

    def _bisected(self, piece: Piece, jets: Sequence[Jet]) -> tuple[Piece, ...]:
        axis = self._axis_to_cut(piece.ranges, jets)
        if axis is None:
            return ()
        return tuple(replace(piece, ranges=half) for half in self.halves(piece.ranges, axis))

    def halves(self, ranges: Ranges, i: int) -> list[Ranges]:
        low, high = ranges[i]
        cut = math.sqrt(low * high) if 0 < 4 * low < high else (low + high) / 2
        halves = [(low, cut), (cut, high)]
        if i < self.region.integers and high - low >= 1:
            halves = [(low, float(math.floor(cut))), (math.floor(cut) + 1.0, high)]
        return [(*ranges[:i], half, *ranges[i + 1 :]) for half in halves]

    def _axis_to_cut(self, ranges: Ranges, jets: Sequence[Jet]) -> int | None:
        """The one along which the bounds are loosest, or else the widest of those that have no bound."""
        widths = {}
        for i, (low, high) in enumerate(ranges):
            full = self.region.box[i][1] - self.region.box[i][0]
            size = max(abs(low), abs(high), 1e-3 * min(full, 1.0))
            if high - low > NARROWEST * size:
                widths[i] = (high - low) / size
        rough = [i for i in widths for jet in jets if i in jet.slopes and not jet.slopes[i].is_finite()]
        if rough or not jets[0].range.is_finite():
            return max(rough or widths, key=lambda i: (i < self.region.integers, widths[i]), default=None)
        scores = dict.fromkeys(widths, 0.0)
        for jet in jets:
            spreads = {}
            for i in filter(jet.slopes.__contains__, widths):
                rate, length = jet.slopes[i], ranges[i][1] - ranges[i][0]
                spreads[i] = float(rate.rad()) * length
                if len(jets) > 1:
                    spreads[i] += 0.1 * float(abs(rate.mid())) * length
            for i, spread in spreads.items():
                scores[i] += spread / (sum(spreads.values()) or 1)
        return max(scores, key=lambda i: scores[i] + 1e-3 * widths[i], default=None)
