"""The first root in a range: a scan for a change of sign, and then a bracket that closes on it."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from symbolic.literal.numbers import Arithmetic, NoValue, Number, OutOfReach, Undefined
from symbolic.literal.sampling import Function, Sample, may_hide_something, parting

MOST_CLOSINGS = 200
EDGE_HALVINGS = 30
DIP_HALVINGS = 40
Probe = tuple[Number, Sample | NoValue]


def first_root(function: Function, low: Number, high: Number) -> Number:
    """Above `low`, and up to `high`."""
    arithmetic = low.arithmetic
    if (high - low).sign() <= 0:
        raise OutOfReach("a root's range is empty")
    search = _Search(function, arithmetic)
    root = search.scan(_places(low, high))
    if root is not None:
        return root
    at_low = None if low.is_infinite else search.probe(low)[1]
    if isinstance(at_low, Sample) and _sign(at_low) == 0:
        offsets = (arithmetic.exactly(Fraction(1, 2**bits)) for bits in (32, 16))
        signs = {
            _sign(s) if isinstance(s, Sample) else 0 for _, s in (search.probe(low + h) for h in offsets)
        }
        if arithmetic.wary or signs not in ({1}, {-1}):
            raise OutOfReach("the only root is the low end, or is very near it")
        return low
    if search.in_doubt:
        raise OutOfReach("a root may have been missed")
    raise Undefined("the equation has no root in its range")


def _places(low: Number, high: Number) -> Iterator[Number]:
    """Exact where the ends are, so that a linear equation is solved exactly."""
    arithmetic = low.arithmetic
    exactly, wary = arithmetic.exactly, arithmetic.wary
    powers = [-70, -60, -50, -40, *range(-32, -8, 2), *range(-8, 24), *range(24, 130, 5)]
    distances = [
        Fraction(2) ** k for k in (powers if wary else (-16, -6, -3, -1, 0, 1, 2, 3, 5, 8, 14, 24, 40))
    ]
    if wary:
        distances = sorted(
            [*distances, *(Fraction(2) ** k * j / 8 for k in range(-4, 8) for j in range(9, 16))]
        )
    if low.is_infinite:
        top = arithmetic.zero if high.is_infinite else high
        yield from (top - exactly(distance) for distance in reversed(distances))
        yield top
        if high.is_infinite:
            yield from map(exactly, distances)
        return
    yield low
    if high.is_infinite:
        yield from (low + exactly(distance) for distance in distances)
        return
    width, parts = high - low, 48 if wary else 6
    unit = width if width.value < 1 else arithmetic.one
    close = (unit * exactly(distance) for distance in distances)
    yield from (low + offset for offset in close if offset.value < width.value / parts)
    yield from (low + width * exactly(Fraction(i, parts)) for i in range(1, parts))
    yield high


def _sign(sample: Sample) -> int:
    """Zero where it is within the error."""
    number = sample.number
    return 0 if number.exact is None and abs(number.value) <= 2 * number.error else number.sign()


class _Search:
    def __init__(self, function: Function, arithmetic: Arithmetic) -> None:
        self.function, self.arithmetic = function, arithmetic
        self.in_doubt = False

    def probe(self, x: Number) -> Probe:
        try:
            return x, self.function(x)
        except NoValue as failure:
            return x, failure

    def between(self, a: Number, b: Number) -> Number:
        return (a + b) / self.arithmetic.exactly(2)

    def is_edge(self, one: Sample | NoValue, other: Sample | NoValue) -> bool:
        if isinstance(one, Sample) and isinstance(other, Sample):
            return self.arithmetic.wary and parting(one, other) is not None
        return isinstance(one, Undefined) != isinstance(other, Undefined)

    def filled(self, places: Iterator[Number]) -> Iterator[Probe]:
        """The probes, with more of them towards each join, and each edge of where the function exists."""
        last: Probe | None = None
        for here in map(self.probe, places):
            if last and self.is_edge(last[1], here[1]):
                left, right, more = last, here, []
                for _ in range(EDGE_HALVINGS if self.arithmetic.wary else 4):
                    more.append(self.probe(self.between(left[0], right[0])))
                    left, right = (
                        (left, more[-1]) if self.is_edge(left[1], more[-1][1]) else (more[-1], right)
                    )
                yield from sorted(more, key=lambda probe: probe[0].value)
            yield (last := here)

    def scan(self, places: Iterator[Number]) -> Number | None:
        run: list[tuple[Number, Sample]] = []
        vague: list[Number] = []
        largest = 0
        for count, (x, sample) in enumerate(self.filled(places)):
            if not isinstance(sample, Sample):
                self.in_doubt |= isinstance(sample, OutOfReach) and count > 0
                if isinstance(sample, Undefined) and run:
                    # A stock that runs out has its root just where it stops existing.
                    share = 1e-3 if self.arithmetic.wary else 0.5
                    self.in_doubt |= abs(run[-1][1].number.value) < share * largest
                    run = []
                continue
            largest = max(largest if run else 0, abs(sample.number.value))
            if _sign(sample) == 0:
                if sample.number.exact == 0 and run:
                    return self.vouched(x)
                vague += [x] if count else []
                continue
            if run and _sign(run[-1][1]) != _sign(sample):
                root = self.closed(*run[-1], x, sample)
                if root is not None:
                    return self.vouched(root)
            elif vague and (run or abs(vague[-1].value - vague[0].value) > 1e-9):
                self.in_doubt = True
            run, vague = [*run[-2:], (x, sample)], []
            if self.arithmetic.wary and len(run) == 3 and (root := self.in_dip(run)) is not None:
                return self.vouched(root)
        # A function that is lost in its error, and then out of reach, may only be dying away.
        if len(vague) == 1 and run and not self.arithmetic.wary and not isinstance(sample, OutOfReach):
            return self.arithmetic.near(vague[0].value, abs(vague[0].value) * self.arithmetic.tolerance)
        self.in_doubt |= bool(vague)
        return None

    def vouched(self, root: Number) -> Number:
        if self.in_doubt and self.arithmetic.wary:
            raise OutOfReach("an earlier root may have been missed")
        return root

    def in_dip(self, run: list[tuple[Number, Sample]]) -> Number | None:
        """Two roots may lie between samples where the function comes near zero and turns back."""
        samples = [sample for _, sample in run]
        if len(set(map(_sign, samples))) > 1:
            return None
        for (a, _), (b, branch), (c, _) in zip(*(sample.trail for sample in samples), strict=False):
            if a < b > c if branch is None else abs(a) > abs(b) < abs(c):
                self.in_doubt |= may_hide_something(
                    [Sample(0, samples[0].number, [(m, branch)]) for m in (a, b, c)]
                )
        for _ in range(DIP_HALVINGS):
            before, least, after = (abs(sample.number.value) for _, sample in run)
            if least > min(before, after) or least > 4 * (max(before, after) - least):
                return None
            finer = [run[0]]
            for (a, _), right in pairwise(run):
                x, sample = self.probe(self.between(a, right[0]))
                if not isinstance(sample, Sample) or _sign(sample) == 0:
                    self.in_doubt = True
                    return None
                if _sign(sample) != _sign(right[1]):
                    return self.closed(*finer[-1], x, sample)
                finer += [(x, sample), right]
            best = min((1, 2, 3), key=lambda i: abs(finer[i][1].number.value))
            run = finer[best - 1 : best + 2]
        self.in_doubt = True
        return None

    def closed(self, left: Number, first: Sample, right: Number, last: Sample) -> Number | None:
        """The root in a bracket, by the Illinois rule. None where the sign changes by a jump or a pole."""
        arithmetic = self.arithmetic
        if None not in (left.exact, right.exact, first.number.exact, last.number.exact):
            x, sample = self.probe(left + (right - left) * first.number / (first.number - last.number))
            if isinstance(sample, Sample) and sample.number.exact == 0:
                return x
        a, b, fa, fb = left.value, right.value, first.number.value, last.number.value
        if not abs(fa - fb) < arithmetic.infinity:
            raise OutOfReach("an equation is infinite beside its root")
        size, weight = max(abs(fa), abs(fb)), 1.0
        for turn in range(MOST_CLOSINGS):
            c = b - fb * (b - a) / (fb - fa * weight)
            if turn % 8 == 7 or not min(a, b) < c < max(a, b):
                c = (a + b) / 2
            found = self.probe(arithmetic.near(c))[1]
            if not isinstance(found, Sample):
                self.in_doubt |= turn == 0 or min(abs(fa), abs(fb)) < size
                return None
            if _sign(found) == 0:
                if found.number.error > size:
                    return None
                return self.enclosed(
                    c, 4 * found.number.error * abs((b - a) / (fb - fa)), abs(right.value - left.value)
                )
            if (found.number.value > 0) == (fb > 0):
                weight /= 2
            else:
                a, fa, weight = b, fb, 1.0
            b, fb = c, found.number.value
            if abs(b - a) <= 8 * arithmetic.rounding * abs(b):
                return arithmetic.near(b, abs(b - a)) if abs(fa - fb) < size * 1e-4 else None
        raise OutOfReach("a bracket does not close")

    def enclosed(self, x: float, error: float, widest: float) -> Number:
        """A flat function leaves its root less sure than its slope across the bracket suggests."""
        near = self.arithmetic.near
        error += 4 * abs(x) * self.arithmetic.rounding + widest * self.arithmetic.rounding**2
        while self.arithmetic.wary and error < widest:
            sides = [self.probe(near(x + way * error))[1] for way in (-1, 1)]
            if all(isinstance(side, Sample) and _sign(side) for side in sides):
                break
            error *= 16
        return near(x, error)
