"""Limits and endless sums, each from the way in which a sequence of values settles."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, takewhile

from symbolic.literal.numbers import NoValue, Number, OutOfReach, Real, Undefined, Unsettled, difference
from symbolic.literal.sampling import Function, Sample, attempt, never_fades, parting

# Differences that shrink more slowly than this leave too much to guess.
SLOWEST = 0.85
FAR_BITS = (130, 300, 900, 10**4, 10**5)
MOST_DOUBLINGS = 11
FAR_DOUBLINGS = (*range(1, 24), 32, 64, 128, 256)


def settled(numbers: Sequence[Number]) -> Number:
    """The limit of values whose differences shrink geometrically, by Aitken's rule again and again."""
    arithmetic = numbers[0].arithmetic
    best: Number | None = None
    while len(numbers) >= 4:
        *_, before, last = steps = [b - a for a, b in pairwise(numbers[-4:])]
        if all(abs(step.value) <= 2 * step.error for step in (before, last)):
            found = arithmetic.near(numbers[-1].value, 2 * (before.error + last.error))
        elif all(abs(b.value) <= SLOWEST * abs(a.value) + b.error for a, b in pairwise(steps)):
            found = arithmetic.near(numbers[-1].value, 6 * abs(last.value) + 2 * last.error)
        else:
            break
        best = found if best is None or found.error < best.error else best
        try:
            triples = zip(numbers[-9:], numbers[-9:][1:], numbers[-9:][2:], strict=False)
            numbers = [c - (c - b) * (c - b) / ((c - b) - (b - a)) for a, b, c in triples]
        except NoValue:
            break
    if best is None:
        raise OutOfReach("a sequence does not settle")
    return best


def _runs_away(numbers: Sequence[Number]) -> int:
    """The direction of values whose differences keep one sign and do not shrink. Otherwise 0."""
    steps = [b - a for a, b in pairwise(numbers[-6:])]
    if len(steps) < 4 or any(abs(s.value) <= 1e7 * s.error for s in steps):
        return 0
    least = 1 - 10 * numbers[0].arithmetic.tolerance
    growing = all(b.value / a.value >= least - 2 * b.error / abs(a.value) for a, b in pairwise(steps[-3:]))
    return steps[-1].sign() if growing else 0


def limit(function: Function, target: Number, sides: tuple[int, ...], is_whole: bool) -> Number:
    """From each of the `sides` on which the body exists."""
    found = []
    for way in (-target.sign(),) if target.is_infinite else sides:
        try:
            found.append(_one_sided(function, target, way, is_whole))
        except Undefined:
            continue
    if not found:
        raise Undefined("a limit of what does not exist nearby")
    gap = difference(found[0], found[-1])
    if abs(gap.value) > 1000 * gap.error:
        raise Undefined("the limits from the two sides differ")
    if len(found) == 1 or gap.exact == 0:
        return found[0]
    return target.arithmetic.near(found[0].value, gap.error + abs(gap.value))


def _one_sided(function: Function, target: Number, way: int, is_whole: bool) -> Number:
    arithmetic = target.arithmetic

    def at(bits: int, turn: int = 0) -> Sample:
        if target.is_infinite and is_whole:
            # Odd and even in turn, so that an alternating sign shows.
            return function(arithmetic.exactly(-way * (2**bits + turn % 2)))
        if target.is_infinite:
            return function(arithmetic.near(-way * 1.1371 * arithmetic.real(2) ** bits))
        offset = way * 1.1371 * arithmetic.real(2) ** -bits
        if abs(target.value) > 2 * target.error:
            offset *= abs(target.value)
        return function(arithmetic.near(target.value + offset, target.error))

    stride, count = (6, 12) if arithmetic.level.digits else (3, 14) if arithmetic.wary else (2, 11)
    numbers: list[Number] = []
    missing, reached = 0, 0
    for turn in range(1, count + 1):
        try:
            sample = at(stride * turn, turn)
        except Undefined:
            numbers, missing = [], missing + 1
            continue
        except OutOfReach:
            if numbers:
                break
            continue
        number = sample.number
        if number.is_infinite:
            raise OutOfReach("a limit of what is infinite")
        if len(numbers) > 3 and number.error > 1e-7 * max(abs(n.value) for n in numbers[-4:]):
            break
        numbers.append(number)
        missing, reached, last = 0, stride * turn, sample
    if missing > count // 2:
        raise Undefined("the body does not exist on this side")
    if len(numbers) < 4 or (arithmetic.wary and reached < 36):
        raise OutOfReach("a limit cannot be approached")
    if len({number.exact for number in numbers[-4:]}) == 1 and numbers[-1].exact is not None:
        result = numbers[-1]
    else:
        result = arithmetic.endless(sign) if (sign := _runs_away(numbers)) else settled(numbers)
    if arithmetic.wary:
        further = FAR_BITS if arithmetic.level.digits and not is_whole else FAR_BITS[:3]
        _check_far_out(map(at, further), last, abs(last.number.value - numbers[-2].value), result)
    return result


