"""Whether a copy of a bundled model file still says what a paper's own algorithm takes for granted."""

from __future__ import annotations

from derivations.files.text import read_text
from derivations.modelfile.bundled import bundled_papers
from derivations.modelfile.definitions import definitions
from derivations.modelfile.tables import parse_toml
from symbolic.model import Declaration, Entry, Model


def is_as_bundled(model: Model, paper: str, *names: str) -> bool:
    """Whether these names, and all that they depend on, are stated as in the bundled file."""
    symbols, entries = definitions(parse_toml(read_text(bundled_papers()[paper]), paper))
    original = {s.name: _meaning(s) for s in symbols} | {e.name: _meaning(e) for e in entries}
    stated = model.symbols | model.entries
    return all(
        name in stated and _meaning(stated[name]) == original.get(name)
        for name in {*names, *model.depends_on(*names)}
    )


def _meaning(head: Declaration | Entry) -> tuple[object, ...]:
    what = (head.kind, head.texts) if isinstance(head, Entry) else head.domain
    return head.arguments, head.indexed, what
