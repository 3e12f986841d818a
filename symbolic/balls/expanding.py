"""Compiling expressions to their Taylor forms over a box."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from symbolic.algebra.cases import as_cases
from symbolic.balls.evaluator import BallFunction, Meter
from symbolic.balls.jets import Jet, composed
from symbolic.balls.primitives import nan
from symbolic.balls.slopes import slope
from symbolic.functions import Implicit, binds, inner_first, substitute

STEPS = (sp.floor, sp.ceiling, sp.sign)
KINKS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs)


class Box:
    """A ball and a centre for each variable. One whose ball is exact counts as a constant."""

    def __init__(self, centres: Sequence[arb], ranges: Sequence[arb]) -> None:
        self.centres, self.ranges = centres, ranges
        self.offsets = {i: x - centres[i] for i, x in enumerate(ranges) if not x.is_exact()}
        self.jets: dict[int, Jet] = {}


Rule = Callable[[Box], Jet]


class JetFunctions:
    """`self[expr](box)` is the Jet of an expression. What several share is worked out once for a box."""

    def __init__(self, symbols: Sequence[sp.Symbol], meter: Meter) -> None:
        self.symbols, self.meter = list(symbols), meter
        self.rules: dict[sp.Basic, Rule] = {}

    def __getitem__(self, node: sp.Expr) -> Rule:
        if node not in self.rules:
            rule = self._build(node)
            slot, meter = len(self.rules), self.meter

            def recall(box: Box) -> Jet:
                if slot not in box.jets:
                    jet = box.jets[slot] = rule(box)
                    meter.work += (len(node.args) or 1) * (2 + 2 * len(jet.slopes) + 2 * len(jet.bends))
                return box.jets[slot]

            self.rules[node] = recall
        return self.rules[node]

    def _build(self, node: Any) -> Rule:
        if node.is_Symbol:
            return self._variable(self.symbols.index(node))
        if not node.free_symbols:
            return self._constant(node)
        if node.is_Add or node.is_Mul:
            parts = [self[arg] for arg in node.args]
            if node.is_Mul:
                return lambda box: reduce(Jet.__mul__, [part(box) for part in parts])
            return lambda box: reduce(Jet.__add__, [part(box) for part in parts]).tightened(box.offsets)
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
        return lambda box: Jet.constant(value())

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
            return Jet.constant(jet.range) if jet.range.is_finite() and jet.range.is_exact() else jet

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


def _is_closed(node: Any, free: set[sp.Symbol]) -> bool:
    """Whether a part of an integral, sum or rule is taken as one of its inputs."""
    return bool(
        (node.is_Symbol or isinstance(node, Implicit)) and node.free_symbols and node.free_symbols <= free
    )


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
        centre = self._at((), centres)
        if not moving:
            return Jet.constant(centre)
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
            joins = []
            for order, a in enumerate(by):
                below = as_cases(self.formulas[by[:order]])
                if by[: order + 1] not in self.formulas:
                    self.formulas[by[: order + 1]] = _derivative(below, self.inputs[a])
                joins += _joins(below, self.inputs[a])
            tests = [BallFunction(self.inputs, join, meter=self.meter) for join in joins]
            self.functions[by] = BallFunction(self.inputs, self.formulas[by], meter=self.meter), tests
        function, tests = self.functions[by]
        for test in tests:
            side = test(*point)
            if not (isinstance(side, bool) or (side is not None and side.is_finite() and side.is_exact())):
                return nan()
        return function(*point)


def _derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    try:
        return sp.nan if expr.has(sp.nan, sp.Derivative) else slope(expr, x)
    except (ValueError, TypeError, NotImplementedError):  # SymPy's ways to say that it has no rule.
        return sp.nan


def _joins(expr: sp.Expr, x: sp.Symbol) -> list[sp.Basic]:
    """The comparisons and steps that x may cross. One on a bound variable evaluates as unknown."""
    found = []
    for node in inner_first(expr):
        if isinstance(node, (Relational, *STEPS)) and node.has(x):
            found.append(node)
        elif isinstance(node, Implicit) and node.has(x) and node.rule.has(Relational, *STEPS):
            found.append(sp.nan)
    return found