def _check_far_out(samples: Iterable[Sample], last: Sample, step: Real, result: Number) -> None:
    """What looked settled may yet move, as x/(x + 1e-30) does."""
    before, strays = last.number, False
    with suppress(NoValue):
        for sample in takewhile(lambda sample: not sample.number.is_infinite, samples):
            far = sample.number
            strays |= parting(last, sample) is not None
            if result.is_infinite:
                strays |= (far.value - before.value) * result.sign() + far.error < step
                before = far
            else:
                allowed = abs(before.value - result.value) + 2 * (far.error + result.error)
                strays |= abs(far.value - result.value) > allowed
    if strays:
        raise OutOfReach("a limit moves again far out")


def endless_sum(term: Callable[[int], Sample]) -> Number:
    """The sum from term 0 on, by its partial sums after 8, 16, 32, ... terms."""
    samples = [term(0)]
    total = samples[0].number
    arithmetic = total.arithmetic
    partial: list[Number] = []
    mass = abs(total.value)
    for doubling in range(3, MOST_DOUBLINGS + 1):
        for k in range(len(samples), 2**doubling):
            samples.append(term(k))
            number = samples[-1].number
            total, mass = total + _rounded(number), mass + abs(number.value)
        if total.is_infinite:
            raise OutOfReach("a term is infinite")
        partial.append(total)
        late = max(abs(s.number.value) + s.number.error for s in samples[-4:]) * len(samples)
        is_negligible = late <= arithmetic.tolerance * mass + 1e3 * arithmetic.underflow
        if not is_negligible and doubling < (MOST_DOUBLINGS - 2 if arithmetic.wary else 8):
            continue
        further = [j for j in FAR_DOUBLINGS if j >= doubling][
            : 2 if is_negligible and not arithmetic.wary else None
        ]
        far = [(2**j + i, s) for j in further for i in (0, 1) if (s := attempt(term, 2**j + i))]
        if sign := _diverges(far):
            return arithmetic.endless(sign)
        if _is_plain(samples[-1], far, late):
            if is_negligible:
                is_over = all(s.number.exact == 0 for s in (*samples[-4:], *(s for _, s in far)))
                return total if is_over else arithmetic.near(total.value, total.error + 2 * late)
            try:
                found = settled(partial)
            except OutOfReach:
                continue
            if found.error <= 1e-6 * mass or doubling == MOST_DOUBLINGS:
                return found
    if not arithmetic.level.digits and attempt(term, 2 ** FAR_DOUBLINGS[-1]) is None:
        raise OutOfReach("a sum's terms overflow")
    raise Unsettled("a sum does not settle")


def _rounded(number: Number) -> Number:
    """Long fractions are slow to add, and an endless sum of them is not exact anyway."""
    is_long = isinstance(number.exact, Fraction) and number.exact.denominator.bit_length() > 64
    return Number(number.value, number.error, None, number.arithmetic) if is_long else number


def _diverges(far: list[tuple[int, Sample]]) -> int:
    """Cauchy's condensation: the sign of terms that fall no faster than 1/k far out. Otherwise 0."""
    clear = list(takewhile(lambda pair: abs(pair[1].number.value) > 16 * pair[1].number.error, far))[-8:]
    if not clear or len({sample.number.value > 0 for _, sample in clear}) > 1:
        return 0
    reached, last = clear[-1][0], clear[-1][1].number
    # What cannot be followed to the end must be enormous where it is lost.
    if reached < 2 ** FAR_DOUBLINGS[-1] and not (reached > 2**32 and abs(last.value) > 1e300):
        return 0
    exactly = last.arithmetic.exactly
    return never_fades([(k.bit_length(), s.number * exactly(k)) for k, s in clear if k % 2 == 0])


def _is_plain(last: Sample, far: list[tuple[int, Sample]], late: float) -> bool:
    """Whether the terms far out go on falling, with no join or peak among them."""
    if any(parting(last, s) or abs(s.number.value) - s.number.error > 2 * late / k**0.5 for k, s in far):
        return False
    if not last.number.arithmetic.wary:
        return True
    for choices in zip(last.trail, *(sample.trail for _, sample in far), strict=False):
        is_exponent = choices[0][1] is None
        heights = [margin if is_exponent else -abs(margin) for margin, _ in choices]
        if heights[0] < max(heights) > heights[-1]:
            return False
    return True
