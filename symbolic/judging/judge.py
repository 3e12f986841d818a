"""The driver: refuse bad input, then judge, confirm and repair a claim, each of which may fail alone."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from symbolic.confirming import Samples
from symbolic.errors import InputError, Unsupported
from symbolic.guarding import Failure, guarded, or_else
from symbolic.judging.confirmation import tried_again
from symbolic.judging.repair import Fault, repaired
from symbolic.judging.trial import Trial, joined
from symbolic.sizes import TooLarge
from symbolic.statement import Claim
from symbolic.timelimit import note_time_outs, noting_time_outs
from symbolic.verdicts import Judgement, Repair, Verdict

SECONDS = 30.0


def judge(claim: Claim, seconds: float = SECONDS, repair: bool = True) -> Judgement:
    """Searches are bounded by counts of steps, so `seconds` is only a backstop."""
    return PosedClaim(claim, seconds).judgement(Samples(), repair)


def limited(seconds: float, work: Callable[[], Judgement]) -> Judgement:
    """Bad input raises. Any other failure is a verdict of undecided."""
    with noting_time_outs() as ran_out:
        found = guarded(work, seconds)
    if isinstance(found, Failure):
        _raise_bad_input(found, but=(Unsupported, TooLarge))
    return _concluded(found, ran_out)


def _raise_bad_input(failure: Failure, but: tuple[type[InputError], ...]) -> None:
    if failure.error and not isinstance(failure.error, but):
        raise failure.error


def _concluded(found: Judgement | Failure, ran_out: list[float]) -> Judgement:
    """With more time, a method that was given up might have settled what stays open."""
    if isinstance(found, Failure):
        found = Judgement(Verdict.UNDECIDED, found.reason, timed_out=found.timed_out)
    if ran_out and not found.timed_out and found.verdict in (Verdict.SUPPORTED, Verdict.UNDECIDED):
        reason = f"a step ran out of its time limit of {max(ran_out):g} s, and without it {found.reason}"
        return replace(found, reason=reason, timed_out=True)
    return found


class PosedClaim:
    """A claim with all that it needs derived. Only making one raises InputError; judging it never fails."""

    def __init__(self, claim: Claim, seconds: float) -> None:
        self.claim = claim
        self.rows = [_PosedRow(row, seconds) for row in claim.rows]

    def judgement(self, samples: Samples, repair: bool = True) -> Judgement:
        found: list[Judgement] = []
        for row in self.rows:
            found.append(row.judgement(samples, repair))
            if found[-1].verdict is Verdict.REFUTED:
                break
        judgement = found[0]
        if self.claim.further:
            judgement, number = joined(found, "Row")
            judgement = replace(judgement, row=number)
        return replace(judgement, notation=self.claim.model.notation)


class _PosedRow:
    def __init__(self, claim: Claim, seconds: float) -> None:
        self.seconds, self.trial = seconds, Trial(claim, seconds)
        self.spent = 0.0
        with noting_time_outs() as self.ran_out:
            # A formula that passes a limit on size is bad input. A search for a point that does so is not.
            self.failure = (
                self._failure(lambda: self.trial.assumed, (Unsupported,))
                or self._failure(lambda: self.trial.has_point, (Unsupported, TooLarge))
                or self._failure(lambda: self.trial.questions, (Unsupported,))
            )

    def _failure(self, work: Callable[[], object], allowed: tuple[type[InputError], ...]) -> Failure | None:
        start = time.thread_time()
        found = guarded(work, self.seconds, self.spent)
        self.spent += time.thread_time() - start
        if not isinstance(found, Failure):
            return None
        _raise_bad_input(found, but=allowed)
        return found

    def judgement(self, samples: Samples, repair: bool) -> Judgement:
        with noting_time_outs() as ran_out:
            note_time_outs(self.ran_out)
            found: Judgement | Failure = self.failure or guarded(self.trial.verdict, self.seconds, self.spent)
        judgement = tried_again(self.trial.claim, _concluded(found, ran_out), samples, self.seconds)
        if repair and judgement.verdict is Verdict.REFUTED and judgement.sides:
            search = partial(self._repair, judgement, samples)
            return replace(judgement, repair=or_else(None, search, self.seconds))
        return judgement

    def _repair(self, refutation: Judgement, samples: Samples) -> Repair | None:
        return repaired(self.trial.fault(refutation), partial(self._retry, samples))

    def _retry(self, samples: Samples, edited: Claim) -> tuple[Judgement, Fault | None]:
        trial = Trial(edited, self.seconds, briefly=True)
        trial.known = self.trial.known
        judgement = limited(self.seconds, trial.verdict)
        if self.trial.is_narrowed_by(judgement.where):
            return Judgement(Verdict.UNDECIDED, "the edit holds on less than the claim speaks of"), None
        if judgement.verdict is Verdict.PROVED:
            judgement = tried_again(edited, judgement, samples, self.seconds)
        is_fault = judgement.verdict is Verdict.REFUTED and judgement.sides
        return judgement, trial.fault(judgement) if is_fault else None
