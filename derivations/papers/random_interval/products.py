"""The products of an example, and each one's profit as the model file states it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from derivations.modelfile.examples import Range
from derivations.papers.originals import is_as_bundled
from derivations.solving.indexed import element_name
from derivations.solving.scenario import Scenario, shown
from numeric import lambdify
from symbolic.algebra.domain import Domain
from symbolic.balls import BallFunction, ball, holds, precision
from symbolic.errors import InputError
from symbolic.frozen import cached_property
from symbolic.model import Model
from symbolic.nodes import ordered_symbols, substitute, without_exists
from symbolic.printing import plain
from symbolic.reading import Node

BITS = 100
HIGHEST_LEVEL = 10**12
SPACE_ALONE = Range("0", "F/f_i[i]", ("i",))


def columns_of(model: Model) -> dict[str, str] | None:
    """The indexed symbol behind each argument of `profit`; None if the total is not that plain sum."""
    if not (
        {"Z_total", "profit"} <= model.entries.keys() and is_as_bundled(model, "random-interval", "space")
    ):
        return None
    if any(model.entries[name].kind != "is" for name in ("Z_total", "profit")):
        return None
    total = model.formulas("Z_total")["is"].tree
    if not total.is_builtin("sum") or total.args[2:] != (Node("number", "1"), Node("name", "n")):
        return None
    term, index = total.args[:2]
    arguments = model.entries["profit"].arguments
    if (term.kind, term.text) != ("call", "profit") or any(a not in model.symbols for a in arguments):
        return None
    if any(arg.kind != "index" or arg.args != (index,) or arg.text not in model.symbols for arg in term.args):
        return None
    columns = {name: arg.text for name, arg in zip(arguments, term.args, strict=True)}
    levels = [name for name, column in columns.items() if column == "R_i"]
    return columns if levels == ["R"] and not {"R_i", "Z_total"} & model.depends_on("profit") else None


class Products:
    """`low` and `high` bound each level, `sizes` is the space of a unit, and `room` that of the store."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.model = scenario, scenario.model
        if (columns := columns_of(self.model)) is None:
            remedy = "Keep Z_total, space and the first argument of profit as the bundled file has them."
            raise scenario.error("the profit is not a plain sum over products that share one store", remedy)
        if lone := [name for name in columns if name in scenario.changes]:
            raise scenario.error(
                f"{lone[0]} belongs to the one-product formulas", f"Set {columns[lone[0]]} instead."
            )
        self.count = int(scenario.value("n"))
        self.tree = self.model.formulas("profit")["is"].tree
        self.term, self.level = self.model.interpret(self.tree), self.model["R"]
        conditions = [*self.model.domain.conditions, *map(without_exists, self.term.guards)]
        conditions = [c for c in conditions if c != sp.true]
        self.symbols = [s for s in ordered_symbols(self.term.value) if s != self.level]
        self.data = {self.model[name]: self._column(c) for name, c in columns.items() if name != "R"}
        shared = scenario.inputs(*(s for s in self.symbols if s not in self.data))
        self.data |= {symbol: [value] * self.count for symbol, value in shared.items()}
        self.conditions = [c for c in conditions if c.free_symbols <= self.data.keys()]
        self.is_defined_everywhere = not any(c.has(self.level) for c in conditions)
        self._check_assumptions()
        self.sizes = [_fraction(size) for size in self._column("f_i")]
        self.room = _fraction(scenario.value("F"))
        self.low, self.high = self._ranges()
        self._floats = [np.array(self.data[symbol], dtype=float) for symbol in self.symbols]
        self.rows = [tuple(float(column[i]) for column in self._floats) for i in range(self.count)]
        self.compiled = lambdify([self.level, *self.symbols], self.term.value)

    def _column(self, name: str) -> list[sp.Expr]:
        return [self.scenario.value(name, i) for i in range(1, self.count + 1)]

    def _check_assumptions(self) -> None:
        for condition in self.conditions:
            symbols = ordered_symbols(condition)
            rows = list(zip(*(self.data[s] for s in symbols), strict=True))
            for row in dict.fromkeys(rows):
                point = dict(zip(symbols, row, strict=True))
                if substitute(condition, point) != sp.true and not holds(condition, point):
                    listed = ", ".join(f"{s} = {shown(v)}" for s, v in point.items())
                    cause = f"product {rows.index(row) + 1} has {listed}, but needs {plain(condition)}"
                    raise self.scenario.error(cause, "Mend its row.")

    def _ranges(self) -> tuple[list[int], list[int]]:
        ends = [self._range(i) for i in range(1, self.count + 1)]
        spare = self.room - self.space([low for low, _ in ends])
        if spare < 0 or any(low > high for low, high in ends):
            raise self.scenario.error("no levels in their ranges fit in the store", "Raise F, or lower them.")
        highs = [
            int(min(high, low + spare // size)) for (low, high), size in zip(ends, self.sizes, strict=True)
        ]
        if max(highs) > HIGHEST_LEVEL:
            raise self.scenario.error(f"the store holds over {HIGHEST_LEVEL:,} units", "Check F and f_i.")
        return [low for low, _ in ends], highs

    def _range(self, i: int) -> tuple[int, float]:
        scenario = self.scenario
        if "R_i" not in scenario.decisions or element_name("R_i", (i,)) in scenario.changes:
            return int(scenario.value("R_i", i)), int(scenario.value("R_i", i))
        if scenario.example.over["R_i"] == SPACE_ALONE:
            return 0, math.inf
        low, high = scenario.bounds("R_i", i)
        if not (low.is_number and high.is_number):
            raise InputError("the range of a level depends on another level", "Give it fixed ends.")
        return int(sp.ceiling(sp.Max(low, 0))), math.inf if high is sp.oo else int(sp.floor(high))

    def space(self, levels: Sequence[int]) -> Fraction:
        return sum((size * int(level) for size, level in zip(self.sizes, levels, strict=True)), Fraction(0))

    def profits(self, levels: Sequence[int] | np.ndarray) -> np.ndarray:
        """Every product's profit, in floating point."""
        return np.broadcast_to(self.compiled(np.asarray(levels, dtype=float), *self._floats), self.count)

    @cached_property
    def _enclosing(self) -> BallFunction:
        return BallFunction([self.level, *self.symbols], self.term.value)

    def enclosed_profit(self, product: int, level: int) -> arb:
        with precision(BITS):
            return self._enclosing(ball(level), *(ball(self.data[s][product]) for s in self.symbols))

    def is_concave(self) -> bool:
        """Whether the profit is proved concave in the level. A mean of concave functions is concave."""
        tree = self.tree
        while (
            tree.kind == "name" and tree.text in self.model.entries and "is" in self.model.formulas(tree.text)
        ):
            tree = self.model.formulas(tree.text)["is"].tree
        random = filter(self.model.is_random, self.model.depends_on("profit"))
        averaged = tree.is_builtin("expect") and "R" not in self.model.depends_on(*random)
        body = self.model.interpret(tree.args[0] if averaged else tree).value
        domain = Domain().given(*self.conditions).about(body)
        return self.is_defined_everywhere and _is_proved_concave(body, self.level, domain)


@lru_cache(maxsize=16)
def _is_proved_concave(expr: sp.Expr, level: sp.Symbol, domain: Domain) -> bool:
    """The proof does not depend on the data, so a sweep needs it only once."""
    from symbolic.proving import prove_convex

    return prove_convex(-expr, [level], domain) is not None


def _fraction(value: sp.Expr) -> Fraction:
    if not value.is_Rational:
        raise InputError(f"the space {value} is not a fraction", "Write it as a decimal.")
    return Fraction(value.p, value.q)
