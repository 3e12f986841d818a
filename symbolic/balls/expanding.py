"""Compiling expressions to their Taylor forms over a box."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb, ctx

from symbolic.balls.evaluator import BallFunction, Meter
from symbolic.balls.jets import Jet, composed
from symbolic.balls.primitives import exp, is_settled, nan, whole_power
from symbolic.balls.slopes import STEPS, joins, slope
from symbolic.nodes import Implicit, binds, inner_first, substitute
from symbolic.nodes.cases import as_cases

KINKS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs)


class Box:
    """A ball and a centre for each variable. One whose ball is its centre counts as a constant."""

    def __init__(self, centres: Sequence[arb], ranges: Sequence[arb]) -> None:
        self.centres, self.ranges = centres, ranges
        self.offsets = {i: x - centres[i] for i, x in enumerate(ranges) if x is not centres[i]}
        self.jets: dict[int, Jet] = {}


Rule = Callable[[Box], Jet]


class JetFunctions:
    """`self[expr](box)` is the Jet of an expression. What several share is worked out once for a box."""

    def __init__(self, symbols: Sequence[sp.Symbol], meter: Meter) -> None:
        self.symbols, self.meter = list(symbols), meter
        self.rules: dict[sp.Basic, Rule] = {}

    def __getitem__(self, node: sp.Expr) -> Rule:
        if node not in self.rules and not node.free_symbols:
            self.rules[node] = self._constant(node)
        if node not in self.rules:
            rule, weight = self._build(node), len(node.args) or 1
            slot, meter = len(self.rules), self.meter

            def recall(box: Box) -> Jet:
                jet = box.jets.get(slot)
                if jet is None:
                    jet = box.jets[slot] = rule(box)
                    meter.work += weight * (4 + 3 * len(jet.slopes) + 3 * len(jet.bends))
                return jet

            self.rules[node] = recall
        return self.rules[node]

    def _build(self, node: Any) -> Rule:
        if node.is_Symbol:
            return self._variable(self.symbols.index(node))
        if node.is_Add or node.is_Mul:
            fixed = node.func(*(arg for arg in node.args if not arg.free_symbols), evaluate=False)
            parts = [self[arg] for arg in node.args if arg.free_symbols]
            parts = parts if fixed == node.identity else [self[fixed], *parts]
            if node.is_Mul:
                return lambda box: reduce(Jet.__mul__, [part(box) for part in parts])
            return lambda box: _total([part(box) for part in parts], box)
        if isinstance(node, sp.exp):
            exponent = self[node.exp]
            return lambda box: _exponential(exponent(box))
        if node.is_Pow and node.exp.is_Integer:
            base, n = self[node.base], int(node.exp)
            return lambda box: _whole_power(base(box), n)
        if isinstance(node, STEPS):
            return self._step(node)
        if isinstance(node, KINKS):
            return self._cases(node)
        if binds(node) or isinstance(node, Implicit):
            free = node.free_symbols
            inner = inner_first(node, lambda part: part is node or not _is_closed(part, free))
            inputs = [part for part in inner if part is not node and _is_closed(part, free)]
        else:
            inputs = list(dict.fromkeys(arg for arg in node.args if arg.free_symbols))
        outer, parts = _Outer(node, inputs, self.meter), [self[part] for part in inputs]

        def apply(box: Box) -> Jet:
            jets = [part(box) for part in parts]
            return composed(outer(jets), jets)

        return apply

    @staticmethod
    def _variable(i: int) -> Rule:
        def leaf(box: Box) -> Jet:
            unit = {i: arb(1)} if i in box.offsets else {}
            return Jet(box.centres[i], box.ranges[i], unit, unit, {})

        return leaf

    def _constant(self, node: sp.Expr) -> Rule:
        value = BallFunction((), node, meter=self.meter)
        known: dict[int, Jet] = {}

        def recall(box: Box) -> Jet:
            if ctx.prec not in known:
                known[ctx.prec] = Jet.constant(value())
            return known[ctx.prec]

        return recall

    def _rough(self, node: sp.Expr) -> Rule:
        """Bounds alone, for a box that a join or a step may cross."""
        value = BallFunction(self.symbols, node, meter=self.meter)
        places = [i for i, symbol in enumerate(self.symbols) if symbol in node.free_symbols]

        def bound(box: Box) -> Jet:
            unknown = {i: nan() for i in places if i in box.offsets}
            bends = {(i, j): nan() for i in unknown for j in unknown if j <= i}
            return Jet(value(*box.centres), value(*box.ranges), unknown, unknown, bends)

        return bound

    def _step(self, node: sp.Expr) -> Rule:
        rough = self._rough(node)

        def level(box: Box) -> Jet:
            jet = rough(box)
            return Jet.constant(jet.range) if is_settled(jet.range) else jet

        return level

    def _cases(self, node: sp.Expr) -> Rule:
        cases = node if isinstance(node, sp.Piecewise) else as_cases(node)
        if not isinstance(cases, sp.Piecewise):
            return self[cases]
        branches = [
            (self[value], BallFunction(self.symbols, test, meter=self.meter)) for value, test in cases.args
        ]
        rough = self._rough(node)

        def select(box: Box) -> Jet:
            for value, test in branches:
                if (truth := test(*box.ranges)) is not False:
                    return value(box) if truth else rough(box)
            return rough(box)

        return select


def _total(terms: list[Jet], box: Box) -> Jet:
    total = reduce(Jet.__add__, terms)
    return total.tightened(box.offsets) if sum(1 for term in terms if term.slopes) > 1 else total


def _exponential(x: Jet) -> Jet:
    centre, over = x.centre.exp(), exp(x.range)
    return composed(Jet(centre, over, {0: centre}, {0: over}, {(0, 0): over}), [x])


def _whole_power(x: Jet, n: int) -> Jet:
    centre, over = whole_power(x.centre, n), whole_power(x.range, n)
    if not x.slopes:
        return Jet.constant(over)
    rate, rates = n * whole_power(x.centre, n - 1), n * whole_power(x.range, n - 1)
    bend = n * (n - 1) * whole_power(x.range, n - 2) if n != 2 else arb(2)
    return composed(Jet(centre, over, {0: rate}, {0: rates}, {(0, 0): bend}), [x])


def _is_closed(node: Any, free: set[sp.Symbol]) -> bool:
    """Whether a part of an integral, sum or rule is taken as one of its inputs."""
    return isinstance(node, sp.Symbol | Implicit) and bool(node.free_symbols) and node.free_symbols <= free


class _Outer:
    """A function, integral, sum or root, as a Jet in its own inputs, from its symbolic derivatives."""

    def __init__(self, node: sp.Expr, inputs: Sequence[sp.Expr], meter: Meter) -> None:
        self.is_costly = isinstance(node, sp.Integral | Implicit)
        self.inputs = [x if x.is_Symbol else sp.Dummy("x", real=True) for x in inputs]
        change = dict(zip(inputs, self.inputs, strict=True))
        if binds(node) or isinstance(node, Implicit):
            body = substitute(node, {old: new for old, new in change.items() if old != new})
        else:
            body = node.func(*(change.get(arg, arg) for arg in node.args), evaluate=False)
        self.meter = meter
        self.formulas: dict[tuple[int, ...], sp.Expr] = {(): body}
        self.functions: dict[tuple[int, ...], tuple[BallFunction, list[BallFunction]]] = {}

    def __call__(self, jets: Sequence[Jet]) -> Jet:
        centres, ranges = [jet.centre for jet in jets], [jet.range for jet in jets]
        moving = [a for a, jet in enumerate(jets) if jet.slopes]
        if not moving:
            return Jet.constant(self._at((), ranges))
        centre = self._at((), centres)
        rates = {a: self._at((a,), centres) for a in moving}
        bends = {(a, b): self._at((a, b), ranges) for a in moving for b in moving if b <= a}
        if self.is_costly and all(x.is_finite() for x in (centre, *rates.values(), *bends.values())):
            # Taylor's theorem gives the rest more cheaply than a quadrature over wide balls, and closer.
            unknown = Jet(centre, nan(), rates, dict.fromkeys(moving, nan()), bends)
            return unknown.tightened({a: ranges[a] - centres[a] for a in moving})
        return Jet(centre, self._at((), ranges), rates, {a: self._at((a,), ranges) for a in moving}, bends)

    def _at(self, by: tuple[int, ...], point: Sequence[arb]) -> arb:
        """A derivative, or NaN where a join may lie in the way of any step towards it."""
        if by not in self.functions:
            crossed = []
            for order, a in enumerate(by):
                below = as_cases(self.formulas[by[:order]])
                if by[: order + 1] not in self.formulas:
                    self.formulas[by[: order + 1]] = _derivative(below, self.inputs[a])
                crossed += joins(below, self.inputs[a])
            tests = [BallFunction(self.inputs, join, meter=self.meter) for join in crossed]
            self.functions[by] = BallFunction(self.inputs, self.formulas[by], meter=self.meter), tests
        function, tests = self.functions[by]
        return function(*point) if all(is_settled(test(*point)) for test in tests) else nan()


def _derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    try:
        return sp.nan if expr.has(sp.nan, sp.Derivative) else slope(expr, x)
    except (ValueError, TypeError, NotImplementedError):  # SymPy's ways to say that it has no rule.
        return sp.nan
