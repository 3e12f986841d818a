"""ODE solutions, and integrals of them, by Taylor series in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from flint import arb, arb_series, ctx

from symbolic.balls.primitives import Ball, interval, is_finite, nan
from symbolic.balls.quadrature import Body

ODE_TRIALS = 800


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
        if not terms[-1].is_finite():
            return [*terms, *[nan()] * (count - len(terms))]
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


@dataclass(frozen=True)
class Step:
    """From `t` for a time `h`, the solution stays in `box` and ends at `y`.

    `here` and `along` are its Taylor coefficients at `t` and over the step. A step across a kink has none.
    """

    t: arb
    h: arb
    box: arb
    y: arb
    here: list[arb]
    along: list[arb]


def _steps(slope: Body, t: arb, y: arb, end: arb) -> list[Step] | None:
    """Taylor's method with a bounded remainder, and Euler's enclosure for a very short step over a kink."""
    order, h = _order(), end.mid() - t
    shortest = abs(h).upper() * arb(2) ** (-3 * order // 2)
    steps: list[Step] = []
    for _ in range(ODE_TRIALS):
        last = not abs(h) < abs(end.mid() - t)
        h = end - t if last else h.mid()
        box, growth = _enclosing(slope, t, y, h), 0.5
        if box is not None:
            times = t + interval(arb(0), h)
            along = _solution_terms(slope, times, box, order + 1)
            allowed = box.abs_upper() * arb(2) ** (-3 * order) + y.rad() + end.rad() * abs(slope(t, y))
            error = (abs(along[-1]) * h.abs_upper() ** order).upper()
            if error <= allowed.upper():
                here = _solution_terms(slope, t, y, order)
                steps.append(Step(t, h, box, _polynomial([*here, along[-1]], h), here, along))
                growth = 2 if error * 2**order <= allowed.upper() else 1.2
            elif not abs(h) > shortest:
                steps.append(Step(t, h, box, y + h * slope(times, box), [], []))
                growth = 1
        if growth >= 1:
            if last:
                return steps
            t, y = t + h, steps[-1].y
        elif not abs(h) > shortest:
            break
        h = h.mid() * growth
    return None


def _is_wide(t: arb, start: arb) -> bool:
    return bool(t.rad() > (abs(t.mid()) + abs(start)).upper() * 2.0**-20)


def solve_ode(slope: Body, t: Ball, y: Ball, end: Ball) -> Ball:
    if isinstance(end, arb_series):
        here = solve_ode(slope, t, y, end[0])
        if not is_finite(here):
            return nan()
        terms = _solution_terms(slope, end[0], here, end.prec)
        return _polynomial(terms, arb_series([0, *end.coeffs()[1:]], prec=end.prec))
    if isinstance(end - t, arb) and (end - t).is_zero():
        return y
    if not slope.is_real(t, y, end) or not (t.is_finite() and y.is_finite() and end.is_finite()):
        return nan()
    if _is_wide(end, t):
        return _solve_over(slope, t, y, end)
    steps = _steps(slope, t, y, end)
    return steps[-1].y if steps else nan()


def integral_along(integrand: Body, slope: Body, t: Ball, y: Ball, low: Ball, high: Ball) -> Ball:
    """The integral of integrand(t, y(t)), swept from the end that is nearer the boundary value."""
    if not (integrand.is_real() and slope.is_real(t, y, low, high) and (high - low + t + y).is_finite()):
        return nan()
    if abs(high - t).mid() < abs(low - t).mid():
        return -integral_along(integrand, slope, t, y, high, low)
    first = solve_ode(slope, t, y, low)
    steps = _steps(slope, low, first, high) if first.is_finite() else None
    return sum(_over_step(integrand, step) for step in steps) if steps else nan()


def _over_step(integrand: Body, step: Step) -> arb:
    times = step.t + interval(arb(0), step.h)

    def terms(t: arb, solution: list[arb]) -> list[arb]:
        return taylor(lambda s: integrand(s, arb_series(solution, prec=s.prec)), t, len(solution))

    if step.here:
        series = [*terms(step.t, step.here), terms(times, step.along)[-1]]
        area = _polynomial([arb(0), *(term / (k + 1) for k, term in enumerate(series))], step.h)
        if area.is_finite():
            return area
    return step.h * integrand(times, step.box)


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
