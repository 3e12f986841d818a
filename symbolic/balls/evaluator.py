"""Compiling an expression to a function of balls."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.balls import implicit, odes, primitives, quadrature, stretches
from symbolic.balls.openings import GAP, Opening
from symbolic.balls.operations import Closure, Values, cases, constant, operation
from symbolic.balls.primitives import Ball, nan
from symbolic.nodes import (
    Exists,
    GammaP,
    Iterate,
    OdeSolution,
    Root,
    binds,
    free_symbols,
    inner_first,
    outermost,
)

ELEMENTARY_COST, FUNCTION_COST, SPECIAL_COST = 1, 4, 34
SPECIAL = (quadrature.ExpMoment, GammaP, sp.erf, sp.erfc, sp.erfi, sp.lowergamma, sp.uppergamma)


def ball(value: Any) -> arb:
    """An integer, fraction, float or constant expression as a ball. A float is its exact binary value."""
    if isinstance(value, arb):
        return value
    if isinstance(value, Fraction):
        return arb(fmpq(value.numerator, value.denominator))
    if isinstance(value, sp.Rational):
        return arb(fmpq(value.p, value.q))
    return BallFunction((), value)() if isinstance(value, sp.Basic) else arb(value)


class OutOfWork(Exception):
    """A meter's limit was passed."""


@dataclass
class Meter:
    """A count of operations on balls, by which work can be limited in the same way on every machine."""

    work: int = 0
    limit: float = math.inf

    @contextmanager
    def allowing(self, work: int) -> Iterator[None]:
        """Inside the block, an evaluation raises OutOfWork once this much more has been done."""
        before, self.limit = self.limit, self.work + work
        try:
            yield
        finally:
            self.limit = before


