"""Checking a whole paper: every claim, then every printed figure."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from derivations.auditing.auditor import Auditor
from derivations.auditing.posing import pose
from derivations.auditing.results import AuditRecord, ExampleCheck, Figure, Finding, Truncation
from derivations.modelfile.contents import ModelFile
from derivations.modelfile.examples import Example
from derivations.solving.indexed import split_name
from derivations.workers import Task, Workers
from symbolic.balls import enclose
from symbolic.errors import InputError, SeveralErrors
from symbolic.guarding import Failure, or_else
from symbolic.judging import SECONDS
from symbolic.stack import with_roomy_stack
from symbolic.verdicts import Judgement, Verdict

Progress = Callable[[int, int, str], None]


@with_roomy_stack
def audit(
    paper: ModelFile,
    seconds: float = SECONDS,
    progress: Progress | None = None,
    jobs: int | None = 1,
    announce: Callable[[Finding], None] | None = None,
) -> AuditRecord:
    """`seconds` limits each claim. `progress` is told how many are done, of how many, and which is next.

    `announce` gets each finding as it is reached, in the file's order, and as yet without its `errors`.
    """
    auditor = Auditor(paper, seconds)
    progress = progress or (lambda *state: None)
    size = len(paper.claims) + sum(1 + len(example.rows) for example in paper.examples)
    with Workers(auditor, jobs, size) as workers:
        comparisons = [_Comparison(example, workers) for example in paper.examples]
        _check_input(auditor, workers, progress)
        findings = []
        for finding in _findings(paper, workers, progress):
            findings.append(finding)
            if announce:
                announce(finding)
        truncations = list(_truncations(findings))
        for done, comparison in enumerate(comparisons):
            progress(done, len(comparisons), comparison.example.label)
            comparison.explain(truncations)
        examples = tuple(comparison.result() for comparison in comparisons)
    return AuditRecord(paper, tuple(_with_errors(f, examples, seconds) for f in findings), examples)


def _check_input(auditor: Auditor, workers: Workers, progress: Progress) -> None:
    """This is done here, so that each entry is derived once and the claims' workers inherit it."""
    claims = auditor.paper.claims

    def before(number: int) -> None:
        workers.tend()
        progress(number, len(claims), f"deriving {claims[number].label}")

    errors: list[InputError] = []
    auditor.posed = pose(auditor.workspace, auditor.seconds, errors, before)
    if errors:
        raise SeveralErrors(errors)


def _findings(paper: ModelFile, workers: Workers, progress: Progress) -> Iterator[Finding]:
    tasks = [workers.submit(Auditor.judgement, number) for number in range(len(paper.claims))]
    wrong_formulas: list[tuple[int, int]] = []
    for number, (claim, task) in enumerate(zip(paper.claims, tasks, strict=True)):
        progress(number, len(tasks), claim.label)
        judgement = workers.result(task)
        if isinstance(judgement, Failure):
            judgement = Judgement(Verdict.UNDECIDED, judgement.reason, notation=claim.model.notation)
        finding = Finding(claim, judgement)
        if judgement.verdict is Verdict.REFUTED:
            row = (number, (judgement.row or 1) - 1)
            if wrong_formulas and finding.row.says.tree.kind == "relation":
                source = workers.result(workers.submit(Auditor.inherits, [*wrong_formulas, row]))
                finding = replace(finding, inherits="" if isinstance(source, Failure) else source)
            if judgement.sides:
                wrong_formulas.append(row)
        yield finding


class _Comparison:
    """The tasks of one example, which need no claim until a printed optimum is to be explained."""

    def __init__(self, example: Example, workers: Workers) -> None:
        self.example, self.workers = example, workers
        self.own = self._submit(Auditor.example)
        self.rows = [self._submit(Auditor.row, number) for number in range(len(example.rows))]
        self.misprint: Task | None = None

    def _submit(self, work: Callable[..., object], *arguments: object) -> Task:
        return self.workers.submit(work, self.example.name, *arguments, kind="example")

    def explain(self, truncations: Sequence[Truncation]) -> None:
        check = self.workers.result(self.own)
        if isinstance(check, Failure) or not check.solution:
            return
        differing = {split_name(figure.name)[0] for figure in check.figures if figure.verdict == "differs"}
        if differing & self.example.over.keys():
            self.misprint = self._submit(Auditor.misprint, check.solution, truncations)

    def result(self) -> ExampleCheck:
        example, check = self.example, self.workers.result(self.own)
        if isinstance(check, Failure):
            lost = tuple(Figure.undecided(printed, check.reason) for printed in example.printed)
            check = ExampleCheck(example.name, example.about, lost, None, {}, check.reason)
        figures = list(check.figures)
        for row, task in zip(example.rows, self.rows, strict=True):
            found = self.workers.result(task)
            if isinstance(found, Failure):
                found = [Figure.undecided(printed, found.reason, row.name) for printed in row.printed]
            figures += found
        misprint = self.misprint and self.workers.result(self.misprint)
        if isinstance(misprint, Failure):
            misprint = None
        return replace(check, figures=tuple(figures), printed_optimum=misprint)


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
