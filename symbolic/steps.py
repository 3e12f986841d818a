"""One line of a derivation or proof."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic.nodes.pickling import Value
from symbolic.printing import plain


@dataclass(frozen=True)
class Step(Value):
    """A sentence of ours with `{}` for each formula. `depth` indents the steps of a side argument."""

    text: str
    formulas: tuple[sp.Basic, ...] = ()
    depth: int = 0
    verbatim: bool = False  # The form of its formulas is what it shows, so they must not be tidied.

    def render(self, formula: Callable[[sp.Basic], str]) -> str:
        return self.text.format(*map(formula, self.formulas))

    def __str__(self) -> str:
        return self.render(plain)


def step(text: str, *formulas: Any) -> Step:
    return Step(text, tuple(map(sp.S, formulas)))


def equation(left: Any, right: Any) -> sp.Eq:
    """An equation to show, which SymPy must not collapse to True."""
    return sp.Eq(left, right, evaluate=False)
