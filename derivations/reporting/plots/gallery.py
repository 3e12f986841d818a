"""The plots of a report."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from derivations.reporting.content.blocks import Block, Paragraph, Picture
from derivations.reporting.plots.drawing import plot
from derivations.solving.workspace import Workspace
from symbolic.guarding import Failure, guarded
from symbolic.verdicts import Verdict

if TYPE_CHECKING:
    from derivations.auditing.results import AuditRecord

SECONDS_FOR_A_PLOT = 60
MOST_PRINTED_TRUNCATIONS = 3


def gallery(
    audit: AuditRecord, workspace: Workspace, progress: Callable[[int, int, str], None] | None = None
) -> list[Block]:
    """Each plot that the first example allows. One that it does not is named, with the reason."""
    paper = audit.paper
    if not paper.examples:
        return []
    wanted: dict[str, dict[str, Any]] = {"stock": {}}
    if paper.examples[0].objective:
        wanted |= {"cost": {}, "tornado": {}} | ({"truncation": {}} if paper.small else {})
    # A function of time has no one value at the example.
    approximate = [
        finding.claim.label
        for finding in audit.findings
        if finding.judgement.verdict == Verdict.APPROXIMATE
        and paper.examples[0].name in finding.errors
        and not finding.claim.further
    ]
    for place, label in enumerate(approximate[:MOST_PRINTED_TRUNCATIONS], 1):
        wanted[f"truncation-{place}"] = {"claim": label}
    pictures: list[Block] = []
    missing: list[Block] = []
    for done, (name, options) in enumerate(wanted.items()):
        kind = name.partition("-")[0]
        if progress:
            progress(done, len(wanted), f"{kind} plot")
        figure = guarded(partial(plot, workspace, kind, **options), SECONDS_FOR_A_PLOT)
        if isinstance(figure, Failure):
            subject = "".join(f" of {label}" for label in options.values())
            missing.append(Paragraph((f"There is no {kind} plot{subject}: {figure.reason}.",)))
        else:
            pictures.append(Picture(name, figure, figure.caption))
    return pictures + missing
