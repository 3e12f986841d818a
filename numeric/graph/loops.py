"""Taking integrals, sums, roots, ODEs and recurrences apart, while they are still SymPy's."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from numeric.graph.landmarks import landmarks, zero_of
from numeric.graph.program import CannotCompile
from symbolic.nodes import Implicit, Iterate, OdeSolution, inner_first, outermost, rewritten, substitute
from symbolic.nodes.cases import as_cases, choose

LONGEST_WRITTEN_SUM = 24


def parts(expr: Any) -> tuple[list[sp.Symbol], Any, list[Any]]:
    """The bound variables, the body and the limits. Where the body is sampled, its landmarks follow those."""
    if isinstance(expr, Implicit):
        (t, *others), rule = expr.rule.variables, expr.rule.expr
        marks = landmarks(rule, t) if isinstance(expr, OdeSolution) else []
        return [t, *others], rule, [*expr.args[1:], *(mark for mark in marks if not mark.has(*others))]
    body, variable, low, high = outermost(expr)
    is_sampled = isinstance(expr, sp.Integral) or high.has(sp.oo)
    return [variable], body, [low, high, *(landmarks(body, variable) if is_sampled else [])]


def written_out(expr: Any) -> Any:
    """The expression without its loop, if that is short; or without the impulses that a derivative left."""
    if isinstance(expr, Implicit):
        return None
    if any(len(limit) != 3 for limit in expr.limits):
        raise CannotCompile(f"{expr} has no limits, so it cannot be compiled", "Give it both.")
    body, variable, low, high = outermost(expr)
    if isinstance(expr, sp.Integral):
        return _without_impulse(body, variable, low, high)
    if low is -sp.oo:
        end = sp.S.Zero if high is sp.oo else high
        backwards = sp.Sum(substitute(body, {variable: -variable}), (variable, -end, sp.oo))
        return backwards + (sp.Sum(body, (variable, 1, high)) if high is sp.oo else 0)
    if low.is_Integer and high.is_Integer and high - low < LONGEST_WRITTEN_SUM:
        return sp.Add(*(substitute(body, {variable: k}) for k in range(low, high + 1)))
    return None


def invariants(body: Any, variables: Sequence[Any], inputs: Collection[Any], arrays: Collection[Any]) -> list:
    """What the body needs from outside: its other symbols, and inner loops that need working out but once."""
    bound, free = set(variables), body.free_symbols

    def is_captured(node: Any) -> bool:
        wanted = node in inputs or isinstance(node, sp.Symbol | sp.Integral | sp.Sum | Implicit)
        return wanted and node.free_symbols <= free and not node.free_symbols & bound

    found = inner_first(body, lambda node: not is_captured(node) and not isinstance(node, sp.IndexedBase))
    return [node for node in found if node not in arrays and is_captured(node)]


def _without_impulse(body: Any, x: sp.Symbol, low: Any, high: Any) -> Any:
    impulses = sorted((d for d in body.atoms(sp.DiracDelta) if d.has(x)), key=sp.default_sort_key)
    if not impulses:
        return None
    impulse, mark = impulses[0], sp.Dummy()
    place, marked = zero_of(impulse.args[0], x), body.xreplace({impulse: mark})
    if place is None or len(impulse.args) > 1 or marked.diff(mark).has(mark, sp.DiracDelta):
        raise CannotCompile(f"{impulse} cannot be compiled inside an integral", "Split the integral there.")
    weight = substitute(marked.diff(mark) / abs(impulse.args[0].diff(x)), {x: place})
    return sp.Integral(marked.xreplace({mark: 0}), (x, low, high)) + _if_between(place, low, high, weight)


def _if_between(place: Any, low: Any, high: Any, value: Any) -> Any:
    forwards, backwards = (low < place) & (place < high), (high < place) & (place < low)
    return sp.Piecewise((value, forwards), (-value, backwards), (0, True))


class Varied(OdeSolution):
    """Its derivative is one more ODE, which is far quicker than the nested integrals that equal it."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        rule, start, initial, end = self.args
        (t, y), slope = rule.variables, rule.expr
        s, change = sp.Dummy("s", real=True), sp.Dummy("dy", real=True)
        forcing = slope.diff(symbol) if symbol in rule.free_symbols else sp.S.Zero
        first = initial.diff(symbol)
        if start.has(symbol):
            first -= substitute(slope, {t: start, y: initial}) * start.diff(symbol)
        result = substitute(slope, {t: end, y: self}) * end.diff(symbol) if end.has(symbol) else sp.S.Zero
        if forcing == 0 and first == 0:
            return result
        tangent = substitute(forcing + slope.diff(y) * change, {t: s, y: Varied(rule, start, initial, s)})
        return result + Varied(sp.Lambda((s, change), tangent), start, first, end)


