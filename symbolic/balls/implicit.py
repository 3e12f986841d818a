"""Roots, ODE solutions and recurrences in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flint import arb, arb_series, ctx

from symbolic import sizes
from symbolic.balls.primitives import Ball, interval, is_finite, nan
from symbolic.balls.quadrature import Body, whole_number

ROOT_BOXES = 400
ODE_STEPS = 400


def iterate(step: Body, start: Ball, value: Ball, end: Ball) -> Ball:
    first, last = whole_number(start), whole_number(end)
    if first is None or last is None or not 0 <= last - first < sizes.SUM_TERMS:
        return nan()
    for k in range(first, last):
        value = step(arb(k), value)
    return value


def first_root(f: Body, slope: Body, low: Ball, high: Ball) -> Ball:
    """Rule out a root on each piece from the left, until one piece is monotone and changes sign."""
    if not f.is_real(low, high) or not low.is_finite():
        return nan()
    start, bounded = low.lower(), high.is_finite()
    reach = high.upper() - start if bounded else abs(start) + 1
    if not f(low).is_finite() or f(low).contains(0):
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


def _just_beyond(f: Body, slope: Body, start: arb, end: arb) -> arb | None:
    """A root at the very end of a piece."""
    end = (end + (end - start) / 8).mid()
    box = interval(start, end)
    rate = slope(box)
    return _refine(f, slope, box, rate) if f(start) * f(end) < 0 and not rate.contains(0) else None


def _refine(f: Body, slope: Body, box: arb, rate: arb) -> arb:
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


@contextmanager
def series_terms(count: int) -> Iterator[None]:
    before, ctx.cap = ctx.cap, count
    try:
        yield
    finally:
        ctx.cap = before


def taylor(f: Callable[[Ball], Ball], at: arb, count: int) -> list[arb]:
    """The first Taylor coefficients of f, enclosed over the whole ball `at`."""
    with series_terms(count):
        value = f(arb_series([at, 1], prec=count))
    if isinstance(value, arb_series):
        return [value[k] if k < value.prec else nan() for k in range(count)]
    return [value, *[arb(0) if value.is_finite() else nan()] * (count - 1)]


def _polynomial(coefficients: list[arb], x: Ball) -> Ball:
    total = arb(0)
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def _solution_terms(slope: Body, t: arb, y: arb, count: int) -> list[arb]:
    """Picard's iteration gains one Taylor coefficient each time round."""
    terms = [y]
    for known in range(1, count):
        rates = taylor(lambda s: slope(s, arb_series(terms, prec=s.prec)), t, known)
        terms.append(rates[-1] / known)
    return terms


def _order() -> int:
    return min(40, 6 + ctx.prec // 7)


def _enclosing(slope: Body, t: arb, y: arb, h: arb) -> arb | None:
    """A ball that holds the solution for a whole step, by the Picard-Lindelof test."""
    span = interval(arb(0), h)
    guess = y + span * slope(t + span, y)
    for _ in range(4):
        guess = arb(guess.mid(), guess.rad() * 1.5 + guess.abs_upper() * 2.0**-40 + 1e-300)
        image = y + span * slope(t + span, guess)
        if image.is_finite() and guess.contains_interior(image):
            return image
        guess = image
    return None


def solve_ode(slope: Body, t: Ball, y: Ball, end: Ball) -> Ball:
    """Taylor's method with a bounded remainder."""
    if isinstance(end, arb_series):
        here = solve_ode(slope, t, y, end[0])
        terms = _solution_terms(slope, end[0], here, end.prec) if is_finite(here) else [nan()]
        return _polynomial(terms, arb_series([0, *end.coeffs()[1:]], prec=end.prec))
    if isinstance(end - t, arb) and (end - t).is_zero():
        return y
    if not slope.is_real(t, y, end) or not (t.is_finite() and y.is_finite() and end.is_finite()):
        return nan()
    if end.rad() > (abs(end.mid()) + abs(t)).upper() * 2.0**-20:
        return _solve_over(slope, t, y, end)
    order, h = _order(), end.mid() - t
    for _ in range(ODE_STEPS):
        last = not abs(h) < abs(end.mid() - t)
        h = end - t if last else h.mid()
        box = _enclosing(slope, t, y, h)
        if box is not None:
            remainder = _solution_terms(slope, t + interval(arb(0), h), box, order + 1)[-1]
            allowed = box.abs_upper() * arb(2) ** (-3 * order) + y.rad() + end.rad() * abs(slope(t, y))
            if (abs(remainder) * h.abs_upper() ** order).upper() <= allowed.upper():
                y, t = _polynomial([*_solution_terms(slope, t, y, order), remainder], h), t + h
                if last:
                    return y
                h *= 1.5
                continue
        h = h.mid() / 2
        if not abs(h) > abs(end - t).upper() * 2.0**-14:
            break
    return nan()


def _solve_over(slope: Body, t: arb, y: arb, times: arb) -> arb:
    """The range of the solution over a wide ball of times."""
    middle = times.mid()
    centre = solve_ode(slope, t, y, middle)
    box = _enclosing(slope, middle, centre, times - middle)
    return nan() if box is None else box


def taylor_integral(body: Body, low: Ball, high: Ball) -> Ball:
    """Quadrature by Taylor series, for an integrand that cannot be taken off the real line."""
    if not body.is_real(low, high) or not (low.is_finite() and high.is_finite()):
        return nan()
    order, total = _order(), arb(0)
    pending = [(low, high, 0)]
    while pending:
        a, b, depth = pending.pop()
        middle = ((a + b) / 2).mid()
        terms = [*taylor(body, middle, order), taylor(body, interval(a, b), order + 1)[-1]]
        error = abs(terms[-1]) * (abs(b - a) / 2).upper() ** order
        if depth < 4 and not error <= (abs(terms[0]) * arb(2) ** (-2 * order) + terms[0].rad()).upper():
            pending += [(a, middle, depth + 1), (middle, b, depth + 1)]
            continue
        # Each half is taken alone, so that the remainder's weight keeps one sign.
        integrated = [arb(0), *(term / (k + 1) for k, term in enumerate(terms))]
        total += _polynomial(integrated, b - middle) - _polynomial(integrated, a - middle)
        if not total.is_finite():
            break
    return total
