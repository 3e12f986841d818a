"""A first-order ODE, step by step. Each step iterates on Gauss's nodes, and keeps its polynomial."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from symbolic.literal.gauss import dot
from symbolic.literal.ledger import Ledger
from symbolic.literal.numbers import Exact, NoValue, Number, OutOfReach, Real, Undefined, Unsettled
from symbolic.literal.sampling import Sample, attempt, join_between, may_hide_something, parting

MOST_STEPS = 300
MOST_SWEEPS = 30
MOST_TRIES = 50
Rate = Callable[[Number, Number], Sample]


@dataclass(frozen=True)
class Step:
    """Times count from the start. `series` is the rate's polynomial; `constant` a rate that never varied."""

    begins: Real
    length: Real
    first: Real
    last: Real
    error: Real
    next_length: Real
    series: tuple[Real, ...] = ()
    fastest: Real = 0
    peak: Real = 0
    joins: int = 0
    ends_at_join: bool = False
    constant: Exact | None = None

    @property
    def ends(self) -> Real:
        return self.begins + self.length


class Path:
    """The solution on one side of its start. Its steps do not depend on where it is asked for."""

    def __init__(self, rate: Rate, start: Number, initial: Number, way: int, ledger: Ledger) -> None:
        self.rate, self.start, self.initial, self.way, self.ledger = rate, start, initial, way, ledger
        self.arithmetic = start.arithmetic

    def at(self, end: Number) -> Number:
        arithmetic, elapsed = self.arithmetic, end - self.start
        time = abs(elapsed.value)
        step = self.ledger.recall(self, self.opening)
        for count in range(MOST_STEPS):
            try:
                step = self.ledger.recall((self, count), self.following, step)
            except NoValue:
                if time <= step.ends * (1 + arithmetic.tolerance / 100) and count:
                    break
                if time <= step.ends * 1.001 + elapsed.error:
                    raise OutOfReach("an ODE's solution near its end") from None
                raise
            if time <= step.ends:
                break
        else:
            raise Unsettled("an ODE needs too many steps")
        self.ledger.trail.append((0, step.joins))
        if step.constant is not None:
            return self.initial + arithmetic.exactly(step.constant) * elapsed
        half = step.length / 2
        gain = half * dot(step.series, arithmetic.rule.areas((time - step.begins) / half - 1))
        return arithmetic.near(step.first + gain, step.error + step.fastest * elapsed.error)

    def slope(self, time: Real, y: Real) -> Sample:
        near = self.arithmetic.near
        _, number, trail = self.rate(near(self.start.value + self.way * time, self.start.error), near(y))
        return Sample(time, number if self.way > 0 else -number, trail)

    def opening(self) -> Step:
        """A step of no length. From 0 under a fractional power, it sets off from just above 0."""
        real, nought = self.arithmetic.real, self.arithmetic.nought
        y, error, length = self.initial.value, self.initial.error, real(1)
        if abs(y) <= error and self.is_sticky():
            if self.initial.exact != 0:
                raise OutOfReach("a stock that may have run out at the start")
            seeds = (real(10) ** -k for k in range(10, 290, 5))
            for y in seeds:
                speed = self.slope(real(1e-3), y).number.value
                if speed <= 0:
                    raise OutOfReach("a stock that has run out at the start")
                error, length = y, y / speed
                if length < self.arithmetic.tolerance / 100:
                    break
        return Step(nought, nought, y, y, error, length)

    def is_sticky(self) -> bool:
        """Whether the rate vanishes with the stock, but more slowly."""
        real = self.arithmetic.real
        try:
            small, smaller = (abs(self.slope(real(1e-3), real(y)).number.value) for y in (1e-100, 1e-200))
        except NoValue:
            return False
        return small * 1e-99 < smaller < small / 2

    def following(self, last: Step) -> Step:
        length, failure = last.next_length, None
        shortest = last.ends * self.arithmetic.tolerance / 100
        at_join = False
        for turn in range(MOST_TRIES):
            if length <= shortest:
                break
            try:
                found = self.tried(last, length, at_join, turn)
            except NoValue as error:
                found, failure = None, error
            if isinstance(found, Step):
                return found
            at_join = found is not None
            length = found if at_join else length / (2 if turn < 2 else 8)
        has_run_out = abs(last.last) < 1e-6 * last.peak and self.refuses(last.ends, -1e-6 * last.peak)
        blows_up = abs(last.last) >= last.peak and last.fastest * last.ends > 1e6 * abs(last.last) > 0
        if has_run_out or blows_up or (isinstance(failure, Undefined) and self.has_no_rate_after(last)):
            raise Undefined("an ODE's solution has stopped existing")
        raise OutOfReach("an ODE's steps do not settle")

    def refuses(self, time: Real, y: Real) -> bool:
        try:
            self.slope(time, y)
        except NoValue as failure:
            return isinstance(failure, Undefined)
        return False

    def has_no_rate_after(self, last: Step) -> bool:
        return self.refuses(last.ends * 1.0005 or self.arithmetic.real(1e-12), last.last)

    def sweeps(self, last: Step, times: list[Real], half: Real) -> tuple[list[Real], list[Sample], Real]:
        """Picard's iteration: the stocks, their rates, and by how much the last sweep moved them."""
        arithmetic, rule = self.arithmetic, self.arithmetic.rule
        # The first guess moves off the stock at the start, which may lie on a join.
        y, pace, change = last.last, sum(last.series), arithmetic.infinity
        stocks = [y * (1 + 1e-9) + pace * (time - last.ends) * 1e-3 for time in times]
        for sweep in range(MOST_SWEEPS):
            self.ledger.spend(3 * rule.count)
            samples = list(map(self.slope, times, stocks))
            rates = [sample.number.value for sample in samples]
            moved = [y + half * dot(row, rates) for row in rule.to_areas]
            before, change = change, max(abs(new - old) for new, old in zip(moved, stocks, strict=True))
            stocks = moved
            if change <= arithmetic.tolerance / 100 * max(map(abs, stocks)) or (
                sweep > 1 and change > before
            ):
                break
        return stocks, samples, change

    def tried(self, last: Step, length: Real, at_join: bool, turn: int) -> Step | Real | None:
        """The step; or the length at which it meets a join; or None if it is too long."""
        arithmetic, rule = self.arithmetic, self.arithmetic.rule
        begins, y, half = last.ends, last.last, length / 2
        times = [begins + half * (1 + node) for node in rule.nodes]
        stocks, samples, change = self.sweeps(last, times, half)
        rates = [sample.number.value for sample in samples]
        series, size = rule.series(rates), max(abs(y), *map(abs, stocks))
        if not size < arithmetic.infinity:
            return None

        def along(time: Real) -> Sample:
            return self.slope(time, y + half * dot(series, rule.areas((time - begins) / half - 1)))

        inset = max(length, begins) * arithmetic.tolerance / 10
        ends = [
            attempt(along, t) if inset < length / 500 else None
            for t in (begins + inset, begins + length - inset)
        ]
        chain = [sample for sample in (ends[0], *samples, ends[1]) if sample]
        local = length * rule.roughness(rates) / rule.count + 2 * change
        allowed = arithmetic.tolerance * size
        for left, right in pairwise(chain):
            if parting(left, right):
                local = length * max(abs(sample.number.value) for sample in chain)
                if local > allowed and length > 4 * inset:
                    return max(join_between(along, left, right, arithmetic) - begins, 2 * inset)
                allowed = local
                break
        noise = half * dot(rule.weights, [sample.number.error for sample in samples])
        if not begins and not y and length < arithmetic.tolerance**2:
            local = allowed = size  # A singular start from 0 never looks smooth, however short the step.
        if local > allowed + 4 * noise or (arithmetic.wary and may_hide_something(chain)):
            return None
        constants = {sample.number.exact for sample in chain}
        constant = constants.pop() if len(constants) == 1 else None
        constant = constant and constant * self.way
        stretch = 8 if local < allowed / 1e5 else 2 if turn == 0 else 1
        return Step(
            begins,
            length,
            y,
            y + length * series[0],
            last.error * self.growth(samples, stocks, length)
            + local
            + noise
            + 8 * size * arithmetic.rounding,
            max(length * min(stretch, 2 if begins > 0.1 else 3), last.next_length if at_join else 0),
            tuple(series),
            max(map(abs, rates)),
            max(last.peak, size),
            last.joins + last.ends_at_join,
            at_join,
            constant if not begins or constant == last.constant else None,
        )

    def growth(self, samples: list[Sample], stocks: list[Real], length: Real) -> Real:
        """The factor by which a step magnifies an error in the stock. A shrinking is not counted on."""
        middle = len(samples) // 2
        sample, y = samples[middle], stocks[middle]
        nudge = y * 1e-6 or self.arithmetic.real(1e-9)
        pull = (self.slope(sample.at, y + nudge).number.value - sample.number.value) / nudge
        return self.arithmetic.library.exp(min(max(pull * length, 0), 50))
