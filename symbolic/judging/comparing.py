"""Two sides to the question that compares them, where either may be infinite."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.domain import Domain
from symbolic.calculus.context import negation
from symbolic.calculus.convergence import standing
from symbolic.calculus.faces import continued_or_none, divisors, face_of
from symbolic.calculus.growth import Unknown
from symbolic.errors import Unsupported
from symbolic.judging.infinities import INFINITIES, Case, by_finiteness, extended
from symbolic.judging.questions import Comparison, Question
from symbolic.nodes import Exists, Implicit, is_abstract, without_exists
from symbolic.normal.signs import Sign
from symbolic.proving.goals import indented
from symbolic.proving.identities import Steps
from symbolic.proving.prover import Prover
from symbolic.refuting.assertion import Assertion
from symbolic.refuting.search import counterexample
from symbolic.steps import step


def comparison(
    left: sp.Expr, right: sp.Expr, wanted: Sign, assumed: Domain, guards: Sequence[sp.Basic] = ()
) -> Question:
    """`guards` say where the sides exist."""
    existence = with_marks_settled(guards, sp.Tuple(left, right), assumed)
    domain = assumed.given(*map(without_exists, existence))
    cases = by_finiteness((left, right), domain)
    existence += [negation(sp.And(*case.conditions)) for case in cases if sp.nan in case.sides]
    existence += marks_of(cases, guards)
    domain = assumed.given(*map(without_exists, existence))
    defined = sorted(
        (case for case in cases if sp.nan not in case.sides), key=lambda case: not case.is_finite
    )
    parts = [(case.conditions, _in_case(case, wanted, domain.given(*case.conditions))) for case in defined]
    whole = Comparison(left, right, wanted, domain)
    if not parts:
        whole = Comparison(sp.S.Zero, sp.S.Zero, Sign.ZERO, Domain((sp.false,)))
    elif len(parts) == 1:
        whole = parts[0][1]
    question = InCases(whole, parts) if len(parts) > 1 else whole
    return question.covering(assumed, existence)


def with_marks_settled(guards: Sequence[sp.Basic], sides: sp.Tuple, assumed: Domain) -> list[sp.Basic]:
    """An integral that still stands in a side may be infinite. One that has cancelled must be finite."""
    present, result = standing(sides), []
    for guard in guards:
        quantity = guard.args[1] if isinstance(guard, Exists) else None
        if quantity is not None and not quantity.has(Implicit):
            if set(standing(quantity)) <= set(present):
                continue
            cases = by_finiteness((quantity,), assumed)
            result += [negation(sp.And(*case.conditions)) for case in cases if not case.is_finite]
            if not any(case.unsettled for case in cases):
                continue
        result.append(guard)
    return result


def marks_of(cases: Sequence[Case], guards: Sequence[sp.Basic]) -> list[sp.Basic]:
    """That each integral or sum that could not be settled is finite, by its entry's name if it has one."""
    marks = [mark for guard in guards for mark in guard.atoms(Exists)]
    named = {node: mark for mark in marks for node in standing(mark.args[1])}
    return [named.get(node, Exists(node)) for case in cases for node in case.unsettled]


def _in_case(case: Case, wanted: Sign, domain: Domain) -> Comparison:
    left, right = case.sides
    if case.is_finite:
        # Of an unspecified function, it is natural to ask that its moments be finite.
        doubtful = () if Sign.ZERO in wanted else (n for n in case.unsettled if not is_abstract(n))
        is_safe = all(_holds_if_infinite(case, node, wanted, domain) for node in doubtful)
        return (Comparison if is_safe else Unprovable)(left, right, wanted, domain)
    if case.unsettled:
        raise Unsupported("an integral or sum here has no closed form, and may or may not be finite")
    return Unbounded(left, right, wanted, Domain().given(*(_decided(c, domain) for c in domain.conditions)))


def _decided(condition: sp.Basic, domain: Domain) -> sp.Basic:
    """A condition on an infinite sum, such as that it be positive under a logarithm, cannot be evaluated."""
    if not isinstance(condition, Relational) or not standing(condition):
        return condition
    case, *others = by_finiteness(condition.args, domain)
    if others or case.is_finite or case.unsettled or sp.nan in case.sides:
        return condition
    return condition.func(*map(_rank, case.sides))


