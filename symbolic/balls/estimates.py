"""Quadrature on the real line alone. It is quick, at a singular end too, but its error is only estimated."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from flint import arb, ctx

SPARE_BITS = 12
REACH = 7


@lru_cache(maxsize=64)
def _nodes(level: int, bits: int) -> list[tuple[arb, arb]]:
    """What a level adds to those before it: each node's distance from an end of (0, 1), and its weight."""
    nodes = []
    for k in range(1, REACH * 2**level, 2 if level else 1):
        t = arb(k) / 2**level
        share = 1 / (1 + (arb.pi() * t.sinh()).exp())
        nodes.append((share.mid(), (arb.pi() * t.cosh() * share * (1 - share)).mid()))
    return nodes


@lru_cache(maxsize=64)
def gauss_rule(count: int, bits: int) -> list[tuple[arb, arb]]:
    """Nodes and weights on (0, 1), at the working precision, which `bits` must be."""
    roots = (arb.legendre_p_root(count, k, weight=True) for k in range(count))
    return [((x + 1) / 2, weight / 2) for x, weight in roots]


def estimated_integral(f: Callable[[arb], arb], low: arb, high: arb) -> arb | None:
    """None where successive rules do not agree, as at a kink."""
    smooth = _by_gauss(f, low, high)
    return _by_tanh_sinh(f, low, high) if smooth is None else smooth


def _by_gauss(f: Callable[[arb], arb], low: arb, high: arb) -> arb | None:
    length, before = high - low, None
    for count in (ctx.prec // 7 + 2, ctx.prec // 5 + 3, ctx.prec // 3 + 4):
        terms = [f(low + length * x) * weight * length for x, weight in gauss_rule(count, ctx.prec)]
        value = sum(terms, arb(0))
        allowed = (sum(map(abs, terms)) * arb(2) ** (SPARE_BITS - ctx.prec)).upper()
        if not value.is_finite():
            return None
        if before is not None and not abs(value - before) > allowed:
            return value + arb(0, allowed)
        before = value
    return None


def _by_tanh_sinh(f: Callable[[arb], arb], low: arb, high: arb) -> arb | None:
    length, tolerance = high - low, arb(2) ** (SPARE_BITS - ctx.prec)
    total = f(low + length / 2) * arb.pi() / 4
    size, before = abs(total), None
    for level in range(max(4, ctx.prec.bit_length() - 1)):
        for end, way in ((low, length), (high, -length)):
            for share, weight in _nodes(level, ctx.prec):
                term = f(end + way * share) * weight
                total, size = total + term, size + abs(term)
                if not term.is_finite():
                    return None
                if share < 1e-6 and abs(term) < size * tolerance / 2**SPARE_BITS:
                    break
        value = total * length / 2**level
        allowed = (size * abs(length) / 2**level * tolerance).upper()
        if level > 1 and not abs(value - before) > allowed:
            return value + arb(0, allowed)
        before = value
    return None
