"""The plots of a report."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from derivations.auditing.results import AuditRecord
from derivations.reporting.content.blocks import Block, Paragraph, Picture
from derivations.reporting.plots.drawing import Request, plot
from derivations.solving.workspace import Workspace
from symbolic.guarding import Failure, guarded
from symbolic.verdicts import Verdict

SECONDS_FOR_A_PLOT = 60
MOST_PRINTED_TRUNCATIONS = 3


def gallery(
    audit: AuditRecord, workspace: Workspace, progress: Callable[[int, int, str], None] | None = None
) -> list[Block]:
    """Each plot that the first example allows. One that it does not is named, with the reason."""
    paper = audit.paper
    if not paper.examples:
        return []
    kinds = ["stock"]
    if paper.examples[0].objective:
        kinds += ["cost", "tornado", "truncation"] if paper.small else ["cost", "tornado"]
    wanted = {kind: Request(kind) for kind in kinds}
    # A function of time has no one value at the example.
    approximate = [
        finding.claim.label
        for finding in audit.findings
        if finding.judgement.verdict == Verdict.APPROXIMATE
        and paper.examples[0].name in finding.errors
        and not finding.claim.further
    ]
    for place, label in enumerate(approximate[:MOST_PRINTED_TRUNCATIONS], 1):
        wanted[f"truncation-{place}"] = Request("truncation", claim=label)
    pictures: list[Block] = []
    missing: list[Block] = []
    for done, (name, request) in enumerate(wanted.items()):
        if progress:
            progress(done, len(wanted), f"{request.kind} plot")
        figure = guarded(partial(plot, workspace, request), SECONDS_FOR_A_PLOT)
        if isinstance(figure, Failure):
            subject = f" of {request.claim}" if request.claim else ""
            missing.append(Paragraph((f"There is no {request.kind} plot{subject}: {figure.reason}.",)))
        else:
            pictures.append(Picture(name, figure, figure.caption))
    return pictures + missing
