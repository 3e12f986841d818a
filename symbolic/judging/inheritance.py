"""Tracing a wrong formula to the earlier wrong formula that it follows from."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from symbolic.errors import InputError
from symbolic.judging.judge import limited
from symbolic.judging.trial import Trial
from symbolic.model import Entry, Model
from symbolic.printing import plain
from symbolic.statement import Claim
from symbolic.verdicts import Verdict


def source_of_fault(claim: Claim, earlier: Sequence[Claim], seconds: float) -> str:
    """The label of the earlier refuted claim, or claims, whose printed formula would make this one hold."""
    names = claim.says.tree.free_names()
    reached = names | claim.model.depends_on(*names)
    sources = [(other, entry) for other in earlier if (entry := _as_entry(other)) and entry.name in reached]
    groups = [[source] for source in sources]
    if len(sources) > 1:
        groups.append(sources)
    for group in groups:
        with suppress(InputError):
            trial = Trial(replace(claim, model=_believing(claim.model, group)), seconds, briefly=True)
            if limited(seconds, trial.verdict).verdict in (Verdict.PROVED, Verdict.APPROXIMATE):
                return " and ".join(other.label for other, _ in group)
    return ""


def _as_entry(claim: Claim) -> Entry | None:
    """A claim such as `I(t) = ...` as a new definition of its entry, by its last side."""
    tree = claim.says.tree
    head = tree.args[0]
    entry = claim.model.entries.get(head.text) if head.kind in ("name", "call", "index") else None
    arguments = tuple(
        arg.text for arg in head.args if arg.kind == "name" and arg.text not in claim.model.entries
    )
    if entry is None or set(tree.text.split()) - {"=", "~"} or len(set(arguments)) != len(head.args):
        return None
    return replace(
        entry, arguments=arguments, kind="is", texts={"is": plain(tree.args[-1], claim.model.notation)}
    )


def _believing(model: Model, sources: Sequence[tuple[Claim, Entry]]) -> Model:
    own = [
        symbol for other, _ in sources for name, symbol in other.model.symbols.items() if name not in model
    ]
    variant = model.variant(own, [entry for _, entry in sources])
    variant.validate()
    return variant