class BallFunction:
    """`f(*balls)` encloses the expression's values on them, at the working precision.

    For a condition it gives True, False, or None for unknown. With `estimate`, the error of an integral is
    only estimated and endless ranges are cut off where negligible, so the result is no longer a proof.
    """

    def __init__(
        self, symbols: Sequence[sp.Basic], expr: sp.Basic, estimate: bool = False, meter: Meter | None = None
    ) -> None:
        self.estimate, self.meter = estimate, meter or Meter()
        self.closures: dict[sp.Basic, Closure] = {s: operator.itemgetter(i) for i, s in enumerate(symbols)}
        self.uses = Counter(arg for node in inner_first(expr) for arg in node.args)
        self.slots = len(symbols)
        self.cost = 1
        self.root = self._compile(expr)

    def __call__(self, *values: Ball) -> Any:
        self.meter.work += self.cost
        if self.meter.work > self.meter.limit:
            raise OutOfWork
        return self.root(dict(enumerate(values)))

    def _compile(self, node: sp.Basic) -> Closure:
        if node not in self.closures:
            closure = self._build(node)
            self.cost += _cost(node)
            is_shared = node.args and self.uses[node] > 1
            self.closures[node] = self._remembered(closure) if is_shared else closure
        return self.closures[node]

    def _remembered(self, closure: Closure) -> Closure:
        slot, self.slots = self.slots, self.slots + 1

        def recall(values: Values) -> Any:
            if slot not in values:
                values[slot] = closure(values)
            return values[slot]

        return recall

    def _build(self, node: Any) -> Closure:
        if not node.args:
            return constant(node)
        if isinstance(node, sp.Tuple):
            items = [self._compile(arg) for arg in node.args]
            return lambda values: [item(values) for item in items]
        if isinstance(node, Exists):
            quantity = self._compile(node.args[1])
            return lambda values: True if quantity(values).is_finite() else None
        if isinstance(node, sp.Integral) and (breach := stretches.as_breach(node)):
            return self._length(node, breach)
        if isinstance(node, sp.Integral | sp.Sum):
            return self._accumulation(node) if len(node.limits[-1]) == 3 else lambda values: nan()
        if isinstance(node, sp.Le) and node.rhs == 0 and (breach := stretches.as_breach(node.lhs)):
            stretch = self._stretch(node.lhs, breach)
            return lambda values: stretch(values).is_unbroken(self.estimate)
        if isinstance(node, Root | OdeSolution | Iterate):
            return self._implicit(node)
        if isinstance(node, sp.Piecewise):
            return cases([(self._compile(branch.expr), self._compile(branch.cond)) for branch in node.args])
        if node.is_Pow and node.exp.is_Integer:
            if node.exp == -1 and isinstance(node.base, sp.gamma | sp.factorial):
                shift = 1 if isinstance(node.base, sp.factorial) else 0
                order = self._compile(node.base.args[0] + shift)
                return lambda values: order(values).rgamma()
            base, n = self._compile(node.base), int(node.exp)
            return lambda values: primitives.whole_power(base(values), n)
        if isinstance(node, sp.ITE):
            test, yes, no = node.args
            return self._compile(sp.Or(sp.And(test, yes), sp.And(sp.Not(test), no)))
        function = operation(node)
        if function is None:
            return lambda values: None if isinstance(node, sp.logic.boolalg.BooleanFunction) else nan()
        parts = [self._compile(arg) for arg in node.args]
        if len(parts) == 1:
            (only,) = parts
            return lambda values: function(only(values))
        if len(parts) == 2:
            first, second = parts
            return lambda values: function(first(values), second(values))
        first, *others = parts

        def folded(values: Values) -> Any:
            result = first(values)
            for part in others:
                result = function(result, part(values))
            return result

        return folded

    def _inner(self, variables: Sequence[sp.Symbol], body: sp.Basic) -> Callable[[Values], quadrature.Body]:
        """The body as a function of its variables, with all that is free of them worked out once."""
        free = free_symbols(body) - set(variables)

        # A symbol that is also bound further in means something else there, so it is passed in alone.
        unshadowed = free - bound_symbols(body)

        def is_fixed(node: Any) -> bool:
            if not isinstance(node, sp.Expr) or node.is_Number or isinstance(node, sp.Lambda):
                return False
            return node in free or free_symbols(node) <= unshadowed

        fixed = [node for node in inner_first(body, lambda node: not is_fixed(node)) if is_fixed(node)]
        function = BallFunction([*variables, *fixed], body, self.estimate, self.meter)
        parts = [self._compile(node) for node in fixed]
        return lambda values: quadrature.Body(function, [part(values) for part in parts])

    def _accumulation(self, node: sp.Integral | sp.Sum) -> Closure:
        if isinstance(node, sp.Integral) and (closed := quadrature.power_exponential_form(node)) is not None:
            return self._compile(closed)
        body, variable, low, high = outermost(node)
        start, end = self._compile(low), self._compile(high)
        curves = [part for part in body.atoms(OdeSolution) if variable in part.free_symbols]
        if isinstance(node, sp.Integral) and len(curves) == 1 and _is_curve(curves[0], variable, body):
            return self._along(curves[0], body, start, end)
        bind = self._inner([variable], _with_roots_in_range(body, variable))
        if isinstance(node, sp.Sum):
            return lambda values: quadrature.add_up(bind(values), start(values), end(values), self.estimate)
        if curves:
            return lambda values: odes.taylor_integral(bind(values), start(values), end(values))
        # Two symmetric rules can agree on a staircase and both be wrong.
        estimate = self.estimate and (node.has(sp.oo, -sp.oo) or not body.has(sp.floor, sp.ceiling))
        return lambda values: quadrature.integrate(bind(values), start(values), end(values), estimate)

    def _length(self, node: sp.Integral, breach: stretches.Breach) -> Closure:
        stretch, otherwise = self._stretch(node, breach), self._accumulation(node)

        def length(values: Values) -> Ball:
            found = stretch(values).length()
            return otherwise(values) if found is None else found

        return length

    def _stretch(self, node: sp.Integral, breach: stretches.Breach) -> Callable[[Values], stretches.Stretch]:
        _, t, low, high = outermost(node)
        condition = BallFunction(breach.names, breach.condition)
        gaps, rates = ([self._inner([t], part) for part in parts] for parts in (breach.gaps, breach.rates))
        start, end = self._compile(low), self._compile(high)
        return lambda values: stretches.Stretch(
            condition,
            [gap(values) for gap in gaps],
            [rate(values) for rate in rates],
            breach.touches,
            start(values),
            end(values),
        )

    def _along(self, curve: OdeSolution, body: sp.Expr, low: Closure, high: Closure) -> Closure:
        """An integral over an ODE's solution, which is gathered step by step as the ODE is solved."""
        state = sp.Dummy("y", real=True)
        integrand = self._inner([curve.args[3], state], body.xreplace({curve: state}))
        rate = self._inner(curve.rule.variables, curve.rule.expr)
        start, initial = map(self._compile, curve.args[1:3])
        return lambda values: odes.integral_along(
            integrand(values), rate(values), start(values), initial(values), low(values), high(values)
        )

    def _implicit(self, node: Root | OdeSolution | Iterate) -> Closure:
        variables, body = node.rule.variables, node.rule.expr
        ends = [self._compile(arg) for arg in node.args[1:]]
        bind = self._inner(variables, body)
        if isinstance(node, Root):
            rates = self._inner(variables, stretches.rates_of(body, *variables))
            near_end = cache(partial(self._inner, [GAP]))

            def root(values: Values) -> Ball:
                opening = Opening(node, lambda part: near_end(part)(values))
                low, high = (end(values) for end in ends)
                return implicit.first_root(bind(values), rates(values), low, high, opening, self.estimate)

            return root
        method = odes.solve_ode if isinstance(node, OdeSolution) else implicit.iterate
        return lambda values: method(bind(values), *(end(values) for end in ends))


def _cost(node: sp.Basic) -> int:
    if isinstance(node, SPECIAL):
        return SPECIAL_COST
    return ELEMENTARY_COST if node.is_Add or node.is_Mul or node.is_Atom else FUNCTION_COST


def bound_symbols(expr: sp.Basic) -> set[sp.Symbol]:
    return {variable for node in inner_first(expr) if binds(node) for variable in node.variables}


def _with_roots_in_range(body: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Over a wide ball a root is enclosed wherever it is in range, but an integrand must exist all along."""
    bounded = (root for root in body.atoms(Root) if root.has(x) and not root.args[2].is_infinite)
    return body.xreplace({r: sp.Piecewise((r, sp.Le(r, r.args[2], evaluate=False))) for r in bounded})


def _is_curve(solution: OdeSolution, t: sp.Symbol, body: sp.Expr) -> bool:
    """Whether it is one solution followed through time, and not a family of them."""
    others = sp.Tuple(*solution.args[:3]).free_symbols
    rebound = bound_symbols(body.xreplace({solution: sp.Dummy()}))
    return solution.args[3] == t and t not in others and not (others | {t}) & rebound
