"""What a proof covers: some point, and which of those that the assumptions allow."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.judging.inhabited import is_inhabited
from symbolic.judging.questions import Question
from symbolic.verdicts import Judgement, Verdict


def settled(question: Question, judgement: Judgement, has_point: bool) -> Judgement:
    """A proof over a domain with no point in it would say nothing."""
    if judgement.verdict is not Verdict.PROVED:
        return judgement
    pinned = any(c.has(sp.Eq) for c in question.domain.conditions)
    if not question.domain.light.charts or (
        "No point" in str(judgement.steps[:2]) and not is_inhabited(question.domain)
    ):
        return Judgement(Verdict.UNDECIDED, "the two sides are not both defined at any point")
    if not has_point and not pinned:
        return Judgement(Verdict.UNDECIDED, "no point that meets the assumptions could be found")
    return judgement


def needed(conditions: Iterable[sp.Basic], assumed: Domain) -> tuple[sp.Basic, ...]:
    """The conditions that the assumptions are not known to imply."""
    return tuple(c for c in dict.fromkeys(conditions) if not assumed.truth(c))
