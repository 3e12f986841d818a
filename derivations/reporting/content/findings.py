"""What is said of one judged claim."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import sympy as sp

from derivations.modelfile.examples import example_label
from derivations.reporting.content.blocks import (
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
from derivations.reporting.content.claims import scope, stated, worded
from derivations.reporting.content.entries import Form, regenerate, regenerate_tree
from derivations.reporting.content.naming import CALCULUS
from derivations.reporting.content.numbers import percent, shown
from symbolic.guarding import Failure, guarded, or_else
from symbolic.printing import to_tree
from symbolic.printing.authored import IMPLICIT
from symbolic.reading import Node, Notation
from symbolic.reading.tree import EXTREMES, number
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict, decimal

if TYPE_CHECKING:
    from derivations.auditing.results import Finding

SIDES = {"left": "left side", "right": "right side"}
ORDERS = {0: "zeroth", 1: "first", 2: "second", 3: "third"}


def tally(findings: Sequence[Finding]) -> Text:
    counts = Counter(finding.judgement.verdict for finding in findings)
    parts = ((Badge(verdict, f"{counts[verdict]} {verdict}"),) for verdict in Verdict if counts[verdict])
    return (f"{counted(len(findings), 'claim')}: ", *listed(parts), ".") if findings else ("No claims.",)


def unconfirmed(findings: Sequence[Finding]) -> Text:
    labels = [finding.claim.label for finding in findings if finding.judgement.confirmed is False]
    return (f"Not confirmed by the second evaluator: {'; '.join(labels)}.",) if labels else ()


def gist(finding: Finding) -> str:
    """What a reader most needs to know beyond the verdict, in one line."""
    judgement = finding.judgement
    row = f"row {judgement.row}: " if judgement.row else ""
    if finding.inherits:
        return f"{row}inherits the fault of {finding.inherits}"
    if judgement.verdict == Verdict.APPROXIMATE:
        return row + _truncation(judgement)
    if judgement.repair:
        return f"{row}repair: {judgement.repair.change}"
    return row + judgement.reason


def card(place: int, finding: Finding, heading: str = "printed") -> Card:
    claim, judgement = finding.claim, finding.judgement
    blocks: list[Block] = [Field(heading, stated(claim))]
    if claim.about:
        blocks.append(Field("note", (claim.about,)))
    evidence = guarded(lambda: list(_evidence(finding)))
    if isinstance(evidence, Failure):
        evidence = [Field("why", (line,)) for line in str(judgement).splitlines()]
    blocks += evidence
    if judgement.confirmed is False:
        blocks.append(Field("note", ("the second evaluator could not reach this verdict to confirm it",)))
    return Card(place, claim.label, judgement.verdict, tuple(blocks), scope(judgement))


def _evidence(finding: Finding) -> Iterator[Block]:
    claim, judgement = finding.row, finding.judgement
    notation = claim.model.notation
    if judgement.verdict == Verdict.PROVED:
        if judgement.steps:
            yield proof(judgement.steps, judgement.notation)
        return
    if judgement.row:
        yield Field("row", (f"this is the verdict on number {judgement.row} of {len(finding.claim.rows)}",))
    if judgement.link and (links := len(claim.says.tree.args) - 1) > 1:
        yield Field("link", (f"number {judgement.link} of the chain's {links} does not hold",))
    if right := _right_formula(claim, judgement):
        yield Field("exact" if judgement.verdict == Verdict.APPROXIMATE else "right", right)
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
    reason = f": {judgement.reason}" if judgement.reason else ""
    yield Field("order", (f"{judgement.order}{reason}",))
    if judgement.dropped is not None:
        yield Field("dropped", (Math.of(judgement.dropped, judgement.notation), " and beyond"))
    if finding.errors:
        errors = (f"{percent(error)} in {example_label(name)}" for name, error in finding.errors.items())
        yield Field("error", ("; ".join(errors),))


def _right_formula(claim: Claim, judgement: Judgement) -> Text:
    """What the printed side should be, in the names that it uses, so that the two can be compared."""
    if not judgement.sides or not judgement.places:
        return ()
    model = claim.model
    exact, printed = (claim.says.tree.args[place] for place in judgement.places)
    worked_out = any(node.is_builtin(*CALCULUS, *EXTREMES) for node in exact.walk())
    if not worked_out and not exact.free_names() & model.entries.keys():
        return ()  # The claim itself shows that side in full.
    value = to_tree(judgement.right, judgement.notation)
    kept = tuple(sorted((printed.free_names() - {exact.text}) & model.entries.keys()))
    # The claim's own assumptions may be needed to derive it, and then the judgement's value stands.
    named = or_else(None, lambda: regenerate_tree(model, exact, Form(expand=True, keep=kept)).value)
    if named:
        value = min(named, value, key=lambda tree: sum(1 for _ in tree.walk()))
    if exact.kind == "name" and any(node.is_builtin(*IMPLICIT.values()) for node in value.walk()):
        # With no closed form, the definition says more than the nest of roots that it unfolds to.
        return listed(
            (Math(tree, model.notation),) for tree in regenerate(model, exact.text, Form()).equations
        )
    if not Math(exact, model.notation).fits_in_line:
        return (Math(value, model.notation),)
    return by_cases(Math(relation("=", exact, value), model.notation))


def _assignment(symbol: str, value: sp.Expr, notation: Notation) -> Text:
    if not symbol.isidentifier():
        return (f"{symbol} = {decimal(value)}",)
    amount = to_tree(value, notation)
    if value.is_Rational and "." in decimal(value):
        size = number(decimal(abs(value)))
        amount = Node("neg", "", (size,)) if value < 0 else size
    return (Math(relation("=", Node("name", symbol), amount), notation),)


def _values(values: Sequence[tuple[str, sp.Float]]) -> str:
    """With as many digits as it takes to tell them apart."""
    distinct = len({value for _, value in values})
    digits = next((n for n in range(8, 40) if len({shown(v, n) for _, v in values}) == distinct), 8)
    return "; ".join(f"{SIDES.get(name, name)}: {shown(value, digits)}" for name, value in values)
