"""The question behind `argmin(f, x) = g`: g lies in the domain, and no x does better."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.domain import Domain
from symbolic.algebra.signs import shape_sign
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.derivatives import derivative
from symbolic.calculus.equations import solve_between
from symbolic.errors import Unsupported
from symbolic.frozen import cached_property
from symbolic.judging.questions import Question, conditions_at
from symbolic.nodes import substitute, value_at, without_exists
from symbolic.normal.signs import Sign, required_sign
from symbolic.proving.convexity import convex, increasing
from symbolic.proving.goals import in_turn, introduced
from symbolic.proving.identities import Steps
from symbolic.proving.pieces import Piece, convex_part, is_smooth, pieces
from symbolic.proving.prover import Prover
from symbolic.proving.relations import relation
from symbolic.refuting.assertion import Assertion
from symbolic.refuting.search import counterexample
from symbolic.steps import equation, step


@dataclass
class Optimum(Question):
    """A `side` of -1 means a maximum."""

    f: sp.Expr
    x: sp.Symbol
    point: sp.Expr
    side: int
    domain: Domain

    def __post_init__(self) -> None:
        if self.point.has(self.x):
            raise Unsupported(f"the optimum is given in terms of {self.x.name} itself")

    def lightened(self) -> Question:
        return self  # In a wider range the optimum is another point.

    def covering(self, assumed: Domain, existence: Iterable[sp.Basic]) -> Question:
        """Where the point lies past an open edge, a proof has shown that there is no optimum."""
        return super().covering(assumed, [*existence, *self.membership(self.point)])

    def membership(self, point: sp.Expr) -> list[sp.Basic]:
        whole = [sp.Eq(sp.floor(point), point)] if self.x.is_integer else []
        return [c for c in (*conditions_at(self.domain, {self.x: point}), *whole) if c != sp.true]

    def no_better(self, point: sp.Expr) -> Assertion | None:
        best = value_at(self.f, {self.x: point})
        if best is None:
            return None
        wanted = Sign.NONNEGATIVE if self.side > 0 else Sign.NONPOSITIVE
        names = (f"value at this {self.x.name}", "value at the claimed optimum")
        domain = self.domain.given(*self.membership(point))
        return Assertion(self.f, best, wanted, domain, names, f"another {self.x.name} does better")

    def assertions(self) -> Iterator[Assertion]:
        yield from filter(None, [self.no_better(self.point)])
        # Past an open edge there may be no optimum at all, and then nothing is claimed.
        closed = [c for c in self.domain.conditions if isinstance(c, sp.Le | sp.Ge | sp.Eq) and c.has(self.x)]
        if self.x.is_nonnegative and not self.x.is_positive:
            closed.append(Sign.NONNEGATIVE.relation(self.x))
        limits = [(value_at(sp.Tuple(*c.args), {self.x: self.point}), required_sign(c)[1]) for c in closed]
        if self.x.is_integer:
            limits.append(((sp.floor(self.point), self.point), Sign.ZERO))
        for sides, wanted in limits:
            if sides is not None and shape_sign(sides[0] - sides[1]) not in wanted:
                failure = "the claimed optimum is out of range"
                yield Assertion(sides[0], sides[1], wanted, self.domain, failure=failure)

    def further(self, prover: Prover) -> Iterator[Assertion]:
        found = self.stationary
        if found and convex(prover, self.side * self.f, [self.x], self.domain, strict=True):
            names = ("optimum", "claimed optimum")
            yield Assertion(found[0], self.point, Sign.ZERO, found[1], names, "the optimum lies elsewhere")

    @cached_property
    def stationary(self) -> tuple[sp.Expr, Domain] | None:
        """The first stationary point, and where it lies in the domain."""
        if self.x.is_integer or self.f.has(sp.floor, sp.ceiling):
            return None
        context = Context(Domain(tuple(c for c in self.domain.conditions if not c.has(self.x))))
        try:
            slope = tidy(derivative(self.f, self.x))
            root = solve_between(
                slope, self.x, sp.S.Zero if self.x.is_nonnegative else -sp.oo, sp.oo, context
            )
        except Unsupported:
            return None
        return root, context.domain.given(*map(without_exists, context.guards), *self.membership(root))

    def sides(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The stationary point stands for the optimum only where it looks like one."""
        best = self.stationary and self.no_better(self.stationary[0])
        if not self.stationary or not best or counterexample(best, thorough=False):
            return None
        outside = self.domain.given(
            sp.Not(sp.And(*self.membership(self.stationary[0]))).to_nnf(simplify=False)
        )
        bounded = any(c.has(self.x) and isinstance(c, sp.Le | sp.Ge) for c in self.domain.conditions)
        return None if bounded and outside.charts else (self.stationary[0], self.point)

    def proof(self, prover: Prover) -> Steps | None:
        f = self.side * self.f
        doubtful = [c for c in self.membership(self.point) if not self.domain.light.truth(c)]
        if not (self.has_none_outside(prover, f) or all(self.holds(prover, c) for c in doubtful)):
            return None
        domain = self.domain.given(*(c for c in doubtful if isinstance(c, Relational)))
        proof = (
            self.by_convexity(prover, f, domain)
            or self.by_slopes(prover, f, domain)
            or self.directly(prover, f, domain)
        )
        return proof if self.side > 0 else introduced(proof, step("Change the sign, and minimise {}.", f))

    def has_none_outside(self, prover: Prover, f: sp.Expr) -> bool:
        """Over all positive x an optimum is stationary. Where no x is, the claim says nothing."""
        if not self.x.is_positive or self.x.is_integer or any(c.has(self.x) for c in self.domain.conditions):
            return False
        is_plain = self.domain.light.truth(self.point > 0) is not None
        if is_plain or not is_smooth(prover, f, [self.x], self.domain):
            return False
        outside = self.domain.given(self.point <= 0)
        return prover.show(derivative(f, self.x), Sign.NONZERO, outside) is not None

    def holds(self, prover: Prover, condition: sp.Basic) -> bool:
        if isinstance(condition, Relational):
            return relation(prover, *required_sign(condition), self.domain) is not None
        return bool(self.domain.truth(condition))

    def by_convexity(self, prover: Prover, f: sp.Expr, domain: Domain) -> Steps | None:
        region = convex_part(domain, [self.x])
        smooth = (piece for piece in pieces(f, [self.x], region) if piece.join is None)
        if self.x.is_integer or not all(self.is_flat(prover, piece, region) for piece in smooth):
            return None
        shape = convex(prover, f, [self.x], domain, strict=False)
        flat = step("The slope is zero at {}.", equation(self.x, self.point))
        return introduced(in_turn([(step("The function is convex:"), shape)]), flat)

    def is_flat(self, prover: Prover, piece: Piece, region: Domain) -> bool:
        """Whether a piece has a slope of zero at the point, if it reaches that far."""
        if not is_smooth(prover, piece.formula, [self.x], region.given(*piece.closure)):
            return False
        slope, *reached = (
            value_at(e, {self.x: self.point}) for e in (derivative(piece.formula, self.x), *piece.closure)
        )
        here = Domain(tuple(c for c in region.conditions if not c.has(self.x)))
        is_defined = None not in (slope, *reached)
        return is_defined and relation(prover, slope, Sign.ZERO, here.given(*reached)) is not None

    def by_slopes(self, prover: Prover, f: sp.Expr, domain: Domain) -> Steps | None:
        if self.x.is_integer:
            return None
        halves = (
            (step("Up to {}, the function falls:", self.point), -f, self.x <= self.point),
            (step("From there on it rises:"), f, self.x >= self.point),
        )
        return in_turn(
            (told, increasing(prover, g, self.x, domain.given(half), strict=False))
            for told, g, half in halves
        )

    def directly(self, prover: Prover, f: sp.Expr, domain: Domain) -> Steps | None:
        excess = f - substitute(f, {self.x: self.point})
        proof = relation(prover, excess, Sign.NONNEGATIVE, domain)
        return introduced(proof, step("Any {} exceeds the claimed least value by {}.", self.x, excess))
