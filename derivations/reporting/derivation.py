"""What `latex` prints: some entries, some proofs, or the whole derivation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from derivations.reporting.blocks import (
    Block,
    Display,
    Document,
    Heading,
    Math,
    Paragraph,
    Table,
    Text,
    by_cases,
    listed,
    relation,
    sentence,
)
from derivations.reporting.entries import Form, Regenerated, head_of, regenerate
from symbolic.model import Model

if TYPE_CHECKING:
    from derivations.paper import Paper


def entry_blocks(model: Model, found: Regenerated, steps: bool) -> Iterator[Block]:
    notation = model.notation
    if not steps:
        yield from (Display(Math(tree, notation)) for tree in found.equations)
        return
    entry = model.entries.get(found.name)
    if entry and entry.about:
        yield Paragraph((entry.about[:1].upper() + entry.about[1:].rstrip(".") + ":",))
    is_written = entry is None or entry.kind in ("is", "cases")
    result = Math(found.equations[0], notation)
    conclusion = by_cases(result) if found.value else ()
    if is_written and len(conclusion) == 1 and found.operator == "=" and len(found.steps) < 2:
        # One step is plain from the two ends of the chain.
        sides = found.stated[0].args if entry else found.stated
        yield Display(Math(relation("=", *sides, result.tree.args[1]), notation))
        return
    yield from (Display(Math(tree, notation)) for tree in found.stated)
    said = [sentence(step, notation) for step in found.steps]
    if conclusion and not any(result in text for text in said):
        said.append(("So ", *conclusion, "."))
    if said:
        yield Paragraph(tuple(run for text in said for run in (*text, " ")))


def document(paper: Paper, blocks: Sequence[Block]) -> Document:
    return Document("Derivation", paper.title, paper.source, tuple(blocks))


def whole(paper: Paper, form: Form) -> Document:
    """The notation and assumptions, then every entry with its steps, each after those that it uses."""
    model = paper.model
    blocks: list[Block] = [Heading("Notation"), _notation(model)]
    conditions = [model.read(text) for text in model.assume]
    assumed = [(Math(tree, model.notation),) for f in conditions for tree in (f.tree, *f.ranges)]
    if assumed:
        blocks.append(Paragraph(("Throughout, ", *listed(assumed, " and "), ".")))
    blocks.append(Heading("Derivation"))
    for name in in_order(model):
        blocks += entry_blocks(model, regenerate(model, name, form), steps=True)
    return document(paper, blocks)


def in_order(model: Model) -> list[str]:
    """The file's order, except that an entry waits for one that it needs and that does not need it."""
    done: dict[str, None] = {}
    needs = {name: model.depends_on(name) for name in model.entries}
    for name in model.entries:
        earlier = [n for n in model.entries if n in needs[name] and name not in needs[n]]
        done |= dict.fromkeys([*sorted(earlier, key=lambda n: len(needs[n] & set(earlier))), name])
    return list(done)


def _notation(model: Model) -> Table:
    rows: list[tuple[Text, ...]] = [
        ((Math(head_of(symbol), model.notation),), (symbol.domain,), (symbol.about,))
        for symbol in model.symbols.values()
    ]
    return Table("lll", (("Symbol",), ("Domain",), ("Meaning",)), tuple(rows))
