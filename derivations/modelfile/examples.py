"""The [[example]] tables."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from derivations.modelfile import data
from derivations.modelfile.data import Feed, Printed, Row, Value
from derivations.modelfile.definitions import varied
from derivations.modelfile.tables import Table
from symbolic.errors import InputError, SeveralErrors, collecting, did_you_mean, located
from symbolic.frozen import freeze
from symbolic.model import Model
from symbolic.reading.notation import ascii_name

KEYS = (
    *("name", "about", "like", "symbols", "model", "values", "items"),
    *("minimize", "maximize", "over", "subject_to", "solver", "show", "printed", "rows"),
)
DECISION = re.compile(r"\s*([^\s\[]*)\s*(?:\[(.+)\])?\s*\Z")


@dataclass(frozen=True)
class Range:
    """The bounds of an indexed decision may use the names in `indices`."""

    low: str
    high: str
    indices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Example:
    """An example with all that it inherits. `objective` is empty where nothing is optimised."""

    name: str
    model: Model = field(repr=False)
    about: str = ""
    values: dict[str, Value] = field(default_factory=dict)
    item_count: str = ""
    objective: str = ""
    maximise: bool = False
    over: dict[str, Range] = field(default_factory=dict)
    subject_to: tuple[str, ...] = ()
    solver: str = ""
    show: tuple[str, ...] = ()
    printed: tuple[Printed, ...] = ()
    rows: tuple[Row, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        freeze(self, "values", "over")

    @property
    def label(self) -> str:
        return example_label(self.name) if self.name else ""


def example_label(name: str, word: str = "example") -> str:
    """`example base`, but `Example 1` as it stands."""
    return name if re.match(r"example(?![a-z])", name, re.IGNORECASE) else f"{word} {name}"


def examples(table: Table, model: Model, folder: Path) -> tuple[Example, ...]:
    """Every example of a file. `folder` is where its CSV files lie."""
    stated: dict[str, Table] = {}
    for number, part in enumerate(table.tables("example"), 1):
        name = part.text("name", str(number))
        if name in stated:
            raise part.error(f"two examples are named {name}", "Give each its own name.")
        stated[name] = Table(part.data, model.place(example_label(name)))
    built: dict[str, Example] = {}

    def build(name: str, heirs: tuple[str, ...]) -> Example:
        if name not in built:
            part = stated[name]
            part.allow(KEYS)
            parent = Example("", model)
            if "like" in part:
                like = _known_example(part.text("like"), stated, part)
                if like in (*heirs, name):
                    circle = " -> ".join((*heirs, name, like))
                    raise part.error(f"`like` is circular: {circle}", "State one of them in full.")
                parent = build(like, (*heirs, name))
            built[name] = _example(name, part, parent, folder)
            for values in (built[name].values, *(row.values for row in built[name].rows)):
                for feed in (value for value in values.values() if isinstance(value, Feed)):
                    _known_example(feed.example, stated, part)
        return built[name]

    errors: list[InputError] = []
    for name in stated:
        with collecting(errors):
            build(name, ())
    if errors:
        raise SeveralErrors(errors)
    return tuple(built[name] for name in stated)


def _known_example(name: str, stated: dict[str, Table], table: Table) -> str:
    if name not in stated:
        raise table.error(
            f"there is no example named {name}",
            f"{did_you_mean(name, stated)}The examples are: {', '.join(stated)}.",
        )
    return name


def _example(name: str, table: Table, parent: Example, folder: Path) -> Example:
    model = varied(parent.model, table)
    count, own = _items(table, model, folder)
    own |= data.values(table.table("values"), model)
    if "over" in table:
        over = _ranges(table.table("over"), model)
    else:
        over = {x: bounds for x, bounds in parent.over.items() if x in model.symbols and x not in own}
    values = {x: v for x, v in (parent.values | own).items() if x in model.symbols and x not in over}
    example = replace(
        parent,
        name=name,
        model=model,
        about=table.text("about", ""),
        values=values,
        item_count=count or parent.item_count,
        over=over,
        subject_to=table.texts("subject_to") if "subject_to" in table else parent.subject_to,
        solver=table.text("solver", parent.solver),
        show=table.texts("show") if "show" in table else parent.show,
        printed=data.printed(table.table("printed"), model),
        rows=data.rows(table, model, over, folder),
    )
    example = _with_objective(example, table)
    for key in ("subject_to", "show"):
        for text in table.texts(key):
            model.read(text, f"{example.label}: {key}")
    return example


def _with_objective(example: Example, table: Table) -> Example:
    senses = [key for key in ("minimize", "maximize") if key in table]
    if len(senses) == 2:
        raise table.error("it has both minimize and maximize", "Keep one.")
    if senses:
        example = replace(example, objective=table.text(senses[0]), maximise=senses[0] == "maximize")
        example.model.read(example.objective, f"{example.label}: {senses[0]}")
        if not example.over:
            raise table.error(
                f"{senses[0]} has no decisions", "Add them with ranges: over = { T = [0.01, 2] }."
            )
    if example.over and not example.objective:
        raise table.error("`over` has no objective", 'Add minimize = "TC" or maximize = "profit".')
    return example


def _items(table: Table, model: Model, folder: Path) -> tuple[str, dict[str, Value]]:
    if "items" not in table:
        return "", {}
    stated = table.data["items"]
    items = Table(stated if isinstance(stated, dict) else {"file": stated}, f"{table.place}: items")
    items.allow(("file", "count"))
    count = ascii_name(items.text("count", ""))
    if count:
        with located(items.place):
            data.check_settable(count, model)
    return count, data.items(folder / items.text("file"), model, count)


def _ranges(table: Table, model: Model) -> dict[str, Range]:
    found = {}
    for key in table.data:
        head = DECISION.match(ascii_name(key))
        name = head[1] if head else key
        with located(table.place):
            data.check_settable(name, model)
        ends = table.texts(key)
        if len(ends) != 2:
            raise table.error(f"the range of {name} needs two ends", f"Write {name} = [low, high].")
        declared = model.symbols[name].arguments
        indices = tuple(i.strip() for i in head[2].split(",")) if head and head[2] else declared
        if len(indices) != len(declared):
            raise table.error(f"{key} has the wrong number of indices", "Write it as it is declared.")
        found[name] = Range(ends[0], ends[1], indices)
    return found
