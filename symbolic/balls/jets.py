"""Second-order Taylor forms: a function's value and gradient at a box's centre, and bounds over the box.

A derivative that is NaN means that the function may not be that smooth on the box. One that is left out
of its dictionary is zero. Variables are numbered, and `bends` holds the Hessian's lower triangle.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb

from symbolic.balls.primitives import is_wide, product, whole_power

Terms = dict[Any, arb]


@dataclass(slots=True)
class Jet:
    """`centre` and `slope` hold at the centre; `range`, `slopes` and `bends` hold all over the box."""

    centre: arb
    range: arb
    slope: Terms
    slopes: Terms
    bends: Terms

    @classmethod
    def constant(cls, value: arb) -> Jet:
        return cls(value, value, {}, {}, {})

    def __add__(self, other: Jet) -> Jet:
        centre, over = self.centre + other.centre, self.range + other.range
        if not (self.slopes and other.slopes):
            moving = self if self.slopes else other
            return Jet(centre, over, moving.slope, moving.slopes, moving.bends)
        slope, slopes = _added(self.slope, other.slope), _added(self.slopes, other.slopes)
        return Jet(centre, over, slope, slopes, _added(self.bends, other.bends))

    def __mul__(self, other: Jet) -> Jet:
        if not (self.slopes and other.slopes):
            x, factor = (self, other.range) if self.slopes else (other, self.range)
            derivatives = _scaled(x.slope, factor), _scaled(x.slopes, factor), _scaled(x.bends, factor)
            return Jet(x.centre * factor, x.range * factor, *derivatives)
        bends = _added(_scaled(self.bends, other.range), _scaled(other.bends, self.range))
        _add_cross_terms(bends, self.slopes, other.slopes)
        return Jet(
            self.centre * other.centre,
            product(self.range, other.range),
            _added(_scaled(self.slope, other.centre), _scaled(other.slope, self.centre)),
            _added(_scaled(self.slopes, other.range), _scaled(other.slopes, self.range)),
            bends,
        )

    def tightened(self, offsets: Mapping[int, arb]) -> Jet:
        """Cut the bounds down to what Taylor's theorem allows, which sees through terms that cancel.

        `offsets` are the box less its centre.
        """
        drift = dict(self.slope)
        rise = self.centre
        for i, rate in drift.items():
            rise += rate * offsets[i]
        for (i, j), bend in self.bends.items():
            drift[i] += bend * offsets[j]
            if i == j:
                rise += product(bend, whole_power(offsets[i], 2)) / 2
            else:
                drift[j] += bend * offsets[i]
                rise += bend * offsets[i] * offsets[j]
        slopes = {i: narrower(rate, drift[i]) for i, rate in self.slopes.items()}
        mean = self.centre
        for i, rate in slopes.items():
            mean += rate * offsets[i]
        return Jet(self.centre, narrower(narrower(self.range, rise), mean), self.slope, slopes, self.bends)


def composed(outer: Jet, inner: Sequence[Jet]) -> Jet:
    """The chain rule. The variables of `outer` are the values of `inner`."""
    slope: Terms = {}
    slopes: Terms = {}
    bends: Terms = {}
    for a, rate in outer.slopes.items():
        slope = _added(slope, _scaled(inner[a].slope, outer.slope[a]))
        slopes = _added(slopes, _scaled(inner[a].slopes, rate))
        bends = _added(bends, _scaled(inner[a].bends, rate))
    for (a, b), bend in outer.bends.items():
        if a != b:
            _add_cross_terms(bends, _scaled(inner[a].slopes, bend), inner[b].slopes)
            continue
        for i, first in inner[a].slopes.items():
            for j, second in inner[a].slopes.items():
                if j <= i:
                    term = bend * (whole_power(first, 2) if i == j else first * second)
                    bends[i, j] = bends[i, j] + term if (i, j) in bends else term
    return Jet(outer.centre, outer.range, slope, slopes, bends)


def narrower(a: arb, b: arb) -> arb:
    """What two enclosures of one quantity agree on."""
    if not a.is_finite():
        return b
    return a.intersection(b) if b.is_finite() and a.overlaps(b) else a


def _scaled(terms: Terms, factor: arb) -> Terms:
    if terms and not is_wide(factor):
        return {key: term * factor for key, term in terms.items()}
    return {key: product(term, factor) for key, term in terms.items()} if terms else terms


def _added(first: Terms, second: Terms) -> Terms:
    total = first.copy()
    for key, term in second.items():
        total[key] = total[key] + term if key in total else term
    return total


def _add_cross_terms(bends: Terms, first: Terms, second: Terms) -> None:
    for i, a in first.items():
        for j, b in second.items():
            key = (i, j) if i > j else (j, i)
            term = a * b * 2 if i == j else a * b
            bends[key] = bends[key] + term if key in bends else term
