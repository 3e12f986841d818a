"""The [[claim]] tables."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

from derivations.modelfile.definitions import definitions, varied
from derivations.modelfile.tables import Table
from symbolic.errors import InputError, SeveralErrors, did_you_mean, located
from symbolic.model import Declaration, Model
from symbolic.reading import read_statements
from symbolic.reading.notation import ascii_name
from symbolic.statement import Claim


def small_symbols(table: Table, model: Model) -> tuple[str, ...]:
    names = tuple(map(ascii_name, table.texts("small")))
    for name in names:
        if name not in model.symbols or model.symbols[name].arguments:
            raise table.error(f"small names {name}, which is not a declared symbol",
                              f"{did_you_mean(name, model.symbols)}List rates from [symbols].")  # fmt: skip
    return names


def _with_arguments(model: Model, says: str, place: str) -> Model:
    """An argument needs no declaration, so `I(t) = ...` speaks of every real t if t has none."""
    functions = {
        name: set(entry.arguments) - model.notation.names.keys()
        for name, entry in model.entries.items()
        if not entry.indexed and entry.kind != "recurrence"
    }

    def declaring(names: set[str]) -> Model:
        return model.variant(Declaration(name, domain="real") for name in sorted(names))

    undeclared = set[str]().union(*functions.values())
    try:
        if undeclared:
            read_statements(says, model.notation)
    except InputError:
        with located(model.place(place), says):
            formulas = read_statements(says, declaring(undeclared).notation)
        nodes = (node for formula in formulas for node in formula.tree.walk())
        calls = [node for node in nodes if node.kind in ("call", "prime") and node.text in functions]
        return declaring(
            {arg.text for call in calls for arg in call.args if arg.text in functions[call.text]}
        )
    return model


@contextmanager
def naming_claim(claim: str, own: Model, shared: Model) -> Iterator[None]:
    """An error from the block names the claim, unless it lies in an entry that all claims share."""
    try:
        yield
    except InputError as caught:
        errors = [copy(error) for error in getattr(caught, "errors", [caught])]
        local = [
            f"[model] {name} " for name, entry in own.entries.items() if entry != shared.entries.get(name)
        ]
        for error in errors:
            part = error.place.removeprefix(own.origin).removeprefix(": ")
            if not part or f"{part} ".startswith(tuple(local)):
                error.place = own.place(claim, part)
        raise SeveralErrors(errors) from None


def claim(table: Table, number: int, model: Model, small: tuple[str, ...]) -> Claim:
    label = table.text("label", f"#{number}")
    table = Table(table.data, model.place(f"claim {label}"))
    table.allow(("label", "says", "assume", "small", "about", "symbols", "model"))
    with naming_claim(f"claim {label}", model.variant(*definitions(table)), model):
        own = varied(model, table)
    model = _with_arguments(own, table.text("says"), f"claim {label}")
    return Claim.read(
        model,
        table.text("says"),
        assume=table.texts("assume"),
        small=small_symbols(table, model) if "small" in table else small,
        label=label,
        about=table.text("about", ""),
    )
