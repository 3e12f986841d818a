"""What `latex` prints: some entries, some proofs, or the whole derivation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from derivations.modelfile.contents import ModelFile
from derivations.reporting.content.blocks import (
    LINE,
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
from derivations.reporting.content.entries import Form, Regenerated, head_of, regenerate
from symbolic.model import Model
from symbolic.printing import latex
from symbolic.reading import Node, Notation

OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def entry_blocks(model: Model, found: Regenerated, steps: bool) -> Iterator[Block]:
    notation = model.notation
    if not steps:
        for tree in found.equations:
            yield from (
                Display(Math(_provided(part, found.where), notation)) for part in _apart(tree, notation)
            )
        return
    yield from _with_steps(model, found)
    if found.where:
        conditions = listed(((Math(condition, notation),) for condition in found.where), " and ")
        yield Paragraph(("This holds where ", *conditions, "."))


def _provided(equation: Node, conditions: tuple[Node, ...]) -> Node:
    if not conditions:
        return equation
    formula, *own = equation.args if equation.kind == "provided" else (equation,)
    holds = (*own, *conditions)
    return Node("provided", "", (formula, Node("and", "", holds) if holds[1:] else holds[0]))


def _with_steps(model: Model, found: Regenerated) -> Iterator[Block]:
    notation = model.notation
    entry = model.entries.get(found.name)
    if entry and entry.about:
        yield Paragraph((entry.about[:1].upper() + entry.about[1:].rstrip(".") + ":",))
    is_written = entry is None or entry.kind in ("is", "cases")
    result = Math(found.equations[0], notation)
    conclusion = by_cases(result) if found.value else ()
    is_one_equation = len(conclusion) == 1 and found.operator == "="
    if is_written and is_one_equation and len(found.steps) < 2:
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


def _apart(equation: Node, notation: Notation) -> Iterator[Node]:
    """Cases that are too tall for one brace, as one equation each, with the whole range in which it holds."""
    *left, right = equation.args or (equation,)
    if not right.is_builtin("cases") or r"\operatorname{cases}" not in latex(right, notation, LINE):
        yield equation
        return
    passed: list[Node] = []
    for i in range(0, len(right.args), 2):
        *condition, value = right.args[i : i + 2]
        holds = (*passed, *condition)
        where = Node("and", "", holds) if len(holds) > 1 else holds[0]
        yield Node("provided", "", (equation.with_args(*left, value), where))
        passed += map(_negated, condition)


def _negated(condition: Node) -> Node:
    if condition.kind == "exists":
        return replace(condition, text="does not exist" if condition.text == "exists" else "exists")
    if condition.kind != "relation":
        return Node("or" if condition.kind == "and" else "and", "", tuple(map(_negated, condition.args)))
    links = zip(condition.text.split(), condition.args, condition.args[1:], strict=False)
    broken = tuple(relation(OPPOSITES[operator], a, b) for operator, a, b in links)
    return Node("or", "", broken) if len(broken) > 1 else broken[0]


def document(paper: ModelFile, blocks: Sequence[Block]) -> Document:
    return Document("Derivation", paper.title, paper.source, tuple(blocks))


def whole(paper: ModelFile, form: Form) -> Document:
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
