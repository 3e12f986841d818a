"""The [[claim]] tables."""

from __future__ import annotations

from derivations.modelfile.definitions import varied
from derivations.modelfile.tables import Table
from symbolic.errors import did_you_mean
from symbolic.model import Model
from symbolic.reading.notation import ascii_name
from symbolic.statement import Claim


def small_symbols(table: Table, model: Model) -> tuple[str, ...]:
    names = tuple(map(ascii_name, table.texts("small")))
    for name in names:
        if name not in model.symbols or model.symbols[name].arguments:
            raise table.error(f"small names {name}, which is not a declared symbol",
                              f"{did_you_mean(name, model.symbols)}List rates from [symbols].")  # fmt: skip
    return names


def claim(table: Table, number: int, model: Model, small: tuple[str, ...]) -> Claim:
    label = table.text("label", f"#{number}")
    table = Table(table.data, model.place(f"claim {label}"))
    table.allow(("label", "says", "assume", "small", "about", "symbols", "model"))
    model = varied(model, table)
    return Claim.read(
        model,
        table.text("says"),
        assume=table.texts("assume"),
        small=small_symbols(table, model) if "small" in table else small,
        label=label,
        about=table.text("about", ""),
    )
