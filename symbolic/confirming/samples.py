"""A model as the second evaluator takes it, and the evaluators that the claims of one audit share."""

from __future__ import annotations

from symbolic.literal import Checker, Definition, Definitions
from symbolic.literal.numbers import Arithmetic, Level
from symbolic.model import Model


def definitions(model: Model) -> Definitions:
    """Only what was read: nothing derived goes in."""
    return Definitions(
        {name: symbol.domain for name, symbol in model.symbols.items()},
        {name: Definition(e.kind, e.arguments, model.formulas(name)) for name, e in model.entries.items()},
    )


class Samples:
    """Values computed so far. Sharing them saves time and changes no result. Give each thread its own."""

    def __init__(self) -> None:
        self._arithmetics: dict[Level, Arithmetic] = {}
        self._checkers: dict[str, Checker] = {}

    def checker(self, model: Model) -> Checker:
        key = repr((model.symbols, model.entries))
        if key not in self._checkers:
            self._checkers[key] = Checker(definitions(model), self._arithmetics)
        return self._checkers[key]
