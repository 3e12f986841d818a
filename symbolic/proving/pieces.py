"""A function of some variables as smooth pieces, and the joins between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.charts import Fact
from symbolic.algebra.domain import Domain
from symbolic.errors import Unsupported
from symbolic.nodes import differentiated, inner_first
from symbolic.nodes.cases import as_cases, choose, conditions_in_turn
from symbolic.normal.signs import Sign, required_sign
from symbolic.proving.prover import Prover
from symbolic.proving.smoothness import continuity_needs, smoothness_needs

MOST_PIECES = 40


@dataclass(frozen=True)
class Piece:
    """`sides` gives the sign of each boundary that moves with the variables; `fixed`, the rest."""

    formula: sp.Expr
    sides: tuple[Fact, ...] = ()
    fixed: tuple[sp.Basic, ...] = ()

    @property
    def join(self) -> sp.Expr | None:
        """The first boundary on which the piece lies, if it is a join and not an open piece."""
        return next((boundary for boundary, sign in self.sides if sign == Sign.ZERO), None)

    @property
    def conditions(self) -> list[sp.Basic]:
        return [*self.fixed, *(sign.relation(boundary) for boundary, sign in self.sides)]

    @property
    def closure(self) -> list[sp.Basic]:
        return [*self.fixed, *((sign | Sign.ZERO).relation(boundary) for boundary, sign in self.sides)]


def pieces(f: sp.Expr, variables: Sequence[sp.Symbol], domain: Domain) -> list[Piece]:
    found = []
    for piece in _split(Piece(as_cases(f, *variables)), variables, domain):
        found.append(piece)
        if len(found) > MOST_PIECES:
            raise Unsupported(f"it has more than {MOST_PIECES} pieces")
    return found


def _split(piece: Piece, variables: Sequence[sp.Symbol], domain: Domain) -> Iterator[Piece]:
    f = piece.formula
    moving = sp.Tuple(*(n for n in inner_first(f) if isinstance(n, sp.Piecewise) and n.has(*variables)))
    condition = next((c for c in conditions_in_turn(f) if moving.has(c)), None)
    if condition is None:
        yield piece
        return
    boundary, wanted = required_sign(condition)
    if condition.has(*variables):
        options = [
            Piece(choose(f, condition, sign in wanted), (*piece.sides, (boundary, sign)), piece.fixed)
            for sign in (Sign.NEGATIVE, Sign.ZERO, Sign.POSITIVE)
        ]
    else:
        options = [
            Piece(choose(f, condition, holds), piece.sides, (*piece.fixed, side))
            for holds, side in ((True, condition), (False, condition.negated))
        ]
    for option in options:
        if domain.given(*option.conditions).charts:
            yield from _split(option, variables, domain)


def neighbours(join: Piece, found: Sequence[Piece], domain: Domain) -> Iterator[tuple[Piece, Sign]]:
    """The open pieces that may touch a join, each with its side of the join's boundary."""
    for piece in found:
        if piece.join is None and domain.given(*join.conditions, *piece.closure).charts:
            side = dict(piece.sides).get(join.join)
            if side is None:
                raise Unsupported("its pieces could not be matched at a join")
            yield piece, side


def is_smooth(prover: Prover, f: sp.Expr, variables: Sequence[sp.Symbol], domain: Domain) -> bool:
    needs = smoothness_needs(f, variables)
    return needs is not None and all(prover.show(part, sign, domain) for part, sign in needs)


def is_continuous(prover: Prover, f: sp.Expr, variables: Sequence[sp.Symbol], domain: Domain) -> bool:
    needs = continuity_needs(f, variables)
    return needs is not None and all(prover.show(part, sign, domain) for part, sign in needs)


def meet_only_at_joins(
    prover: Prover, found: Sequence[Piece], variables: Sequence[sp.Symbol], domain: Domain
) -> bool:
    """A boundary such as 1/(x - 1) or floor(x) can change sign with no zero, and so with no join to check."""
    boundaries = dict.fromkeys(
        (boundary, domain.given(*Piece(piece.formula, piece.sides[:i], piece.fixed).conditions))
        for piece in found
        for i, (boundary, _) in enumerate(piece.sides)
    )
    return all(
        is_continuous(prover, boundary, variables, interior(reach, variables))
        for boundary, reach in boundaries
    )


def convex_part(domain: Domain, variables: Sequence[sp.Symbol]) -> Domain:
    """The conditions that leave a convex set of the variables. What holds on it holds on the domain."""
    kept = [c for c in domain.conditions if not c.has(*variables) or _is_linear(c, variables)]
    if len(variables) == 1:
        rest = Domain(tuple(kept))
        kept += [c for c in domain.conditions if c not in kept and _is_monotone(c, variables[0], rest)]
    return Domain(tuple(kept))


def _is_linear(condition: sp.Basic, variables: Sequence[sp.Symbol]) -> bool:
    if not isinstance(condition, Relational) or isinstance(condition, sp.Ne):
        return False
    difference = required_sign(condition)[0]
    smooth = smoothness_needs(difference, variables) == []
    return smooth and not any(differentiated(difference, x).has(*variables) for x in variables)


def _is_monotone(condition: sp.Basic, x: sp.Symbol, domain: Domain) -> bool:
    if not isinstance(condition, Relational) or isinstance(condition, sp.Ne):
        return False
    difference = required_sign(condition)[0]
    needs = smoothness_needs(difference, [x])
    smooth = needs is not None and all(domain.sign(part) in sign for part, sign in needs)
    return smooth and domain.sign(differentiated(difference, x)).is_definite


def opened(domain: Domain, variables: Sequence[sp.Symbol]) -> Domain:
    """The domain without its edges in the variables."""
    strict = {sp.Le: sp.Lt, sp.Ge: sp.Gt}
    inner = (
        strict[type(c)](*c.args, evaluate=False) if type(c) in strict and c.has(*variables) else c
        for c in domain.conditions
    )
    return Domain(tuple(inner)).given(*(x > 0 for x in variables if x.is_nonnegative))


def interior(domain: Domain, variables: Sequence[sp.Symbol]) -> Domain:
    """As `opened`, but a*x <= 0 stays closed, since where a is zero it is no edge: it holds for every x."""
    fixed = Domain(tuple(c for c in domain.conditions if not c.has(*variables)))

    def is_edge(condition: sp.Basic) -> bool:
        if not isinstance(condition, sp.Le | sp.Ge) or not condition.has(*variables):
            return False
        difference = required_sign(condition)[0]
        return any(fixed.sign(differentiated(difference, x)).is_strict for x in variables)

    edges = Domain(tuple(filter(is_edge, domain.conditions)))
    inner = dict(zip(edges.conditions, opened(edges, variables).conditions, strict=False))
    kept = Domain(tuple(inner.get(c, c) for c in domain.conditions))
    return kept.given(*opened(Domain(), variables).conditions)
