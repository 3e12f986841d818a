"""Particular cases of a model that leaves some functions or indexed families unspecified.

A claim about an unspecified function speaks of every function with its sign, so one case in which it
fails refutes it. No number of cases proves it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from symbolic.model.entries import Declaration, Entry
from symbolic.model.model import Model
from symbolic.printing import plain

# Formulas in a sum of the arguments {x} and a constant {k} that differs from one name to the next.
SHAPES = {
    "real": ("{k}*{x}^2 + {x}", "{k}*{x}", "{k} - {x}^3", "exp(-{x}/{k})"),
    "nonnegative": ("{k}*{x}^2", "{k}", "exp({x}/{k})", "exp(-{x}/{k})"),
    "positive": ("{k} + {x}^2", "{k}", "exp({x}/{k})", "exp(-{x}/{k})"),
}
WHOLE_SHAPES = ("{k} + floor({x})^2", "{k}", "{k}*floor({x})^2 + 1", "1")
CASES = len(WHOLE_SHAPES)


@dataclass(frozen=True)
class Instance:
    """`choices` gives the plain formula chosen for each head, as in {"h(z)": "2*z"}."""

    model: Model
    choices: dict[str, str]


def unspecified_names(model: Model, names: Iterable[str]) -> list[str]:
    """The unspecified functions and indexed families that these names are, or depend on."""
    names = set(names)
    reached = names | model.depends_on(*names)
    return [name for name, symbol in model.symbols.items() if symbol.arguments and name in reached]


def instances(model: Model, names: Iterable[str]) -> Iterator[Instance]:
    """A few cases, the same on every run, in which nothing that these names need is unspecified."""
    symbols = [model.symbols[name] for name in unspecified_names(model, names)]
    for case in range(CASES if symbols else 0):
        entries, choices = [], {}
        for place, symbol in enumerate(symbols):
            formula = _density(model, symbol, case) or _shape(symbol, case, place + 2)
            head = symbol.name, symbol.arguments, symbol.indexed, symbol.spellings, symbol.about
            entries.append(Entry(*head, texts={"is": formula}))
            opening, closing = "[]" if symbol.indexed else "()"
            choices[f"{symbol.name}{opening}{', '.join(symbol.arguments)}{closing}"] = formula
        yield Instance(model.variant(entries=entries), choices)


def _shape(symbol: Declaration, case: int, constant: int) -> str:
    first, *others = symbol.arguments
    weighted = " + ".join([first, *(f"{n}*{name}" for n, name in enumerate(others, 2))])
    shapes = WHOLE_SHAPES if symbol.domain.endswith("integer") else SHAPES[symbol.domain]
    if symbol.indexed and symbol.domain == "nonnegative":
        shapes = SHAPES["positive"]
    return shapes[case].format(x=f"({weighted})" if others else first, k=constant)


def _density(model: Model, symbol: Declaration, case: int) -> str:
    """A formula of unit mass, for a function that is the whole density of a random variable."""
    for name, entry in model.entries.items():
        if entry.kind != "density" or len(symbol.arguments) != 1 or symbol.domain.endswith("integer"):
            continue
        formulas = model.formulas(name)
        tree = formulas["density"].tree
        if (tree.kind, tree.text) != ("call", symbol.name) or tree.args[0].kind != "name":
            continue
        x, rate = symbol.arguments[0], case + 2
        if any(x in formulas[end].tree.free_names() for end in ("low", "high")):
            continue
        ((_, low, high),) = model.law(name).pieces
        if low.is_infinite and high.is_infinite:
            return f"{rate}*exp(-{rate}*abs({x}))/2"
        if low.is_infinite:
            return f"{rate}*exp(-{rate}*({plain(high)} - {x}))"
        if high.is_infinite:
            distance = x if low == 0 else f"({x} - ({plain(low)}))"
            return f"{rate}*exp(-{rate}*{distance})"
        return f"1/({plain(high - low)})"
    return ""
