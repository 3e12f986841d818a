"""What is said of one judged claim."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import sympy as sp

from derivations.reporting.blocks import (
    Badge,
    Block,
    Card,
    Field,
    Math,
    Text,
    by_cases,
    counted,
    listed,
    proof,
    relation,
)
from derivations.reporting.claims import stated, worded
from derivations.reporting.entries import Form, regenerate_tree
from derivations.reporting.numbers import percent, shown
from symbolic.errors import InputError
from symbolic.printing import to_tree
from symbolic.reading import Node, Notation
from symbolic.reading.tree import number
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict, decimal

if TYPE_CHECKING:
    from derivations.audit import Finding

ORDERS = {0: "zeroth", 1: "first", 2: "second", 3: "third"}


def tally(findings: Sequence[Finding]) -> Text:
    counts = Counter(finding.judgement.verdict for finding in findings)
    parts = ((Badge(verdict, f"{counts[verdict]} {verdict}"),) for verdict in Verdict if counts[verdict])
    return (f"{counted(len(findings), 'claim')}: ", *listed(parts), ".") if findings else ("No claims.",)


def gist(finding: Finding) -> str:
    """What a reader most needs to know beyond the verdict, in one line."""
    judgement = finding.judgement
    if finding.inherits:
        return f"inherits the fault of {finding.inherits}"
    if judgement.verdict == Verdict.APPROXIMATE:
        return _truncation(judgement)
    if judgement.repair:
        return f"repair: {judgement.repair.change}"
    return judgement.reason


def card(place: int, finding: Finding, heading: str = "printed") -> Card:
    claim = finding.claim
    note = [Field("note", (claim.about,))] if claim.about else []
    blocks = (Field(heading, stated(claim)), *note, *_evidence(finding))
    return Card(place, claim.label, finding.judgement.verdict, blocks)


def _evidence(finding: Finding) -> Iterator[Block]:
    claim, judgement = finding.claim, finding.judgement
    notation = claim.model.notation
    if judgement.verdict == Verdict.PROVED:
        yield from [proof(judgement.steps, judgement.notation)] * bool(judgement.steps)
        return
    if judgement.sides:
        label = "exact" if judgement.verdict == Verdict.APPROXIMATE else "right"
        yield Field(label, _right_formula(claim, judgement))
    if judgement.verdict == Verdict.APPROXIMATE:
        yield from _truncation_fields(finding)
    elif judgement.reason:
        yield Field("why", (judgement.reason,))
    if judgement.witness:
        yield Field("witness", listed(_assignment(x, v, notation) for x, v in judgement.witness.items()))
    if judgement.values:
        yield Field("values", (_values(judgement.values),))
    if judgement.repair:
        yield Field("repair", worded(judgement.repair.tree, notation))
        caveat = "" if judgement.repair.verdict == Verdict.PROVED else "; that makes it a true truncation"
        yield Field("change", (judgement.repair.change + caveat,))
    if finding.inherits:
        yield Field("inherits", (f"the fault of {finding.inherits}, from which it follows exactly",))
    if judgement.hint:
        yield Field("hint", (judgement.hint,))


def _truncation(judgement: Judgement) -> str:
    order = judgement.order or 0
    return f"a truncation at {ORDERS[order]} order" if order in ORDERS else f"a truncation at order {order}"


def _truncation_fields(finding: Finding) -> Iterator[Field]:
    judgement = finding.judgement
    yield Field("order", (f"{judgement.order}" + f": {judgement.reason}" * bool(judgement.reason),))
    if judgement.dropped is not None:
        yield Field("drops", (Math.of(judgement.dropped, judgement.notation),))
    if finding.errors:
        errors = (f"{percent(error)} in example {name}" for name, error in finding.errors.items())
        yield Field("error", ("; ".join(errors),))


def _right_formula(claim: Claim, judgement: Judgement) -> Text:
    """The derived value, in the names that the printed formula uses, so that the two can be compared."""
    assert judgement.sides
    model, sides = claim.model, claim.says.tree.args
    value = to_tree(judgement.sides[0], judgement.notation)
    head, printed = sides[0], sides[judgement.link or 1]
    if head.kind not in ("name", "call", "index") and printed.kind in ("name", "call", "index"):
        head, printed = printed, head
    if head.free_names() & model.entries.keys():
        kept = tuple(sorted((printed.free_names() - {head.text}) & model.entries.keys()))
        try:
            value = regenerate_tree(model, head, Form(expand=True, keep=kept)).value or value
        except InputError:
            pass  # The claim's own assumptions were needed to derive it, and the judgement has that value.
    return by_cases(Math(relation("=", head, value), model.notation))


def _assignment(symbol: str, value: sp.Rational, notation: Notation) -> Text:
    text = decimal(abs(value))
    amount = Node("div", "", tuple(map(number, text.split("/")))) if "/" in text else number(text)
    amount = Node("neg", "", (amount,)) if value < 0 else amount
    if symbol.isidentifier():
        return (Math(relation("=", Node("name", symbol), amount), notation),)
    return (f"{symbol} = {decimal(value)}",)


def _values(values: Sequence[tuple[str, sp.Float]]) -> str:
    """With as many digits as it takes to tell them apart."""
    distinct = len({value for _, value in values})
    digits = next((n for n in range(8, 40) if len({shown(v, n) for _, v in values}) == distinct), 8)
    return "; ".join(f"{name}: {shown(value, digits)}" for name, value in values)
