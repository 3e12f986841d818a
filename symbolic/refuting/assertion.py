"""What every form of claim comes down to: a sign at each point of a domain."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.nodes import Implicit, inner_first, ordered_symbols, tree_size
from symbolic.normal.signs import Sign

Point = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Assertion:
    """`left - right` has a `wanted` sign. `names` label the sides, and `failure` says what a witness shows.

    `fixed` gives the symbols that were eliminated, which a witness still has to name. `stride` is the step
    of a difference. `infinite` gives the value of each side that is infinite, and for which a sign stands in.
    """

    left: sp.Expr
    right: sp.Expr
    wanted: Sign
    domain: Domain
    names: tuple[str, str] = ("left", "right")
    failure: str = ""
    fixed: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    stride: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    infinite: tuple[tuple[str, sp.Expr], ...] = ()

    @property
    def gap(self) -> sp.Expr:
        return self.left - self.right

    @property
    def symbols(self) -> list[sp.Symbol]:
        pinned = [value for _, value in self.fixed]
        found = ordered_symbols(self.left, self.right, *self.domain.conditions, *pinned)
        return [symbol for symbol in found if symbol not in dict(self.fixed)]


def effort(*exprs: sp.Basic) -> int:
    """A rough cost of one evaluation, in units of a short formula. Budgets use it, so no clock decides."""
    whole = sp.Tuple(*exprs)
    costs: dict[sp.Basic, int] = {}
    for node in inner_first(whole):
        inside = max((costs[arg] for arg in node.args), default=1)
        layers = (
            len(node.limits) if isinstance(node, sp.Integral | sp.Sum) else int(isinstance(node, Implicit))
        )
        costs[node] = inside * (4 if isinstance(node, sp.Sum) else 20) ** layers
    return costs[whole] + min(len(costs), tree_size(whole)) // 100
