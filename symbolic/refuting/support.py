"""The evidence for `supported`: the assertion holds at many points, each to 50 digits."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp
from flint import arb

from symbolic.balls import BallFunction, precision
from symbolic.nodes import Exists, Iterate
from symbolic.normal.signs import Sign
from symbolic.refuting.assertion import Assertion, effort
from symbolic.refuting.search import magnitude
from symbolic.refuting.space import patches, scattered
from symbolic.refuting.witness import ball_sign

DIGITS = 50
BITS = 200
MOST_POINTS = 200
FEWEST_POINTS = 10


@dataclass(frozen=True)
class Support:
    """`doubted` counts points where it seems to fail, though with no error bound to certify that."""

    held: int
    doubted: int
    is_enough: bool


def support(assertion: Assertion) -> Support:
    gap, symbols = assertion.gap, assertion.symbols
    cost = effort(gap)
    wanted = max(FEWEST_POINTS + 2, MOST_POINTS * 2 // (1 + cost)) if symbols else 1
    function = BallFunction(symbols, sp.Tuple(gap, magnitude(gap)), estimate=True)
    marks = sp.And(*(c for c in assertion.domain.conditions if c.has(Exists)))
    exists = BallFunction(symbols, marks, estimate=True)
    held = doubted = tried = 0
    with precision(BITS):
        found = patches(symbols, assertion.domain, counts=gap.has(sp.Sum, Iterate))
        for _, _, values in scattered(found, 2 * wanted, 0.7 if cost >= 20 else 3):
            if not exists(*values):
                continue
            outcome = _outcome(assertion.wanted, *function(*values))
            if outcome is None and cost < 20:
                with precision(5 * BITS):
                    outcome = _outcome(assertion.wanted, *function(*values))
            held, doubted, tried = held + (outcome is True), doubted + (outcome is False), tried + 1
            if doubted or held == wanted:
                break
    everywhere = 0 < held == tried and not any(patch.coordinates for patch in found)
    return Support(held, doubted, not doubted and (held >= FEWEST_POINTS or everywhere))


def _outcome(wanted: Sign, gap: arb, size: arb) -> bool | None:
    if not gap.is_finite():
        return None
    if Sign.ZERO in wanted and abs(gap) <= size * arb(10) ** -DIGITS:
        return True
    return ball_sign(gap) in wanted if ball_sign(gap) else None