def loop_derivative(expr: Any, symbol: sp.Symbol) -> Any:
    """SymPy's own rule forgets that a jump in an integrand may move."""
    if not isinstance(expr, sp.Integral | sp.Sum):
        return rewritten(expr, lambda e: Varied(*e.args) if type(e) is OdeSolution else None).diff(symbol)
    body, x, low, high = outermost(expr)
    body = as_cases(body, symbol)
    inside = loop_derivative(body, symbol) if symbol in body.free_symbols - {x} else sp.S.Zero
    result = inside if inside.is_zero else expr.func(inside, (x, low, high))
    if isinstance(expr, sp.Sum):
        return result
    for end, direction in ((high, 1), (low, -1)):
        if end.has(symbol):
            result += direction * substitute(body, {x: end}) * end.diff(symbol)
    return result if x == symbol else result + _moving_jumps(body, x, low, high, symbol)


def _moving_jumps(body: Any, x: sp.Symbol, low: Any, high: Any, symbol: sp.Symbol) -> Any:
    total = sp.S.Zero
    for join in sorted(body.atoms(Relational), key=sp.default_sort_key):
        if not (join.has(x) and join.has(symbol)) or join.rel_op in ("==", "!="):
            continue
        gap = join.gts - join.lts
        jump = choose(body, join, True) - choose(body, join, False)
        if (place := zero_of(gap, x)) is not None:
            weight = substitute(jump * gap.diff(symbol) / abs(gap.diff(x)), {x: place})
            total += _if_between(place, low, high, weight)
        elif sp.cancel(jump / gap).as_numer_denom()[1].has(gap) or not sp.expand(jump).has(x):
            raise CannotCompile(
                f"the integrand may jump at {join}, which moves with {symbol}", "Split the integral there."
            )
    return total


def product_as_iteration(factor: Any, *limits: Any) -> Any:
    for k, low, high in limits:
        y = sp.Dummy("y", real=True)
        factor = Iterate(sp.Lambda((k, y), y * factor), low, 1, sp.Max(low, high + 1))
    return factor


def derivative_of_real(expr: Any, *counts: Any) -> Any:
    """A derivative that SymPy left undone, often because it was not told that a symbol is real."""
    if isinstance(expr, sp.floor | sp.ceiling):
        return sp.S.Zero
    real = {s: sp.Dummy(real=True) for s in expr.free_symbols if s.is_Symbol and not s.is_real}
    result = as_cases(substitute(expr, real))
    for variable, count in counts:
        for _ in range(count):
            result = loop_derivative(result, real.get(variable, variable))
    result = substitute(result, {dummy: symbol for symbol, dummy in real.items()})
    return None if result.has(sp.Derivative(expr, *counts)) else result


def at_a_point(expr: Any, variables: Any, point: Any) -> Any:
    """The value of a `Subs`, which the chain rule leaves around the derivative of a step."""
    if isinstance(expr, sp.Derivative):
        return sp.S.Zero if isinstance(expr.expr, sp.floor | sp.ceiling) else None
    return substitute(expr, dict(zip(variables, point, strict=True)))
