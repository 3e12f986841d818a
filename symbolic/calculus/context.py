"""What a calculation may assume, and what it records on the way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.nodes import substitute
from symbolic.normal.signs import Sign
from symbolic.steps import Step, equation, step


@dataclass
class Context:
    """Three things that must never be mixed, since a claim treats each in its own way.

    | field | holds | where it fails |
    |---|---|---|
    | domain | what is assumed | the point is not asked about |
    | guards | where the result exists | a claim says nothing, and its proof must say so |
    | validity | where one method's closed form is right | the quantity goes on, by another formula |

    No special function is introduced whose scale holds a symbol of `expandable`, since erfi(b/sqrt(theta))
    has no series in theta while its integral has. `leading` collects the coefficients that a series took to
    be other than zero.
    """

    domain: Domain = field(default_factory=Domain)
    expandable: frozenset[sp.Symbol] = frozenset()
    guards: list[sp.Basic] = field(default_factory=list)
    validity: list[sp.Basic] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    leading: list[sp.Expr] = field(default_factory=list)

    def sign(self, expr: sp.Expr) -> Sign:
        return self.domain.sign(expr)

    def require(self, *conditions: sp.Basic) -> None:
        for condition in conditions:
            for part in sorted(sp.And.make_args(condition), key=sp.default_sort_key):
                if part != sp.true and part not in self.guards:
                    self.guards.append(part)

    def require_sign(self, expr: sp.Expr, sign: Sign) -> None:
        known = self.sign(expr)
        if known not in sign:
            self.require(sign.relation(expr) if known & sign else sp.false)

    def valid_if(self, expr: sp.Expr, sign: Sign) -> None:
        known = self.sign(expr)
        need = sign.relation(expr) if known & sign else sp.false
        if known not in sign and need not in self.validity:
            self.validity.append(need)

    def note(self, text: str, *formulas: Any) -> None:
        if (new := step(text, *formulas)) not in self.steps:
            self.steps.append(new)

    def branch(self, *conditions: sp.Basic) -> Context:
        """A context for one case, with guards of its own."""
        return replace(self, domain=self.domain.given(*conditions), guards=[], validity=[])

    def absorb(self, trial: Context, values: dict[sp.Symbol, sp.Expr]) -> None:
        """Take over the guards and steps of work that was done with stand-ins for some values."""
        self.require(*(substitute(guard, values) for guard in trial.guards))
        self.steps[:] = [
            replace(s, formulas=tuple(_shown(f, values) for f in s.formulas)) for s in self.steps
        ]

    def merge(self, branch: Context, *conditions: sp.Basic) -> None:
        """Take over a case's guards, which bind only inside that case."""
        outside = negation(sp.And(*conditions))
        self.require(*(sp.Or(outside, guard) for guard in branch.guards))


def negation(condition: sp.Basic) -> sp.Basic:
    if isinstance(condition, sp.And | sp.Or):
        return (sp.Or if isinstance(condition, sp.And) else sp.And)(*map(negation, condition.args))
    if isinstance(condition, sp.ITE):
        return negation(sp.to_nnf(condition, simplify=False))
    return sp.Not(condition)


def _shown(formula: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    if isinstance(formula, sp.Eq):
        return equation(*(side.xreplace(values) for side in formula.args))
    return formula.xreplace(values)