def _holds_if_infinite(case: Case, node: sp.Expr, wanted: Sign, domain: Domain) -> bool:
    """A strict inequality, such as S + 1 > S, may hold for every finite value and fail at infinity."""
    for infinity in (value for value in INFINITIES if domain.sign(value) in domain.sign(node)):
        try:
            sides = [extended(side, {node: infinity}, domain) for side in case.sides]
        except (Unknown, Unsupported):
            return False
        if sp.nan not in sides and domain.sign(_rank(sides[0]) - _rank(sides[1])) not in wanted:
            return False
    return True


def _rank(side: sp.Expr) -> sp.Integer:
    """1 for infinity, -1 for minus infinity, and 0 for anything finite."""
    return sp.sign(side) if side in INFINITIES else sp.S.Zero


class Unprovable(Comparison):
    """A proof for finite values would not cover it, though a counterexample would refute it."""

    def proof(self, prover: Prover) -> None:
        return None


class Unbounded(Comparison):
    """A comparison in which a side is infinite."""

    @property
    def finite_side(self) -> sp.Expr:
        return sp.Add(*(side for side in (self.left, self.right) if side not in INFINITIES))

    def poles(self) -> list[sp.Expr]:
        """The closed form of an integral is infinite too, where its range ends at a pole."""
        logs = (1 / node.args[0] for node in self.finite_side.atoms(sp.log))
        return divisors(sp.Tuple(self.finite_side, *logs), self.domain)

    def assertions(self) -> Iterator[Assertion]:
        domain = self.domain.given(*map(Sign.NONZERO.relation, self.poles()))
        (assertion,) = Comparison(_rank(self.left), _rank(self.right), self.wanted, domain).assertions()
        sides = (("left", self.left), ("right", self.right))
        yield replace(assertion, infinite=tuple((name, side) for name, side in sides if side in INFINITIES))

    def further(self, prover: Prover) -> Iterator[Assertion]:
        for face in filter(None, (face_of(pole, self.domain) for pole in self.poles())):
            values = {face.symbol: face.value}
            left, right = (continued_or_none(side, values, face.domain) for side in (self.left, self.right))
            if face.is_exact and left is not None and right is not None:
                (assertion,) = Unbounded(left, right, self.wanted, face.domain).assertions()
                yield replace(assertion, fixed=((face.symbol, face.value),))

    def proof(self, prover: Prover) -> Steps | None:
        if self.domain.sign(_rank(self.left) - _rank(self.right)) not in self.wanted:
            return None
        for pole in self.poles():
            if prover.show(pole, Sign.NONZERO, self.domain):
                continue
            face = face_of(pole, self.domain)
            if face is None:
                return None
            value = continued_or_none(self.finite_side, {face.symbol: face.value}, face.domain)
            if value is None or value.is_infinite:
                return None
        words = {sp.oo: "infinite", -sp.oo: "minus infinity"}
        left, right = (words.get(side, "finite") for side in (self.left, self.right))
        return (step(f"The left side is {left}, and the right side is {right}."),)

    def sides(self) -> None:
        return None


@dataclass
class InCases(Question):
    """A comparison whose sides are finite in some cases and infinite in others."""

    whole: Comparison
    parts: list[tuple[tuple[sp.Basic, ...], Comparison]]

    def __post_init__(self) -> None:
        self.domain = self.whole.domain

    def assertions(self) -> Iterator[Assertion]:
        for _, part in self.parts:
            yield from part.assertions()

    def further(self, prover: Prover) -> Iterator[Assertion]:
        for _, part in self.parts:
            yield from part.further(prover)

    def proof(self, prover: Prover) -> Steps | None:
        steps: Steps = ()
        for conditions, part in self.parts:
            if (proof := part.proof(prover)) is None:
                return None
            steps += (step("Where {}:", sp.And(*conditions)), *indented(proof))
        return steps

    def lightened(self) -> Question:
        return self

    def sides(self) -> tuple[sp.Expr, sp.Expr] | None:
        """Those of the one finite case, if they are what fails."""
        finite = [part for _, part in self.parts if not isinstance(part, Unbounded)]
        if len(finite) != 1 or not any(counterexample(a, thorough=False) for a in finite[0].assertions()):
            return None
        return finite[0].sides()
