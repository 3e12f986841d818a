"""`stockproof check` and `stockproof prove`."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from derivations.cli.progress import showing_progress
from derivations.cli.shared import FAULT_FOUND, JobsOption, JsonOption, ModelArgument, console, print_json
from symbolic.errors import InputError, SeveralErrors

if TYPE_CHECKING:
    from derivations.auditing.results import AuditRecord, Finding
    from derivations.modelfile.contents import ModelFile
    from derivations.reporting.content.blocks import Block
    from derivations.reporting.content.readings import Reading

LONGEST_LIMIT = 86_400
# How long --reading looks for the errors that only deriving shows.
QUICK_LOOK_SECONDS = 3.0

TimeOption = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="The most time to spend on one claim.")
]
ReadingOption = Annotated[
    bool, typer.Option("--reading", help="Show how each formula was read, and judge nothing.")
]


def register(app: typer.Typer) -> None:
    app.command("check")(check)
    # A claim may well start with a minus sign.
    app.command("prove", context_settings={"ignore_unknown_options": True})(prove)


def check(
    model: ModelArgument,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report: FILE.html or FILE.tex.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="Check just this claim. May be repeated.")
    ] = None,
    proofs: Annotated[bool, typer.Option("--proofs", help="Show each proof too.")] = False,
    reading: ReadingOption = False,
    time_limit: TimeOption = None,
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Judge each claim and printed figure of a paper."""
    from derivations.api.loading import load_what_reads
    from derivations.auditing.posing import pose
    from derivations.reporting import reports
    from derivations.reporting.content import readings
    from symbolic.guarding import guarded

    seconds = _seconds(time_limit)
    paper, errors = load_what_reads(model)
    if only and not errors:
        paper = replace(paper, claims=paper.claims_labelled(only), examples=())
    can_be_shown = reading and not errors
    if errors or reading:
        guarded(lambda: pose(paper.workspace, seconds, errors), QUICK_LOOK_SECONDS if reading else math.inf)
    # A misreading may be the cause of an error, so the readings come first.
    if can_be_shown and not (errors and as_json):
        _show_readings(readings.of_claims(paper.claims) if only else readings.of_paper(paper), as_json)
    if errors:
        raise SeveralErrors(errors)
    if reading:
        return
    if report:
        reports.check_path(report, paper)
    result = _audited(paper, seconds, jobs, proofs, as_json)
    if report:
        options = [word for label in only or () for word in ("--only", label)]
        options += ["--time-limit", f"{time_limit:g}"] if time_limit else []
        command = shlex.join(["stockproof", "check", model, *options, "--report", report.name])
        with showing_progress() as progress:
            reports.write_report(result, paper.workspace, report, command, progress)
    if as_json:
        print_json(result.as_json())
    elif report:
        print(f"wrote {report}")
    if result.has_fault:
        raise typer.Exit(FAULT_FOUND)


def _audited(paper: ModelFile, seconds: float, jobs: int | None, proofs: bool, quietly: bool) -> AuditRecord:
    """Unless it is done `quietly`, each verdict is printed as it is reached, and the details at the end."""
    from derivations.auditing.audit import audit
    from derivations.reporting.content import audits
    from derivations.reporting.content.blocks import Heading

    def announce(finding: Finding) -> None:
        progress.wipe()
        line = audits.verdicts(paper, [finding])
        _show([Heading(paper.title), line] if finding.claim is paper.claims[0] else [line])

    with showing_progress() as progress:
        result = audit(paper, seconds, progress, jobs, None if quietly else announce)
    if not quietly:
        if not paper.claims:
            _show([Heading(paper.title)])
        print()
        _show(audits.details(result, proofs))
    return result


def prove(
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help='Such as "exp(x) > 1 + x", plain or LaTeX.')],
    assume: Annotated[
        list[str] | None, typer.Option(metavar="A", help='Assume this, such as "P > D".')
    ] = None,
    real: Annotated[list[str] | None, typer.Option(metavar="X", help="X may be zero or negative.")] = None,
    integer: Annotated[list[str] | None, typer.Option(metavar="N", help="N is an integer.")] = None,
    small: Annotated[
        list[str] | None, typer.Option(metavar="X", help="Series may be truncated in X.")
    ] = None,
    as_latex: Annotated[bool, typer.Option("--latex", help="Print a proof as a LaTeX lemma.")] = False,
    reading: ReadingOption = False,
    time_limit: TimeOption = None,
    as_json: JsonOption = False,
) -> None:
    """Judge one claim, with no file. Each name is a positive symbol unless --real."""
    from derivations.auditing.results import Finding
    from derivations.reporting.content import claims, findings, readings
    from derivations.reporting.formats import tex
    from symbolic.judging import free_claim, judge
    from symbolic.verdicts import Verdict

    seconds = _seconds(time_limit)
    stated = free_claim(claim, assume or (), real or (), integer or (), small or ())
    if reading:
        _show_readings(readings.of_claims([stated]), as_json)
        return
    with showing_progress() as progress:
        progress(0, 1, "judging the claim")
        finding = Finding(stated, judge(stated, seconds=seconds))
    verdict = finding.judgement.verdict
    lemma = (
        tex.fragment([claims.lemma(stated, finding.judgement)])
        if as_latex and verdict == Verdict.PROVED
        else ""
    )
    if as_json:
        print_json(finding.as_json() | {"label": stated.label or claim} | ({"latex": lemma} if lemma else {}))
    elif lemma:
        print(lemma)
    else:
        _show([findings.card(1, finding, heading="claim")])
    if verdict.is_fault:
        raise typer.Exit(FAULT_FOUND)


def _seconds(seconds: float | None) -> float:
    from symbolic.judging import SECONDS

    if seconds is not None and not 0 < seconds <= LONGEST_LIMIT:
        remedy = f"Give a number of seconds above 0 and up to {LONGEST_LIMIT:,}."
        raise InputError(f"{seconds:g} is not a time limit", remedy, place="--time-limit")
    return seconds or SECONDS


def _show(blocks: Iterable[Block]) -> None:
    from derivations.reporting.formats.terminal import render

    console().print(render(blocks))


def _show_readings(found: list[Reading], as_json: bool) -> None:
    from derivations.reporting.content import readings

    if as_json:
        print_json({"readings": [asdict(reading) for reading in found]})
    else:
        _show(readings.blocks(found))
