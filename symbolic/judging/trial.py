"""One statement under judgement: its questions, the verdict on each, and what explains a failure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.errors import InputError
from symbolic.frozen import cached_property
from symbolic.guarding import or_else
from symbolic.judging.coverage import needed, settled
from symbolic.judging.deciding import decide
from symbolic.judging.explaining import Mismatch, Sides, explained, is_reversed
from symbolic.judging.inhabited import require_inhabited
from symbolic.judging.posing import Known, assumed, model_for, questions
from symbolic.judging.questions import Question
from symbolic.judging.repair import Fault
from symbolic.model.instances import instances
from symbolic.nodes import Exists, Implicit, without_exists
from symbolic.printing import plain
from symbolic.reading import Node
from symbolic.reading.tree import EXTREMES
from symbolic.statement import Claim
from symbolic.steps import Step
from symbolic.timelimit import noting_time_outs
from symbolic.verdicts import Judgement, Verdict

# The verdict of a chain is the gravest among its links.
GRAVITY = (Verdict.PROVED, Verdict.SUPPORTED, Verdict.APPROXIMATE, Verdict.UNDECIDED, Verdict.REFUTED)


def joined(parts: Sequence[Judgement], noun: str) -> tuple[Judgement, int | None]:
    """The verdict on several parts, and the number of the part that decides it unless all are proved."""
    gravest = max(parts, key=lambda part: GRAVITY.index(part.verdict))
    if gravest.verdict is not Verdict.PROVED:
        return gravest, parts.index(gravest) + 1
    steps: list[Step] = []
    for number, part in enumerate(parts, 1):
        steps += [Step(f"{noun} {number}:"), *(replace(step, depth=step.depth + 1) for step in part.steps)]
    where = tuple(dict.fromkeys(condition for part in parts for condition in part.where))
    confirmed = gravest.confirmed and all(part.confirmed for part in parts)
    return replace(gravest, steps=tuple(steps), where=where, confirmed=confirmed), None


def _open_parts(condition: Exists) -> set[sp.Basic]:
    """What has to exist, whatever its bound variables are called."""
    return {part.as_dummy() for part in condition.args[1].atoms(sp.Integral, sp.Sum, Implicit)}


class Trial:
    """One claim under judgement. An edited one is tried `briefly`: with no long search, and no hint."""

    def __init__(self, claim: Claim, seconds: float, briefly: bool = False) -> None:
        self.claim, self.seconds, self.briefly = claim, seconds, briefly
        self.known: Known = {}
        self._cases: list[tuple[Claim, list[Question], dict[str, str]]] = []

    @cached_property
    def questions(self) -> list[Question]:
        return questions(self.claim, self.known)

    @cached_property
    def _instances(self) -> Iterator[tuple[Claim, list[Question], dict[str, str]]]:
        claim = self.claim
        assumptions = (*claim.assume, *map(claim.model.read, claim.model.assume))
        names = claim.says.tree.free_names().union(*(formula.tree.free_names() for formula in assumptions))
        found = list(instances(claim.model, names))
        if not found:
            yield claim, self.questions, {}
        for instance in found:
            with suppress(InputError):
                special = replace(claim, model=instance.model)
                yield special, questions(special, self.known), instance.choices

    def cases(self) -> Iterator[tuple[Claim, list[Question], dict[str, str]]]:
        """The claim itself or, where it leaves functions unspecified, special cases that can be evaluated."""
        yield from list(self._cases)
        while (case := next(self._instances, None)) is not None:
            self._cases.append(case)
            yield case

    @property
    def small(self) -> list[sp.Symbol]:
        return [self.claim.model[name] for name in self.claim.small if name in self.claim.model.symbols]

    @cached_property
    def assumed(self) -> Domain:
        return assumed(self.claim, self.claim.model)

    @cached_property
    def has_point(self) -> bool:
        claim = self.claim
        stated = [
            *claim.model.assume,
            *(plain(formula.tree, claim.model.notation) for formula in claim.assume),
        ]
        return require_inhabited(self.assumed, stated, claim.model.place(claim.place))

    def verdict(self) -> Judgement:
        has_point = self.has_point
        links: list[Judgement] = []
        for index, question in enumerate(self.questions):
            links.append(settled(question, self.link(index), has_point))
            if links[-1].verdict is Verdict.REFUTED:
                break
        if len(self.questions) == 1:
            return links[0]
        judgement, number = joined(links, "Link")
        return replace(judgement, link=number)

    def is_narrowed_by(self, where: Sequence[sp.Basic]) -> bool:
        """Whether these conditions take away a region in which this claim's own sides exist.

        A divisor's zeros are no region, unless it is made of integers alone.
        """
        wide = [c for c in where if not isinstance(c, sp.Ne) or all(s.is_integer for s in c.free_symbols)]
        if not wide:
            return False
        known = [c for question in self.questions for c in (*question.existence, *question.domain.conditions)]
        existing = set().union(*(_open_parts(c) for c in known if isinstance(c, Exists)))
        new = (
            c for c in wide if c not in known and not (isinstance(c, Exists) and _open_parts(c) <= existing)
        )
        return bool(needed(new, Domain().given(*map(without_exists, known))))

    def link(self, index: int) -> Judgement:
        def cases() -> Iterator[tuple[Question, dict[str, str]]]:
            return ((posed[index], chosen) for _, posed, chosen in self.cases())

        judgement = decide(
            self.questions[index], cases, self.claim.model.notation.names, self.seconds / 2, self.briefly
        )
        if judgement.witness is None:
            return judgement
        judgement = replace(judgement, witness=self.completed(judgement.witness))
        mismatch = self.mismatch(index)
        if mismatch is None:
            return judgement
        judgement = replace(judgement, places=self.places(index))
        loosely = self.claim.says.tree.text.split()[index] == "~"
        explanation = partial(explained, judgement, mismatch, self.small, loosely)
        if not (self.small or loosely):
            bare = replace(judgement, sides=mismatch.sides)
            return bare if self.briefly else or_else(bare, explanation)
        with noting_time_outs() as ran_out:
            judgement = explanation()
        if ran_out and judgement.verdict is Verdict.REFUTED:
            reason = f"{judgement.reason}; a time limit ran out before it could be tried as a truncation"
            return replace(judgement, reason=reason, timed_out=True)
        return judgement

    def completed(self, witness: dict[str, sp.Expr]) -> dict[str, sp.Expr]:
        """A symbol that cancelled may have any value, but the reader needs one to try the claim by hand."""
        model, names = model_for(self.claim), self.claim.says.tree.free_names()
        reached = names | model.depends_on(*names)
        used = (n for n in reached if n in model.symbols and not model.symbols[n].arguments)
        whole = dict.fromkeys(used, sp.S.One) | witness
        return {name: whole[name] for name in sorted(whole, key=lambda name: (name.lower(), name))}

    def places(self, index: int) -> tuple[int, int]:
        """Where in the chain the link's exact side and its printed side stand."""
        sides, model = self.claim.says.tree.args, self.claim.model
        extreme = next((i for i, side in enumerate(sides) if side.is_builtin(*EXTREMES)), None)
        if extreme is not None:
            return extreme, index + (index >= extreme)
        left, right, values = sides[index], sides[index + 1], self.questions[index].sides()

        def is_entry(side: Node) -> bool:
            return side.kind in ("name", "call", "index") and side.text in model.entries

        is_written_out = not left.free_names() & model.entries.keys()
        is_cut_short = is_written_out and values is not None and is_reversed(*values, self.small)
        mirrored = not is_entry(left) and (is_entry(right) or is_cut_short)
        return (index + 1, index) if mirrored else (index, index + 1)

    def oriented(self, index: int, posed: Sequence[Question]) -> Sides | None:
        sides = posed[index].sides()
        is_optimum = any(side.is_builtin(*EXTREMES) for side in self.claim.says.tree.args)
        if sides is None or is_optimum or self.places(index)[0] == index:
            return sides
        return sides[1], sides[0]

    def mismatch(self, index: int) -> Mismatch | None:
        def expandable(small: Sequence[sp.Symbol]) -> Sides | None:
            return self.oriented(
                index, questions(replace(self.claim, model=self.claim.model.expanding_in(small)))
            )

        sides = self.oriented(index, self.questions)
        return Mismatch(sides, self.questions[index].domain, expandable) if sides else None

    def fault(self, judgement: Judgement) -> Fault:
        index = (judgement.link or 1) - 1
        special, posed, _ = next(self.cases())
        mismatch, sides = self.mismatch(index), self.oriented(index, posed)
        assert mismatch and sides
        series = mismatch.first_order(self.small) if self.small and special is self.claim else None
        return Fault(self.claim, model_for(special), *self.places(index), sides, series, posed[index].domain)
