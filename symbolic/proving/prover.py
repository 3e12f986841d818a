"""The sign prover: a depth-first search over the rules, within a budget of steps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.errors import InputError
from symbolic.nodes import tree_size
from symbolic.normal.signs import Sign
from symbolic.proving.goals import Goal, Names, Part, Proof, Reduction, Role, alternatives, indented
from symbolic.proving.probe import Probe
from symbolic.proving.rules import RULES, Tools
from symbolic.refuting.assertion import effort
from symbolic.steps import step

BUDGET = 400
DEEPEST = 40
LARGEST_GOAL = 6000


class Prover:
    """One claim's search. It counts steps and reads no clock, so equal input gives an equal result."""

    def __init__(self, taken: Iterable[str] = (), budget: float = BUDGET) -> None:
        self.tools = Tools(Probe(), Names(taken))
        self.budget = budget
        self.was_cut_short = False
        self._gambles_left = 3 if budget >= BUDGET else 1
        self._proved: dict[Goal, Proof] = {}
        self._failed: dict[tuple[Goal, bool], int] = {}

    def show(self, expr: sp.Expr, wanted: Sign, domain: Domain) -> Proof | None:
        """A proof that the expression has the wanted sign, wherever it is defined in the domain."""
        if wanted == Sign.NONZERO:
            return self.show(expr, Sign.POSITIVE, domain) or self.show(expr, Sign.NEGATIVE, domain)
        expr = expr if Sign.POSITIVE in wanted else -expr
        parts = [Part(goal, heading=heading) for goal, heading in alternatives(expr, domain)]
        return self._combine(Reduction(None, parts), wanted.is_strict, 0)

    def _prove(self, goal: Goal, strict: bool, depth: int) -> Proof | None:
        known = self._proved.get(goal)
        if known and (known.strict or not strict):
            return known
        sign = goal.evident(goal.expr)
        if sign in (Sign.POSITIVE if strict else Sign.NONNEGATIVE):
            return Proof((), sign == Sign.POSITIVE)
        size = tree_size(goal.expr) + 4 * sum(tree_size(fact) for fact, _ in goal.facts)
        has_failed = self._failed.get((goal, strict), -1) >= self._gambles_left
        if has_failed or self.budget < 0 or depth > DEEPEST or size > LARGEST_GOAL:
            return None
        self.budget -= 1 + size / 150 + min(effort(goal.expr), 100) / 20
        self._failed[goal, strict] = self._gambles_left  # Also stops a goal from being reduced to itself.
        proof = self._search(goal, strict, depth)
        if proof:
            del self._failed[goal, strict]
            self._proved[goal] = proof
        return proof

    def _search(self, goal: Goal, strict: bool, depth: int) -> Proof | None:
        for reduction in self._reductions(goal):
            proof = self._venture(reduction, strict, depth + 1)
            if proof or reduction.equivalent or self.budget < 0:
                return proof
        return None

    def _reductions(self, goal: Goal) -> Iterator[Reduction]:
        """In the order of the rules, with the gambles last."""
        gambles = []
        for rule in RULES:
            with suppress(InputError):  # A form too large or not supported only rules this rule out.
                for reduction in rule(goal, self.tools):
                    if reduction.gamble and not reduction.equivalent:
                        gambles.append(reduction)
                    else:
                        yield reduction
        yield from gambles

    def _venture(self, reduction: Reduction, strict: bool, depth: int) -> Proof | None:
        if reduction.gamble and not self._gambles_left:
            self.was_cut_short = True
            return None
        self._gambles_left -= reduction.gamble
        try:
            return self._combine(reduction, strict, depth)
        except InputError:
            return None
        finally:
            self._gambles_left += reduction.gamble

    def _combine(self, reduction: Reduction, strict: bool, depth: int) -> Proof | None:
        parts = reduction.parts
        needs = [p.role is Role.STRICT or (strict and p.role is Role.EACH) for p in parts]
        if strict and not reduction.can_be_strict:
            return None
        self.budget -= 0.1 * len(parts)
        if not all(self._is_plausible(p.goal, need) for p, need in zip(parts, needs, strict=True)):
            return None
        proofs: list[Proof] = []
        for part, need in zip(parts, needs, strict=True):
            if (proof := self._prove(part.goal, need, depth)) is None:
                return None
            proofs.append(proof)
        terms = [i for i, part in enumerate(parts) if part.role is Role.SOME]
        for i in terms:
            lacks_strict_term = strict and not any(proofs[j].strict for j in terms)
            if lacks_strict_term and self._is_plausible(parts[i].goal, True):
                proofs[i] = self._prove(parts[i].goal, True, depth) or proofs[i]
        achieved = (
            reduction.can_be_strict
            and all(proof.strict for part, proof in zip(parts, proofs, strict=True) if part.role is Role.EACH)
            and (not terms or any(proofs[i].strict for i in terms))
        )
        return _told(reduction, proofs, achieved) if achieved or not strict else None

    def _is_plausible(self, goal: Goal, strict: bool) -> bool:
        if goal.evident(goal.expr) in (Sign.POSITIVE if strict else Sign.NONNEGATIVE):
            return True
        return self.tools.probe.allows(goal, strict)


def _told(reduction: Reduction, proofs: Sequence[Proof], strict: bool) -> Proof:
    """The proofs of the parts as one, with a lone side argument kept at the same depth."""
    steps, restates = [reduction.step] if reduction.step else [], False
    pairs = zip(reduction.parts, proofs, strict=True)
    shown = [(part, proof) for part, proof in pairs if proof.steps or part.heading]
    if len(proofs) == 1 and steps and not shown:
        steps.append(step("Then {} is plain from its form.", _claim(reduction.parts[0], proofs[0])))
    for part, proof in shown:
        claim = _claim(part, proof)
        if part.heading:
            steps += [part.heading, *indented(proof.steps or [step("{} is plain from its form.", claim)])]
        elif len(shown) > 1:
            steps += [step("To show that {}:", claim), *indented(proof.steps)]
        else:
            restates = not steps and (len(proofs) > 1 or proof.restates)
            if len(proofs) > 1 and not (steps and proof.restates):
                steps.append(step("It is enough to show that {}.", claim))
            steps += proof.steps
    return Proof(tuple(steps), strict, restates)


def _claim(part: Part, proof: Proof) -> sp.Basic:
    return (Sign.POSITIVE if proof.strict else Sign.NONNEGATIVE).relation(part.goal.expr)
