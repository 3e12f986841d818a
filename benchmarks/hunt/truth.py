"""The second evaluator, as the hunt asks it: quickly, and again with care before anything is called wrong."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from benchmarks.hunt.points import Point
from symbolic.confirming import definitions
from symbolic.literal import PRECISE, QUICK, WARY, Checker, Outcome, OutOfReach, Undefined
from symbolic.model import Model

# Two numbers differ if their gap passes the sum of so many errors, this share, and this floor.
ERRORS, SHARE, FLOOR = 1000, 1e-8, 1e-12
# A reading that leaves more room than this could agree with a wrong value, so it counts as none.
VAGUE = 1e-4
# Once a model has cost this many steps, only a reading that is in doubt is still taken.
STEPS = 600_000


@dataclass(frozen=True)
class Reading:
    """`value` is NaN where the quantity does not exist. `exact` is known where all was rational."""

    value: float
    error: float = 0.0
    exact: Fraction | None = None

    @property
    def slack(self) -> float:
        return ERRORS * self.error + SHARE * abs(self.value) + FLOOR if math.isfinite(self.value) else 0.0

    def matches(self, number: float) -> bool:
        return number == self.value or abs(number - self.value) <= self.slack

    def __str__(self) -> str:
        return "undefined" if math.isnan(self.value) else f"{self.value!r} (error {self.error:.1g})"


class Truth:
    def __init__(self, model: Model) -> None:
        self.checker = Checker(definitions(model))
        self.tree = cache(lambda text: model.read(text).tree)

    def holds(self, condition: str, point: Point) -> bool:
        """Whether it certainly does. The equations of the grammar are met exactly, so a tie is not enough."""
        tree = self.tree(condition)
        if self.checker.spent > STEPS and self.checker.is_numerical(tree, point):
            return False
        return self.checker.compared(tree, point).outcome is Outcome.HOLDS

    def value(self, formula: str, point: Point, is_expected: Callable[[Reading], bool]) -> Reading | None:
        """The quick reading if it is as expected, and else a careful one. None is out of reach."""
        quick = self.reading(formula, point, careful=False)
        if quick is None or is_expected(quick):
            return quick
        return self.reading(formula, point, careful=True)

    def reading(self, formula: str, point: Point, careful: bool) -> Reading | None:
        if not careful and self.checker.spent > STEPS:
            return None
        for level in (PRECISE, WARY) if careful else (QUICK,):
            try:
                number = self.checker.value(self.tree(formula), point, level)
            except Undefined:
                return Reading(math.nan)
            except OutOfReach:
                continue
            reading = Reading(float(number.value), float(number.error), number.exact)
            overflows = math.isinf(reading.value) and not number.is_infinite
            if not overflows and not reading.slack > VAGUE * max(abs(reading.value), 1):
                return reading
        return None
