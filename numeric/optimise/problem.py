"""What is to be minimised, and where."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy as sp

from symbolic.frozen import cached_property
from symbolic.nodes import binds, inner_first, ordered_symbols
from symbolic.nodes.pickling import Value


@dataclass(frozen=True)
class Decision(Value):
    """Its bounds may be infinite, or formulas of parameters and of other decisions."""

    symbol: sp.Symbol
    low: sp.Expr
    high: sp.Expr


@dataclass(frozen=True)
class Limit:
    """left <= right, or < if `strict`. A `guard` counts as met where the search cannot evaluate it."""

    left: sp.Expr
    right: sp.Expr
    strict: bool = False
    guard: bool = False

    def has(self, *symbols: sp.Symbol) -> bool:
        return not (self.left.free_symbols | self.right.free_symbols).isdisjoint(symbols)

    @property
    def excess(self) -> sp.Expr:
        return self.left - self.right


@dataclass(frozen=True)
class Problem(Value):
    """`guards` are the conditions for the objective to be defined. Every other symbol is a parameter."""

    objective: sp.Expr
    decisions: tuple[Decision, ...]
    constraints: tuple[sp.Basic, ...] = ()
    guards: tuple[sp.Basic, ...] = ()

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        ends = [end for decision in self.decisions for end in (decision.low, decision.high)]
        used = ordered_symbols(self.objective, *self.constraints, *self.guards, *ends)
        return tuple(symbol for symbol in used if symbol not in self.symbols)

    @cached_property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(decision.symbol for decision in self.decisions)

    @cached_property
    def reals(self) -> tuple[sp.Symbol, ...]:
        """Each after those that its bounds use, as far as that can be arranged."""
        waiting = [d for d in self.decisions if not d.symbol.is_integer]
        order: list[sp.Symbol] = []
        while waiting:
            later = [d.symbol for d in waiting]
            ready = next((d for d in waiting if not sp.Tuple(d.low, d.high).has(*later)), waiting[0])
            order.append(ready.symbol)
            waiting.remove(ready)
        return tuple(order)

    @cached_property
    def integers(self) -> tuple[Decision, ...]:
        """The integer decisions, with bounds widened until they hold no decision."""
        whole = (d for d in self.decisions if d.symbol.is_integer)
        return tuple(replace(d, low=self.outer(d.symbol, -1), high=self.outer(d.symbol, 1)) for d in whole)

    def outer(self, expr: sp.Expr, side: int, seen: tuple[sp.Symbol, ...] = ()) -> sp.Expr:
        """A bound on a formula from above (side 1) or below (-1), by the way in which each part moves."""
        moving = [arg for arg in expr.args if arg.has(*self.symbols)]
        if not expr.has(*self.symbols):
            return expr
        bound = side * sp.oo
        if expr.is_Symbol and expr not in seen:
            decision = self.decisions[self.symbols.index(expr)]
            bound = self.outer(decision.high if side > 0 else decision.low, side, (*seen, expr))
        elif expr.is_Add or isinstance(expr, sp.floor | sp.ceiling | sp.exp | sp.Max | sp.Min):
            bound = expr.func(*(self.outer(arg, side, seen) for arg in expr.args))
        elif expr.is_Mul:
            fixed = sp.Mul(*(arg for arg in expr.args if arg not in moving))
            is_signed = fixed.is_positive or fixed.is_negative
            if is_signed and (len(moving) == 1 or all(arg.is_nonnegative for arg in moving)):
                inner_side = side if fixed.is_positive else -side
                bound = fixed * sp.Mul(*(self.outer(arg, inner_side, seen) for arg in moving))
        elif expr.is_Pow and expr.base.is_positive and expr.exp.is_Rational:
            bound = self.outer(expr.base, side if expr.exp > 0 else -side, seen) ** expr.exp
        if bound.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            bound = side * sp.oo
        least = sp.S.One if expr.is_positive and expr.is_integer else sp.S.Zero
        return sp.Max(bound, least) if side < 0 and expr.is_nonnegative else bound

    def without_steps(self) -> Problem:
        """Each floor or ceiling of real decisions as one more integer decision, whose regions are smooth."""
        whole = sp.Tuple(self.objective, *self.constraints)
        for node in inner_first(whole, lambda node: not binds(node)):
            if not (isinstance(node, sp.floor | sp.ceiling) and node.has(*self.reals)):
                continue
            k, (inside,) = sp.Dummy("step", integer=True), node.args
            low, high = (node.func(self.outer(inside, side)) for side in (-1, 1))
            if low.is_infinite or high.is_infinite:
                continue
            defining = (
                (k <= inside, inside < k + 1) if node.func is sp.floor else (k - 1 < inside, inside <= k)
            )
            objective, *constraints = whole.xreplace({node: k})
            decisions = (*self.decisions, Decision(k, low, high))
            guards = tuple(guard.xreplace({node: k}) for guard in self.guards)
            return Problem(objective, decisions, (*constraints, *defining), guards).without_steps()
        return self

    @property
    def excluded_zeros(self) -> list[Limit]:
        """A positive decision is never zero, though its range may start there."""
        reaching = (d.symbol for d in self.decisions if d.symbol.is_positive and not d.low.is_positive)
        return [Limit(sp.S.Zero, x, strict=True) for x in reaching if not x.is_integer]

    @property
    def bounds(self) -> list[sp.Basic]:
        """The ranges as conditions."""
        found = []
        for decision in self.decisions:
            found += [
                sp.Le(left, right, evaluate=False)
                for left, right in ((decision.low, decision.symbol), (decision.symbol, decision.high))
                if left is not -sp.oo and right is not sp.oo
            ]
            if decision.symbol.is_nonnegative and not decision.low.is_nonnegative:
                found.append(sp.Le(0, decision.symbol, evaluate=False))
        return found
