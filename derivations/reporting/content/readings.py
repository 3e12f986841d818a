"""How each formula of a file was read, so that a misreading can be seen before it is judged."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from derivations.modelfile.contents import ModelFile
from derivations.reporting.content.blocks import Block, Field, Heading
from symbolic.model import Model
from symbolic.printing import plain
from symbolic.reading import Formula
from symbolic.statement import Claim


@dataclass(frozen=True)
class Reading:
    """`read` is in the plain form, where every product, call and bracket is explicit."""

    place: str
    written: str
    read: str
    ranges: tuple[str, ...]


def of_paper(paper: ModelFile) -> list[Reading]:
    model = paper.model
    found = [_reading("assume", model.read(text), model) for text in model.assume]
    for name in model.entries:
        for role, formula in model.formulas(name).items():
            place = f"[model] {name}" if role == "is" else f"[model] {name} ({role})"
            found.append(_reading(place, formula, model))
    return found + of_claims(paper.claims)


def of_claims(claims: Iterable[Claim]) -> list[Reading]:
    found = []
    for claim in claims:
        found += [_reading(claim.place, row.says, row.model) for row in claim.rows]
        assumed = (formula for formula in claim.assume if formula.tree not in claim.says.ranges)
        found += [_reading(f"{claim.place} (assume)", formula, claim.model) for formula in assumed]
    return found


def _reading(place: str, formula: Formula, model: Model) -> Reading:
    tree, *ranges = (plain(tree, model.notation) for tree in (formula.tree, *formula.ranges))
    if formula.tree.kind == "list":
        tree = f"{formula.tree.text}({tree[1:-1]})"
    return Reading(place, " ".join(formula.text.split()), tree, tuple(ranges))


def blocks(readings: Iterable[Reading]) -> Iterator[Block]:
    for reading in readings:
        yield Heading(reading.place, 2)
        yield Field("written", (reading.written,))
        yield Field("read as", (reading.read,))
        yield from (Field("assuming", (condition,)) for condition in reading.ranges)
