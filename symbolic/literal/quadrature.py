"""Integrals by Gauss's rule on panels, which are split at joins and wherever the rule is not yet good."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, takewhile

from symbolic.literal.gauss import dot, legendre
from symbolic.literal.numbers import Arithmetic, Number, OutOfReach, Real, Undefined, Unsettled
from symbolic.literal.sampling import (
    Curve,
    Sample,
    attempt,
    join_between,
    may_hide_something,
    never_fades,
    parting,
)

MOST_PANELS = 600
MOST_DEPTH = 70
# After so many splits, trouble at an end is taken for a singularity there.
SINGULAR_DEPTH = 3
# Off the middle, where a removable singularity often lies.
SPLIT = 0.4871
# A tail is followed in the logarithm of the distance.
EDGES = (0, 1, 2, 3, 4, 6, 9, 14, 22, 36, 64, 128, 256)
End = Sample | None


def integral(curve: Curve, low: Number, high: Number, marks: Sequence[Real] = (), scale: Real = 0) -> Number:
    """The range is split at the `marks`. `scale` is the length over which a tail fades, if known."""
    arithmetic = low.arithmetic
    if low.value > high.value:
        return -integral(curve, high, low, marks, scale)
    if low.value == high.value and (low.is_infinite or (low.exact is not None and low.exact == high.exact)):
        return arithmetic.zero
    work = _Quadrature(arithmetic, (low, high))
    inner = [x for x in marks if low.value < x < high.value]
    if low.is_infinite and high.is_infinite and not inner:
        inner = [arithmetic.nought]
    for a, b in pairwise([low.value, *inner, high.value]):
        if b == arithmetic.infinity:
            work.ray(curve, a, scale)
        elif a == -arithmetic.infinity:
            work.ray(_mirrored(curve), -b, scale)
        else:
            work.piece(curve, a, b)
    if len(work.infinities) > 1:
        raise Undefined("an integral that is infinite in both directions")
    if work.infinities:
        return arithmetic.endless(*work.infinities)
    return arithmetic.near(work.total, work.error + 16 * arithmetic.rounding * work.mass)


def _mirrored(curve: Curve) -> Curve:
    return lambda x: Sample(x, *curve(-x)[1:])


class _Quadrature:
    """Running totals. `mass` is the integral of the absolute value."""

    def __init__(self, arithmetic: Arithmetic, ends: tuple[Number, Number]) -> None:
        self.arithmetic, self.ends = arithmetic, ends
        self.total = self.error = self.mass = arithmetic.nought
        self.infinities: set[int] = set()
        self.panels = 0

    def blur(self, x: Real) -> Real:
        """The error of the range's end that lies at x, or in a mirrored range at -x."""
        return sum(end.error for end in self.ends if abs(abs(end.value) - abs(x)) <= end.error)

    def resolution(self, x: Real) -> Real:
        return 256 * self.arithmetic.rounding * abs(x) + 4 * self.blur(x)

    def count(self) -> None:
        self.panels += 1
        if self.panels > MOST_PANELS:
            raise Unsettled("an integral does not settle")

    def piece(self, curve: Curve, a: Real, b: Real) -> None:
        """A range whose ends may be singular, so that it is sampled just inside them."""
        self.count()
        inset = max((b - a) * self.arithmetic.tolerance / 100, self.resolution(a), self.resolution(b))
        if b - a <= 4 * inset:
            try:
                middle = curve((a + b) / 2).number
            except Undefined:
                raise OutOfReach("a range that may be empty") from None
            self.error += (abs(middle.value) + middle.error) * (b - a + self.blur(a) + self.blur(b))
            return
        left, right = attempt(curve, a + inset), attempt(curve, b - inset)
        if not self.split_at_join(curve, a, b, [left, right]):
            self.panel(curve, a, b, (left, right), (True, True))

    def split_at_join(self, curve: Curve, a: Real, b: Real, samples: Sequence[End]) -> bool:
        for left, right in pairwise(samples):
            if left and right and left.trail and parting(left, right):
                join = join_between(curve, left, right, self.arithmetic)
                self.piece(curve, a, join)
                self.piece(curve, join, b)
                return True
        return False

    def panel(
        self,
        curve: Curve,
        a: Real,
        b: Real,
        ends: tuple[End, End],
        outer: tuple[bool, bool] = (False, False),
        depth: int = 0,
        scale: Real = 0,
    ) -> None:
        self.count()
        arithmetic, rule = self.arithmetic, self.arithmetic.rule
        middle, half = (a + b) / 2, (b - a) / 2
        samples = [curve(middle + half * node) for node in rule.nodes]
        chain = [sample for sample in (ends[0], *samples, ends[1]) if sample]
        if self.split_at_join(curve, a, b, chain):
            return
        values = [sample.number.value for sample in samples]
        sizes = list(map(abs, values))
        mass = half * dot(rule.weights, sizes)
        if not mass < arithmetic.infinity:
            raise OutOfReach("an integrand is infinite")
        noise = half * dot(rule.weights, [sample.number.error for sample in samples])
        error = half * self.misfit(values, [((end.at - middle) / half, end.number) for end in ends if end])
        scale = max(scale, mass, self.mass)
        is_sure = not arithmetic.wary or half < self.resolution(middle) or not may_hide_something(chain)
        if is_sure and error <= arithmetic.tolerance * scale + 4 * noise:
            self.total += half * dot(rule.weights, values)
            self.error += error + noise
            self.error += sizes[0] * self.blur(a) if outer[0] else 0
            self.error += sizes[-1] * self.blur(b) if outer[1] else 0
            self.mass += mass
        elif depth >= SINGULAR_DEPTH and any(outer):
            self.tail(curve, *((a, b - a) if outer[0] else (b, a - b)), inward=True, scale=scale)
        elif depth >= MOST_DEPTH:
            raise Unsettled("an integral does not settle")
        else:
            cut = a + (b - a) * SPLIT
            shared = attempt(curve, cut)
            self.panel(curve, a, cut, (ends[0], shared), (outer[0], False), depth + 1, scale)
            self.panel(curve, cut, b, (shared, ends[1]), (False, outer[1]), depth + 1, scale)

    def misfit(self, values: list[Real], ends: list[tuple[Real, Number]]) -> Real:
        """The error of the rule on [-1, 1]. It is far below that of the polynomial, if all is smooth."""
        rule = self.arithmetic.rule
        roughness = rule.roughness(values)
        if not self.arithmetic.wary:
            spread = max(values) - min(values)
            return roughness * min(1, 10 * (roughness / spread) ** 0.7) if spread else roughness
        series = rule.series(values)
        misses = (abs(dot(series, legendre(x, rule.count)) - end.value) - end.error for x, end in ends)
        return roughness + (1 + rule.nodes[0]) * max([0, *misses])

    def ray(self, curve: Curve, a: Real, scale: Real) -> None:
        """From a to infinity. The first stretch is a piece, since a may be singular."""
        length = scale or max(abs(a), self.arithmetic.real(1))
        reach = a + 4 * length if scale else a + length
        self.piece(curve, a, reach)
        self.tail(curve, reach - 4 * length, 4 * length, inward=False)

    def tail(self, curve: Curve, origin: Real, length: Real, inward: bool, scale: Real = 0) -> None:
        """From origin + length, in to the origin or else out to infinity."""
        arithmetic = self.arithmetic

        def stretched(s: Real) -> Sample:
            distance = length * arithmetic.library.exp(-s if inward else s)
            _, number, trail = curve(origin + distance)
            size = abs(distance)
            return Sample(s, Number(number.value * size, number.error * size, None, arithmetic), trail)

        edges = [arithmetic.real(s) for s in EDGES]
        if inward and (closest := self.resolution(origin)) > 1e-100 * abs(length):
            last = arithmetic.library.log(abs(length) / closest)
            edges = [*(s for s in edges if s < last - 1), last]
        self.fading(stretched, edges, scale)

    def fading(self, curve: Curve, edges: list[Real], scale: Real) -> None:
        """The integral from the first edge on for ever, of what should fade before the last."""
        arithmetic = self.arithmetic
        known: dict[Real, End] = {}

        def at(s: Real) -> End:
            if s not in known:
                known[s] = attempt(curve, s)
            return known[s]

        for i, (a, b) in enumerate(pairwise(edges), 2):
            self.panel(curve, a, b, (at(a), at(b)), scale=scale)
            before, here = at(a), at(b)
            if not before or not here:
                continue
            earlier, size = abs(before.number.value), abs(here.number.value)
            if i == 5 and size > earlier / 2 and (sign := self.divergence([at(s) for s in edges[5:]])):
                self.infinities.add(sign)
                return
            if size and size >= earlier:
                continue
            rest = size and size * (b - a) / min(arithmetic.library.log(earlier / size), b - a)
            negligible = arithmetic.tolerance * max(scale, self.mass)
            if rest > negligible + here.number.error and b != edges[-1]:
                continue
            ahead = [here, *filter(None, map(at, edges[i:] if arithmetic.wary else edges[i : i + 1]))]
            if any(
                abs(s.number.value) - s.number.error > size + negligible or parting(here, s) for s in ahead
            ):
                continue
            if not (arithmetic.wary and may_hide_something([before, *ahead])):
                self.error += 2 * rest + here.number.error
                return
        raise OutOfReach("an integral's tail does not fade")

    def divergence(self, far: list[End]) -> int:
        """The sign of a tail that does not fade at all, even very far out. Otherwise 0."""
        clear = takewhile(lambda sample: sample and abs(sample.number.value) > 16 * sample.number.error, far)
        found = [(sample.at, sample.number) for sample in clear if sample]
        # What cannot be followed to the end must be enormous where it is lost.
        is_followed = len(found) == len(far) or (found and abs(found[-1][1].value) > 1e300)
        return never_fades(found) if is_followed else 0
