"""A whole audit, as the terminal shows it and as a report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import TYPE_CHECKING

from derivations.modelfile.contents import ModelFile
from derivations.modelfile.examples import example_label
from derivations.reporting.content import examples, findings
from derivations.reporting.content.blocks import (
    Badge,
    Block,
    Command,
    Document,
    Heading,
    Link,
    Paragraph,
    Table,
    Text,
)
from derivations.reporting.content.claims import scope
from symbolic.verdicts import Verdict

if TYPE_CHECKING:
    from derivations.auditing.results import AuditRecord, ExampleCheck, Finding

MOST_FIGURES_NAMED = 4
MEANINGS = {
    Verdict.PROVED: "An exact argument covers the whole domain, or the part that is stated with it.",
    Verdict.SUPPORTED: "There is no proof, but it held at many points, at 50 digits or more.",
    Verdict.APPROXIMATE: "The sides differ, but one is a truncated series of the other.",
    Verdict.REFUTED: "It is false at the witness, which is certified with error bounds.",
    Verdict.UNDECIDED: "None of these was reached, for the reason given.",
}


def summary(audit: AuditRecord) -> Text:
    figures = [figure for check in audit.examples for figure in check.figures]
    return (*findings.tally(audit.findings), *((" ", *examples.tally(figures)) if figures else ()))


def for_terminal(audit: AuditRecord, proofs: bool = False) -> Iterator[Block]:
    """A verdict for each claim, then each fault and truncation in full, then the examples."""
    yield Heading(audit.paper.title)
    if audit.findings:
        yield verdicts(audit.paper, audit.findings)
    yield from details(audit, proofs)


def verdicts(paper: ModelFile, judged: Sequence[Finding]) -> Table:
    """Its columns are as wide as any claim may need, so that it can be printed a line at a time."""
    widths = (max(len(claim.label) for claim in paper.claims), max(map(len, Verdict)), 0)
    return Table("lll", (), tuple(map(_line, judged)), least_widths=widths)


def details(audit: AuditRecord, proofs: bool) -> Iterator[Block]:
    for place, finding in enumerate(audit.findings, 1):
        if finding.judgement.verdict != Verdict.SUPPORTED and (
            proofs or finding.judgement.verdict != Verdict.PROVED
        ):
            yield findings.card(place, finding)
    for check in audit.examples:
        if check.figures or check.solution or check.problem:
            yield from examples.example_blocks(check, whole_tables=False)
    if quietly := findings.unconfirmed(audit.findings):
        yield Paragraph(quietly)
    yield Paragraph(summary(audit))


def _line(finding: Finding) -> tuple[Text, ...]:
    """A verdict with its conditions fills the row, and so has no cell after it."""
    judgement = finding.judgement
    label, verdict = (finding.claim.label,), (Badge(judgement.verdict),)
    if judgement.where:
        return label, (*verdict, ", where ", *scope(judgement))
    return label, verdict, (findings.gist(finding),)


def report(audit: AuditRecord, plots: Sequence[Block], command: str) -> Document:
    blocks: list[Block] = [Heading("Findings"), Paragraph(summary(audit)), *_findings(audit)]
    for place, finding in enumerate(audit.findings, 1):
        if where := scope(finding.judgement):
            said = (" is ", Badge(finding.judgement.verdict), ", where ", *where, ".")
            blocks.append(Paragraph((Link(finding.claim.label, place), *said)))
    if quietly := findings.unconfirmed(audit.findings):
        blocks.append(Paragraph(quietly))
    if audit.findings:
        blocks += [Heading("Claims"), *(findings.card(i, f) for i, f in enumerate(audit.findings, 1))]
    if checks := [check for check in audit.examples if check.figures or check.solution or check.problem]:
        blocks.append(Heading("Examples and tables"))
        blocks += [block for check in checks for block in examples.example_blocks(check, whole_tables=True)]
    if plots:
        blocks += [Heading("Plots"), *plots]
    meanings = tuple(((Badge(verdict),), (meaning,)) for verdict, meaning in MEANINGS.items())
    blocks += [
        Heading("Method"),
        Paragraph((
            "Each claim is compared with what follows from the first principles in the model file. "
            "A printed figure matches if it lies within one unit of its last place.",
        )),
        Table("ll", (("verdict",), ("meaning",)), meanings),
        Paragraph((f"To reproduce this report with stockproof {version('stockproof')}:",)),
        Command(command),
    ]  # fmt: skip
    return Document("Audit", audit.paper.title, audit.paper.source, tuple(blocks))


def _findings(audit: AuditRecord) -> Iterator[Block]:
    """Faults first, then whatever else falls short of a proof."""
    ranks = [Verdict.REFUTED, Verdict.UNDECIDED, Verdict.APPROXIMATE, Verdict.SUPPORTED]
    ranked: list[list[tuple[Text, ...]]] = [
        [
            ((Link(f.claim.label, place),), (Badge(verdict),), (findings.gist(f),))
            for place, f in enumerate(audit.findings, 1)
            if f.judgement.verdict == verdict
        ]
        for verdict in ranks
    ]
    differing = [_example_fault(check) for check in audit.examples if check.has_fault]
    if rows := (*ranked[0], *ranked[1], *differing, *ranked[2], *ranked[3]):
        yield Table("lll", (("where",), ("verdict",), ("finding",)), rows)
    else:
        yield Paragraph(("No fault was found.",))


def _example_fault(check: ExampleCheck) -> tuple[Text, ...]:
    differing = [figure for figure in check.figures if figure.verdict == "differs"]
    named = []
    for figure in differing:
        row = f" in row {figure.row}" if figure.row else ""
        named.append(f"{figure.name}{row} is {figure.shown}, not {figure.printed}")
    if not differing:
        words = check.problem or examples.faults(check)[0].problem
    elif len(named) > MOST_FIGURES_NAMED:
        words = f"{len(named)} of {len(check.figures)} figures, such as: {named[0]}"
    else:
        words = "; ".join(named)
    return (
        (example_label(check.name, "Example"),),
        (Badge("differs" if differing else "undecided"),),
        (words,),
    )
