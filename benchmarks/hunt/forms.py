"""Derived forms against the definitions, point by point."""

from __future__ import annotations

import math
from dataclasses import dataclass

from benchmarks.hunt.case import Case
from benchmarks.hunt.closed import ClosedForm
from benchmarks.hunt.points import Point, written
from benchmarks.hunt.tally import AGREES, DISAGREES, NARROW, OUT_OF_REACH
from benchmarks.hunt.truth import Reading
from symbolic.balls.evaluator import OutOfWork
from symbolic.printing import plain


@dataclass(frozen=True)
class Sample:
    """A point at which the derived form is right, so that code made from it must be right too."""

    point: Point
    reading: Reading
    form: ClosedForm


def compare_forms(case: Case, name: str) -> list[Sample]:
    samples = []
    for point in case.points:
        try:
            samples.append(_compare_at(case, name, point))
        except OutOfWork:
            case.tally.count("form", OUT_OF_REACH)
    return [sample for sample in samples if sample]


def _compare_at(case: Case, name: str, point: Point) -> Sample | None:
    model = case.paper.model
    form = ClosedForm(model.derived(name), {model[symbol]: value for symbol, value in point.items()})
    reading = case.truth.value(name, point, lambda quick: _outcome(form, quick) != DISAGREES)
    outcome = OUT_OF_REACH if reading is None else _outcome(form, reading)
    if reading is not None and outcome == DISAGREES:
        case.compared("form", False, _detail(name, point, reading, form))
    else:
        case.tally.count("form", outcome)
    return Sample(point, reading, form) if reading and outcome == AGREES else None


def _outcome(form: ClosedForm, reading: Reading) -> str:
    if math.isnan(reading.value):
        if form.guards_hold is False or math.isnan(form.direct) or form.lacks_a_part:
            return AGREES
    elif form.guards_hold is False:
        return NARROW
    elif reading.matches(form.value):
        return AGREES
    elif math.isnan(form.value) and form.is_implicit:
        return OUT_OF_REACH
    return OUT_OF_REACH if form.guards_hold is None else DISAGREES


def _detail(name: str, point: Point, reading: Reading, form: ClosedForm) -> str:
    guards = "; ".join(map(str, form.derived.guards)) or "nothing"
    return (
        f"at {written(point)}, {name} is {reading} and its derived form gives {form.value!r}\n"
        f"derived: {plain(form.derived.value)}\nneeds: {guards}"
    )
