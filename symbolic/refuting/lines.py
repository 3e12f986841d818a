"""Looking along one coordinate: a grid over every scale, then roots and dips between its nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import sympy as sp
from flint import arb

Curve = Callable[[float], arb | None]
GOLDEN = 0.3819660112501051
MOST_REFINED = 4


def grid(symbol: sp.Symbol, coarse: bool) -> list[float]:
    near = [k / 2 for k in range(-4, 5)] if coarse else [k / 5 for k in range(-15, 21)]
    far = [3, 6] if coarse else [5, 6, 7, 8, 10, 12, 16, 20, 30, 50, 100, 200, 300]
    sizes = [float(f"{10.0**e:.3g}") for e in (*near, *far, *(-e for e in far))]
    if symbol.is_integer:
        sizes = [*range(1, 12 if coarse else 101), *(round(size) for size in sizes if size > 1)]
    values = {
        *(() if symbol.is_nonpositive else sizes),
        *(() if symbol.is_nonnegative else (-s for s in sizes)),
    }
    return sorted(values if symbol.is_positive or symbol.is_negative else {*values, 0.0})


def turning_points(curve: Curve, nodes: Sequence[float]) -> Iterator[float]:
    """Where the curve crosses zero, and where it comes nearest to doing so."""
    known = [(x, y) for x in nodes if (y := curve(x)) is not None]
    crossings = [(a, b, ya > 0) for (a, ya), (b, yb) in zip(known, known[1:], strict=False) if ya * yb < 0]
    yield from [x for x, y in known if y.is_zero()][:MOST_REFINED]
    for low, high, falls in crossings[:MOST_REFINED]:
        yield _crossing(curve, low, high, falls)
    triples = zip(known, known[1:], known[2:], strict=False)
    dips = [(a, b, c, abs(yb)) for (a, ya), (b, yb), (c, yc) in triples if _is_dip(ya, yb, yc)]
    for dip in sorted(dips, key=lambda dip: dip[3].mid())[:MOST_REFINED]:
        yield _bottom(curve, *dip)


def _is_dip(before: arb, here: arb, after: arb) -> bool:
    return bool(
        before * here > 0 and after * here > 0 and abs(here) < abs(before) and not abs(here) > abs(after)
    )


def _crossing(curve: Curve, low: float, high: float, falls: bool) -> float:
    for _ in range(60):
        middle = (low + high) / 2
        value = curve(middle)
        if value is None or value.contains(0) or middle in (low, high):
            break
        low, high = (middle, high) if (value > 0) == falls else (low, middle)
    return middle


def _bottom(curve: Curve, low: float, best: float, high: float, least: arb) -> float:
    """Golden-section search, which stops as soon as the curve changes sign."""
    first = curve(best)
    side = 1 if first is not None and first > 0 else -1
    for _ in range(75):
        trial = best + GOLDEN * (high - best if high - best > best - low else low - best)
        value = curve(trial)
        if trial == best or (value is not None and value * side < 0):
            return trial
        if value is not None and abs(value) < least:
            low, high = (best, high) if trial > best else (low, best)
            best, least = trial, abs(value)
        else:
            low, high = (low, trial) if trial > best else (trial, high)
    return best
