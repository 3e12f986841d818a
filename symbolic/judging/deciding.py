"""One question to its verdict: searches and proofs in turn, each more thorough, and last of all samples."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.algebra.tidy import tidy
from symbolic.judging.questions import Question, with_faces
from symbolic.nodes import Implicit, is_abstract
from symbolic.normal.signs import Sign
from symbolic.proving.identities import Steps
from symbolic.proving.prover import Prover
from symbolic.refuting.assertion import Assertion
from symbolic.refuting.search import counterexample
from symbolic.refuting.support import DIGITS, support
from symbolic.refuting.witness import Witness
from symbolic.steps import Step
from symbolic.timelimit import attempt
from symbolic.verdicts import Judgement, Verdict

# Special cases of a question that can be evaluated, each with the formula chosen for each head.
Cases = Callable[[], Iterable[tuple[Question, dict[str, str]]]]
BRIEF_BUDGET = 50
OBSTACLES = (
    ((sp.Integral,), "an integral with no closed form"),
    ((Implicit,), "a root, recurrence or ODE with no closed form"),
    ((sp.Sum,), "a sum with no closed form"),
    ((sp.floor, sp.ceiling), "a step function"),
    ((AppliedUndef, sp.Indexed), "an unspecified function"),
)


def decide(
    question: Question, cases: Cases, taken: Iterable[str], proof_seconds: float, briefly: bool = False
) -> Judgement:
    """With `briefly`, what the first search and proof leave open is undecided."""

    def everything(case: Question) -> Iterator[Assertion]:
        for assertion in (*case.assertions(), *case.further(Prover(taken, BRIEF_BUDGET))):
            yield from with_faces(assertion)

    def by_proof(posed: Question, prover: Prover) -> Judgement | None:
        steps = _proof(posed, prover, proof_seconds)
        return None if steps is None else Judgement(Verdict.PROVED, steps=tuple(map(_readable, steps)))

    # A true identity is quicker to prove than to sample, so its normal form comes first.
    is_identity = any(a.wanted == Sign.ZERO for a in question.assertions())
    light, brief, patient = question.lightened(), Prover(taken, BRIEF_BUDGET), Prover(taken)
    return (
        (by_proof(light, Prover(taken, budget=0)) if is_identity else None)
        or _search(cases, lambda case: case.assertions(), thorough=False)
        or by_proof(light, brief)
        or (Judgement(Verdict.UNDECIDED, "it was tried only briefly") if briefly else None)
        or _search(cases, everything, thorough=True)
        or (by_proof(question, Prover(taken, BRIEF_BUDGET)) if light is not question else None)
        or (by_proof(light, patient) if brief.budget < 0 or brief.was_cut_short else None)
        or _sampled(question, cases, patient)
    )


def _proof(question: Question, prover: Prover, seconds: float) -> Steps | None:
    return attempt(seconds, lambda: question.proof(prover))


def _readable(told: Step) -> Step:
    def shown(formula: sp.Basic) -> sp.Basic:
        if isinstance(formula, sp.core.relational.Relational):
            return formula.func(*map(tidy, formula.args), evaluate=False)
        return tidy(formula) if isinstance(formula, sp.Expr) and not told.verbatim else formula

    return replace(told, formulas=tuple(map(shown, told.formulas)))


def _search(
    cases: Cases, pick: Callable[[Question], Iterable[Assertion]], thorough: bool
) -> Judgement | None:
    for case, chosen in cases():
        assertions = [case.where_it_exists(a) for a in pick(case)]
        assertions = [a for a in assertions if not is_abstract(a.gap, *a.domain.conditions)]
        share = max(1 / max(len(assertions), 1), 0.1) / (4 if chosen else 1)
        for deep in (False, True) if thorough else (False,):
            for assertion in assertions:
                if witness := counterexample(assertion, deep, share):
                    return _refutation(witness, chosen)
    return None


def _refutation(witness: Witness, chosen: dict[str, str]) -> Judgement:
    assertion = witness.assertion
    values = tuple((name, value) for name, value in zip(assertion.names, witness.values, strict=True) if name)
    point = sorted(witness.point.items(), key=lambda item: item[0].name.lower())
    reason = assertion.failure
    if chosen:
        reason += ", with " + ", ".join(f"{head} = {formula}" for head, formula in chosen.items())
    return Judgement(
        Verdict.REFUTED,
        reason,
        witness={symbol.name: value for symbol, value in point},
        values=assertion.infinite or values,
        stride={symbol.name: h for symbol, h in assertion.stride} or None,
        instance=chosen,
    )


def _sampled(question: Question, cases: Cases, prover: Prover) -> Judgement:
    obstacle = _obstacle(list(question.assertions()), prover)
    for case, _ in cases():
        counts: list[int] = []
        for assertion in case.assertions():
            results = [support(case.where_it_exists(face)) for face in with_faces(assertion)]
            if any(result.doubted for result in results):
                doubt = "it seems to fail at a point, but no error bound could certify that"
                return Judgement(Verdict.UNDECIDED, doubt)
            counts.append(sum(r.held for r in results) if any(r.is_enough for r in results) else 0)
        if fewest := min(counts or [0]):
            return Judgement(Verdict.SUPPORTED, obstacle, points=fewest)
    return Judgement(
        Verdict.UNDECIDED, f"{obstacle}, and too few points could be evaluated to {DIGITS} digits"
    )


def _obstacle(assertions: Sequence[Assertion], prover: Prover) -> str:
    parts = sp.Tuple(*(a.gap for a in assertions))
    is_identity = all(a.wanted == Sign.ZERO for a in assertions)
    reason = "no proof rule " + ("shows that the difference is zero" if is_identity else "settles the sign")
    if prover.budget < 0:
        reason += " within the search's budget"
    held = next((words for kinds, words in OBSTACLES if parts.has(*kinds)), None)
    return f"{reason}, as it holds {held}" if held else reason
