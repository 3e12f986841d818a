"""Verdicts against the second evaluator, and each proof against further points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import sympy as sp

from benchmarks.hunt.case import Case
from benchmarks.hunt.claims import Statement, Term
from benchmarks.hunt.points import Point, written
from benchmarks.hunt.tally import OUT_OF_REACH
from benchmarks.hunt.truth import Reading
from symbolic import InputError, Verdict
from symbolic.confirming import DISAGREEMENT, Samples, confirmed
from symbolic.judging import judge
from symbolic.statement import Claim
from symbolic.timelimit import OutOfTime, within

FURTHER_POINTS = 4
# How the judge words a crash that it has caught.
BREAKDOWN = "the algebra broke down"
SIGNS = {"=": {0}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def compare_verdict(case: Case, statement: Statement, seconds: float) -> None:
    case.tables.append(statement.text)
    try:
        claim = Claim.read(case.paper.model, statement.says, statement.assume)
        judgement = judge(claim, seconds, repair=False)
    except InputError:
        case.tally.verdicts["refused"] += 1
        return
    case.tally.verdicts[str(judgement.verdict)] += 1
    if judgement.confirmed is False and judgement.verdict in (Verdict.PROVED, Verdict.REFUTED):
        # The judge would keep quiet about a crash of the second evaluator.
        with suppress(OutOfTime):
            judgement = within(seconds, partial(confirmed, claim, judgement, Samples()))
    if DISAGREEMENT in judgement.reason or BREAKDOWN in judgement.reason:
        case.compared("verdict", False, judgement.reason, statement.text)
    elif judgement.confirmed:
        case.compared("verdict", True, "")
    elif judgement.verdict in (Verdict.PROVED, Verdict.REFUTED):
        case.tally.count("verdict", OUT_OF_REACH)
    if judgement.verdict is Verdict.PROVED:
        for point in case.drawn_points(statement.says, FURTHER_POINTS, statement.assume):
            _try_proof(case, statement, point)


def _try_proof(case: Case, statement: Statement, point: Point) -> None:
    places = [_moved(point, statement.variable, term) for term in statement.terms]
    if not all(case.allows(place, statement.assume) for place in places):
        return
    for careful in (False, True):
        asked = zip(statement.terms, places, strict=True)
        found = [case.truth.reading(term.formula, place, careful) for term, place in asked]
        readings = [reading for reading in found if reading]
        if any(math.isnan(reading.value) for reading in readings):
            return
        if statement.variable and any(math.isinf(reading.value) for reading in readings):
            return  # A shape or an optimum speaks only of finite values.
        if len(readings) < len(found):
            case.tally.count("proof", OUT_OF_REACH)
            return
        agrees = bool(_possible_signs(statement.terms, readings) & SIGNS[statement.relation])
        if agrees:
            break
    detail = f"proved, but at {written(point)} the values are {', '.join(map(str, readings))}"
    case.compared("proof", agrees, detail, statement.text)


def _possible_signs(terms: Sequence[Term], readings: Sequence[Reading]) -> set[int]:
    """Of the weighted sum. Equal infinities are a tie."""
    weighted = [(term.weight, reading) for term, reading in zip(terms, readings, strict=True)]
    exact = [weight * reading.exact for weight, reading in weighted if reading.exact is not None]
    if len(exact) == len(weighted):
        return {int(sp.sign(sum(exact)))}
    total = sum(weight * reading.value for weight, reading in weighted)
    if math.isnan(total):
        return {0}
    if abs(total) <= sum(abs(weight) * reading.slack for weight, reading in weighted):
        return {-1, 0, 1}
    return {1 if total > 0 else -1}


def _moved(point: Point, variable: str, term: Term) -> Point:
    if not variable:
        return point
    return point | {variable: point[variable] + term.shift if term.at is None else term.at}
