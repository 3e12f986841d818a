"""Checking a whole paper: every claim, then every printed figure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from derivations.auditing.figures import ExampleCheck, Truncation, compare_examples
from derivations.auditing.posing import Progress, pose
from derivations.auditing.results import AuditRecord, Finding
from derivations.solving.workspace import Workspace
from symbolic.balls import enclose
from symbolic.confirming import Samples
from symbolic.errors import InputError, SeveralErrors
from symbolic.guarding import or_else
from symbolic.judging import SECONDS
from symbolic.judging.inheritance import source_of_fault
from symbolic.verdicts import Verdict


def audit(workspace: Workspace, seconds: float = SECONDS, progress: Progress | None = None) -> AuditRecord:
    """`seconds` limits each claim. `progress` is told how many are done, of how many, and which is next."""
    errors: list[InputError] = []
    claims = pose(workspace, seconds, errors, progress)
    if errors:
        raise SeveralErrors(errors)
    findings: list[Finding] = []
    samples = Samples()
    for done, posed in enumerate(claims):
        if progress:
            progress(done, len(claims), posed.claim.label)
        findings.append(_traced(Finding(posed.claim, posed.judgement(samples)), findings, seconds))
    examples = compare_examples(workspace, list(_truncations(findings)), progress)
    return AuditRecord(
        workspace.paper, tuple(_with_errors(finding, examples, seconds) for finding in findings), examples
    )


def _traced(finding: Finding, earlier: Sequence[Finding], seconds: float) -> Finding:
    if finding.judgement.verdict is not Verdict.REFUTED or finding.row.says.tree.kind != "relation":
        return finding
    wrong = [f.row for f in earlier if f.judgement.verdict is Verdict.REFUTED and f.judgement.sides]
    return replace(finding, inherits=or_else("", partial(source_of_fault, finding.row, wrong, seconds)))


def _truncations(findings: Sequence[Finding]) -> Iterator[Truncation]:
    for finding in findings:
        judgement, first = finding.judgement, finding.row.says.tree.args[0]
        if judgement.sides and (judgement.verdict is Verdict.APPROXIMATE or judgement.hint):
            yield Truncation(
                finding.claim.label, *judgement.sides, first.text if first.kind == "name" else ""
            )


def _with_errors(finding: Finding, examples: Sequence[ExampleCheck], seconds: float) -> Finding:
    if finding.judgement.verdict is not Verdict.APPROXIMATE or not finding.judgement.sides:
        return finding
    exact, printed = finding.judgement.sides
    errors = {
        example.name: or_else(None, partial(_relative_error, exact, printed, example), seconds)
        for example in examples
    }
    return replace(finding, errors={name: error for name, error in errors.items() if error is not None})


def _relative_error(exact: sp.Expr, printed: sp.Expr, example: ExampleCheck) -> float | None:
    """None where the example leaves a symbol of the claim without a value."""
    values = {symbol.name: value for symbol, value in example.point.items()}
    point = {symbol: values.get(symbol.name) for symbol in exact.free_symbols | printed.free_symbols}
    if None in point.values():
        return None
    error = enclose((printed - exact) / exact, point, bits=20, estimate=True)
    return float(error) if error.is_finite() else None
