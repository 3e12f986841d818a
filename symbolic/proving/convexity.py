"""Convexity and monotonicity in real variables: a derivative's sign on each piece, then the joins."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, collapsed, factored
from symbolic.algebra.tidy import tidy, weight
from symbolic.calculus.derivatives import derivative
from symbolic.calculus.faces import divisors
from symbolic.errors import Unsupported
from symbolic.nodes import GammaP, differentiated, ordered_symbols, outermost, substitute, tree_size, value_at
from symbolic.normal.signs import Sign
from symbolic.proving.averages import convex_average
from symbolic.proving.goals import Goal, in_turn, indented, introduced
from symbolic.proving.identities import Steps
from symbolic.proving.pieces import (
    Piece,
    convex_part,
    interior,
    is_continuous,
    is_smooth,
    meet_only_at_joins,
    neighbours,
    pieces,
)
from symbolic.proving.prover import Prover
from symbolic.proving.relations import on_faces, relation
from symbolic.proving.rules.cases import with_named_cases
from symbolic.steps import step

KINKS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.Sum, sp.Integral)
LARGEST_PLAIN, LARGEST_COMPACTED = 60, 400
Variables = Sequence[sp.Symbol]


def convex(prover: Prover, f: sp.Expr, variables: Variables, domain: Domain, strict: bool) -> Steps | None:
    return _Shape(prover, tuple(variables), order=2).prove(f, convex_part(domain, variables), strict)


def increasing(prover: Prover, f: sp.Expr, x: sp.Symbol, domain: Domain, strict: bool) -> Steps | None:
    return _Shape(prover, (x,), order=1).prove(f, convex_part(domain, [x]), strict)


def hessian(f: sp.Expr, variables: Variables) -> sp.Matrix:
    slopes = [derivative(f, x) for x in variables]
    return sp.Matrix([[derivative(slope, y) for y in variables] for slope in slopes])


def minor(matrix: sp.Matrix, rows: Sequence[int]) -> sp.Expr:
    """A principal minor by cofactors, which needs no division and so no test for zero."""

    def determinant(left: Sequence[int], columns: Sequence[int]) -> sp.Expr:
        terms = (
            (-1) ** k * matrix[left[0], j] * determinant(left[1:], [c for c in columns if c != j])
            for k, j in enumerate(columns)
        )
        return sp.Add(*terms) if left else sp.S.One

    return determinant(rows, rows)


def principal_rows(size: int) -> list[tuple[int, ...]]:
    return [rows for count in range(1, size + 1) for rows in combinations(range(size), count)]


class _Shape:
    """Order 1 shows that a function increases, and order 2 that it is convex."""

    def __init__(self, prover: Prover, variables: tuple[sp.Symbol, ...], order: int) -> None:
        self.prover, self.variables, self.order = prover, variables, order

    def prove(self, f: sp.Expr, domain: Domain, strict: bool) -> Steps | None:
        if not f.has(*self.variables):
            return None if strict else (step("{} is constant.", f),)
        named = with_named_cases(Goal(f), self.prover.tools.names, *self.variables)
        if named and (proof := self.prove(named[0].expr, domain, strict)):
            return (named[1], *proof)
        try:
            composed = self.by_composition(f, domain, strict) if f.has(*KINKS) else None
            return composed or self.by_pieces(f, domain, strict)
        except Unsupported:
            return None

    def by_composition(self, f: sp.Expr, domain: Domain, strict: bool) -> Steps | None:
        scale, core = f.as_independent(*self.variables, as_Add=False)
        sign = domain.sign(scale)
        if not sign.is_definite or (strict and not sign.is_strict):
            return None
        side = -1 if Sign.NEGATIVE in sign else 1
        if isinstance(core, sp.Sum | sp.Integral) and not strict:
            body, t, low, high = outermost(core)
            ordered = isinstance(core, sp.Sum) or high is sp.oo or domain.sign(high - low) in Sign.NONNEGATIVE
            if not ordered or sp.Tuple(low, high).has(*self.variables):
                return None
            new = self.prover.tools.names.fresh(Goal(f), "suv", *domain.conditions, **t.assumptions0)
            within = domain.given(
                *(gap >= 0 for gap in (new - low, high - new) if not gap.has(sp.oo, -sp.oo))
            )
            proof = self.prove(side * substitute(body, {t: new}), within, False)
            return introduced(proof, step("It is enough to show it for what {} adds up.", core))
        if not core.is_Add and not isinstance(core, sp.Max if side > 0 else sp.Min):
            return None
        parts = [side * part for part in core.args if part.has(*self.variables) or not core.is_Add]
        for leader in parts if strict and core.is_Add else [None]:
            proofs = (
                (step("For {}:", p), self.prove(p, domain, strict and leader in (p, None))) for p in parts
            )
            if proof := in_turn(proofs):
                whole = "sum" if core.is_Add else "maximum"
                return (step(f"It is enough to show it for each part of the {whole}."), *proof)
        return None

    def by_pieces(self, f: sp.Expr, domain: Domain, strict: bool) -> Steps | None:
        found = pieces(f, self.variables, domain)
        if not meet_only_at_joins(self.prover, found, self.variables, domain):
            return None
        steps: Steps = ()
        for piece in sorted(found, key=lambda piece: piece.join is not None):
            if piece.join is None:
                proof = self.on_piece(piece, domain, strict)
            else:
                proof = self.at_join(piece, found, domain)
            if proof is None:
                return None
            heading = step("Where {}:", sp.And(*piece.conditions, evaluate=False))
            steps += (heading, *indented(proof)) if len(found) > 1 else proof
        return steps

    def on_piece(self, piece: Piece, domain: Domain, strict: bool) -> Steps | None:
        """Along one variable the edges follow by continuity. In several, a segment may run along an edge."""
        f, alone = piece.formula, len(self.variables) == 1
        region = domain.given(*(piece.conditions if alone else piece.closure))
        free = not strict and not any(c.has(*self.variables) for c in region.conditions)
        inside = interior(region, self.variables) if alone or free else region
        special = [d for d in divisors(f, inside) if not d.has(*self.variables)]
        generic = inside.given(*map(Sign.NONZERO.relation, special))
        smooth = [f, *(derivative(f, x) for x in self.variables if self.order == 2 and f.has(sp.Integral))]
        if not all(is_smooth(self.prover, g, self.variables, generic) for g in smooth):
            return None
        if alone:
            average = self.order == 2 and convex_average(self.prover, f, self.variables[0], generic, strict)
            proof = average or self.by_derivative(f, generic, strict)
        else:
            proof = self.by_hessian(f, generic, strict)
        has_alternatives = any(c.has(sp.Or) for c in domain.conditions)
        if proof is None or (not strict and generic.charts and not has_alternatives):
            return proof
        more = on_faces(self.prover, f, region, lambda g, face: self.prove(g, face, strict), self.variables)
        return None if more is None else proof + more

    def by_derivative(self, f: sp.Expr, domain: Domain, strict: bool) -> Steps | None:
        (x,) = self.variables
        rate = _compact(tidy(derivative(f, x, self.order)))
        told = step(f"The {('first', 'second')[self.order - 1]} derivative by {{}} is {{}}.", x, rate)
        proof = relation(self.prover, rate, Sign.POSITIVE if strict else Sign.NONNEGATIVE, domain)
        if proof is None and strict and _vanishes_rarely(rate, x, domain):
            weak = relation(self.prover, rate, Sign.NONNEGATIVE, domain)
            proof = None if weak is None else (*weak, step("It is zero at finitely many {} at most.", x))
        return introduced(proof, told)

    def by_hessian(self, f: sp.Expr, domain: Domain, strict: bool) -> Steps | None:
        matrix = hessian(f, self.variables).applyfunc(tidy)
        size = len(self.variables)
        leading = [tuple(range(count)) for count in range(1, size + 1)]
        # All but the last leading minor positive is enough for semidefiniteness too.
        sylvester = [(rows, strict or len(rows) < size) for rows in leading]
        every_minor = [(rows, False) for rows in principal_rows(size)]
        for plan in [sylvester] if strict else [sylvester, every_minor]:
            steps: Steps = ()
            for rows, positive in plan:
                value = tidy(minor(matrix, rows))
                proof = relation(self.prover, value, Sign.POSITIVE if positive else Sign.NONNEGATIVE, domain)
                if proof is None:
                    break
                text = "The Hessian's minor in " + ", ".join(["{}"] * len(rows)) + " is {}."
                steps += (step(text, *(self.variables[i] for i in rows), value), *indented(proof))
            else:
                return steps
        return None

    def at_join(self, join: Piece, found: Sequence[Piece], domain: Domain) -> Steps | None:
        here = domain.given(*join.conditions)
        normal = [derivative(join.join, x) for x in self.variables]
        if not any(here.sign(component).is_strict for component in normal):
            return None
        beside = list(neighbours(join, found, domain))
        checks: list[tuple[sp.Expr, Sign, Domain]] = []
        for piece, side in beside:
            touching = here.given(*piece.closure)
            if not is_continuous(self.prover, piece.formula, self.variables, touching):
                return None
            # A rising function may jump upwards. A convex one may not jump at all.
            jump = Sign.ZERO if self.order == 2 else side * here.sign(normal[0]) | Sign.ZERO
            checks.append((piece.formula - join.formula, jump, touching))
            if self.order == 1 or side != Sign.POSITIVE:
                continue
            for other in (other for other, its_side in beside if its_side == Sign.NEGATIVE):
                change = piece.formula - other.formula
                bend = sp.Add(
                    *(n * derivative(change, x) for n, x in zip(normal, self.variables, strict=True))
                )
                both = touching.given(*other.closure)
                if not is_smooth(self.prover, change, self.variables, both):
                    # Both pieces are continuous here, so their slopes on each side are the limits of these.
                    bend = collapsed(bend, domain.sign) if bend.has(GammaP) else bend
                    if not is_continuous(self.prover, bend, self.variables, both):
                        return None
                checks.append((bend, Sign.NONNEGATIVE, both))
        if not all(relation(self.prover, *check) is not None for check in checks):
            return None
        if self.order == 1:
            return (step("The function does not jump downwards."),)
        bends = [tidy(expr) for expr, wanted, _ in checks if wanted != Sign.ZERO]
        changes = (step("The slope changes by {}, which is not negative.", b) for b in bends)
        return (step("The pieces meet."), *changes)


def _compact(expr: sp.Expr) -> sp.Expr:
    """With the part that one cost parameter brings set apart, where the rest then factors."""
    forms = [expr]
    for x in ordered_symbols(expr) if LARGEST_PLAIN < tree_size(expr) < LARGEST_COMPACTED else ():
        slope = differentiated(expr, x)
        if not slope.has(x) and (rest := value_at(expr, {x: 0})) is not None:
            forms.append(x * tidy(slope) + tidy(rest))
    return min(forms, key=weight)


def _vanishes_rarely(rate: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """Whether each factor that may be zero is a polynomial in x that is not the zero polynomial."""
    constant, factors = factored(rate, domain.sign)
    doubtful = [f for f, n in factors if n > 0 and Sign.ZERO in domain.sign(f)]
    return constant != 0 and all(
        f.has(x)
        and f.is_polynomial(x)
        and any(domain.sign(c).is_strict for c in sp.Poly(canonical(f), x).coeffs())
        for f in doubtful
    )
