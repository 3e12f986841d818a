"""A case for each edge on which a closed form is 0/0, since exported code takes no limits as it runs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp

from derivations.solving.existence import only_where_exists
from derivations.solving.indexed import split_name
from numeric.compiling.stacking import Array, stacked
from numeric.export import Function
from symbolic.algebra.domain import Domain
from symbolic.calculus.faces import continued_or_none, faces
from symbolic.model import Model
from symbolic.nodes import inner_first, ordered_symbols
from symbolic.printing import plain
from symbolic.timelimit import attempt

# A symbol, and its value on the edge.
Edge = tuple[sp.Symbol, sp.Expr]

POINTS_ON_AN_EDGE = 16
MOST_EDGES_MEETING = 3
NUDGE = 1e-5
SECONDS = 20.0


def with_edges(function: Function, model: Model, name: str) -> Function:
    """`function` is the model's quantity of this name. It is left alone where its stable forms suffice."""
    if any(split_name(argument.symbol.name)[1] for argument in function.arguments):
        return function  # The model can assume nothing of one item alone.
    return attempt(SECONDS, lambda: _with_cases(function, model, name, ())) or function


def _with_cases(function: Function, model: Model, name: str, met: tuple[Edge, ...]) -> Function:
    """The edges are sampled, and those with most faults are mended first. `met` are those already taken."""
    edges = _edges(function.expr, model.domain) if len(met) < MOST_EDGES_MEETING else []
    if not edges:
        return function
    points, lies_on = _sampled([argument.symbol for argument in function.arguments], edges)
    # A case has lost a symbol that a limit would move, so it is judged only as a whole, by the first level.
    faults = ~np.isfinite(function.values(points)) if met else _faults(function, points)
    cases = []
    while (shares := (faults & lies_on).sum(axis=1) / lies_on.sum(axis=1).clip(1)).any():
        edge, on_it = edges[shares.argmax()], lies_on[shares.argmax()].copy()
        lies_on[shares.argmax()] = False
        case = attempt(SECONDS / 4, partial(_on_edge, function, model, name, (*met, edge)))
        if case is not None and (met or _is_confirmed(case, function, points[:, on_it])):
            cases.append((case.expr, sp.Eq(*edge)))
            faults &= ~on_it
            lies_on &= ~on_it
    if not cases:
        return function
    return replace(function, expr=sp.Piecewise(*cases, (function.expr, True), evaluate=False))


def _faults(function: Function, points: Array) -> Array:
    """Where the code misses a limit: it gives no number, or a wrong one, as 1 for 1^oo."""
    nudges = [0 if a.symbol.is_integer else NUDGE * (i + 1) for i, a in enumerate(function.arguments)]
    given, beside = np.split(function.values(np.hstack([points, points + np.c_[nudges]])), 2)
    # The safety net is slow, so it is asked only where the value stands out.
    faults = ~np.isclose(given, beside, rtol=1e-2, atol=1e-4)
    if faults.any():
        limits = function.values(points[:, faults], with_net=True)
        faults[faults] = np.isfinite(limits) & ~np.isclose(given[faults], limits)
    return faults


def _is_confirmed(case: Function, function: Function, points: Array) -> bool:
    """Whether every number that the case gives is the limit that the safety net finds."""
    values = case.values(points)
    return bool((np.isclose(values, function.values(points, with_net=True)) | ~np.isfinite(values)).all())


def _on_edge(function: Function, model: Model, name: str, met: tuple[Edge, ...]) -> Function | None:
    """Derived afresh, as the body of a sum or an integral is another formula there. Else it is a limit."""
    symbols, expr = [argument.symbol for argument in function.arguments], function.expr
    equation = sp.Eq(*met[-1])
    if all(s.name in model.symbols and model[s.name] == s for s in equation.free_symbols):
        model = model.assuming(plain(equation))
        found = model.derived(name) if name in model.entries else model.expression(name)
        value = found.value
        own = dict(zip(value.variables, symbols, strict=False)) if isinstance(value, sp.Lambda) else {}
        expr = only_where_exists(value.expr if own else value, found.guards, {*symbols, *own}).xreplace(own)
    for symbol, place in met:
        if (expr := continued_or_none(expr, {symbol: place}, Domain())) is None or expr.is_infinite:
            return None
    case = replace(function, expr=expr)
    case.program()  # What cannot be compiled costs this case, and not the whole export.
    return _with_cases(case, model, name, met)


def _sampled(symbols: list[sp.Symbol], edges: list[Edge]) -> tuple[Array, Array]:
    """Some points of each edge as columns, and for each edge which of all the points lie on it."""
    rows, places = [symbols.index(x) for x, _ in edges], stacked(symbols, [value for _, value in edges])
    count = POINTS_ON_AN_EDGE * len(edges)
    points = _scattered(symbols, count)
    own, columns = np.repeat(range(len(edges)), POINTS_ON_AN_EDGE), np.arange(count)
    points[np.take(rows, own), columns] = places(list(points), count)[own, columns]
    return points, points[rows] == places(list(points), count)


def _edges(expr: sp.Expr, domain: Domain) -> list[Edge]:
    """Where a divisor, a logarithm's argument, the base of a changing power or a symbol may be zero."""
    parts = (p for p in inner_first(expr) if isinstance(p, sp.log) or (p.is_Pow and not p.exp.is_number))
    found = faces(
        sp.Tuple(expr, *(1 / p.args[0] for p in parts if p.free_symbols <= expr.free_symbols)), domain
    )
    zeros = ((s, sp.S.Zero) for s in ordered_symbols(expr) if _may_be_zero(s))
    return list(dict.fromkeys([*((face.symbol, face.value) for face in found if face.domain.charts), *zeros]))


def _may_be_zero(symbol: sp.Symbol) -> bool:
    return bool(symbol.is_nonnegative or symbol.is_integer) and not symbol.is_positive


def _scattered(symbols: list[sp.Symbol], count: int) -> Array:
    """Points as columns, with few bits so that sums are exact, and many zeros so that edges meet."""
    rng = np.random.default_rng(0)
    points = rng.integers(2**12, 2**17, (len(symbols), count)) / 2**16
    for row, symbol in zip(points, symbols, strict=True):
        if symbol.is_integer:
            row[:] = np.ceil(2 * row)
        if _may_be_zero(symbol):
            row[rng.random(count) < 1 / 3] = 0
    return points
