"""A printed formula at a few points: what each part is worth, and what it would have to be worth."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from fractions import Fraction

import sympy as sp
from flint import arb

from symbolic.algebra.domain import Domain
from symbolic.balls import BallFunction, ball
from symbolic.errors import InputError
from symbolic.frozen import cached_property
from symbolic.judging.repair.direct import Direct, apply
from symbolic.judging.repair.edits import Path, is_arithmetic, is_edited, unmarked
from symbolic.model import Model
from symbolic.nodes import ordered_symbols
from symbolic.reading import Node
from symbolic.refuting.assertion import effort
from symbolic.refuting.space import patches

TOLERANCE = 1e-9
STRETCH = 1.0625
TINY = 2.0**-50
CHECKED_POINTS = 5
NAN = arb("nan")


def is_close(a: float, b: float) -> bool:
    return abs(a - b) <= TOLERANCE * abs(a) < math.inf


def as_fraction(value: float) -> Fraction | None:
    if not 1e-4 <= abs(value) <= 1e4:
        return None
    near = Fraction(value).limit_denominator(200)
    return near if is_close(value, float(near)) else None


class Leaves:
    """The parts that are not arithmetic, derived through the model once and shared by every sample."""

    def __init__(self, model: Model, domain: Domain, symbols: Sequence[sp.Symbol]) -> None:
        self.model, self.domain, self.symbols = model, domain, list(symbols)
        self.direct = Direct(model, self.symbols)
        self.functions: dict[Node, tuple[BallFunction, int] | None] = {}

    def function(self, node: Node) -> tuple[BallFunction, int] | None:
        """The part as a function of the symbols, with the effort of evaluating it."""
        if node not in self.functions:
            if not node.free_names() <= self.model.notation.names.keys():
                return None  # An edit took a bound variable out of its integral.
            try:
                value = self.model.interpret(unmarked(node), self.domain).value
                self.functions[node] = BallFunction(self.symbols, value, estimate=True), effort(value)
            except InputError:
                self.functions[node] = None
        return self.functions[node]


class Sample:
    def __init__(self, leaves: Leaves, tree: Node, goal: BallFunction, point: Sequence[arb]) -> None:
        self.leaves, self.tree, self.point = leaves, tree, list(point)
        self.target = goal(*point)
        self._leaves: dict[Node, arb] = {}
        self._own: dict[int, arb] = {}
        self._needed: dict[Path, arb] = {(): self.target}
        self.gap = self.target - self.value(tree, remember=True)

    def value(self, node: Node, remember: bool = False) -> arb:
        """Edited trees share most parts with the printed one, whose values are remembered by identity."""
        known = self._own.get(id(node))
        if known is not None:
            return known
        result = None
        if is_arithmetic(node):
            result = apply(node, [self.value(arg, remember) for arg in node.args])
        elif not remember and is_edited(node):
            result = self.leaves.direct.value(node, self.point)
        if result is None and (result := self._leaves.get(node)) is None:
            found = self.leaves.function(node)
            result = self._leaves[node] = found[0](*self.point) if found else NAN
        if remember:
            self._own[id(node)] = result
        return result

    def needed(self, path: Path) -> arb:
        """The value that this part alone would need for the whole to come out right."""
        if path not in self._needed:
            parent = self.tree.at(path[:-1])
            values = [self.value(arg) for arg in parent.args]
            self._needed[path] = _invert(parent, values, path[-1], self.needed(path[:-1]))
        return self._needed[path]

    def is_mended_by(self, tree: Node) -> bool:
        error = abs(self.value(tree) - self.target)
        return bool(error < abs(self.gap) * 1e-7 or (error.is_finite() and error.contains(0)))


def _invert(node: Node, values: list[arb], index: int, wanted: arb) -> arb:
    others = values[:index] + values[index + 1 :]
    if node.kind == "add":
        return wanted - sum(others)
    if node.kind == "mul":
        return wanted / math.prod(others)
    if node.kind == "div":
        return wanted * others[0] if index == 0 else others[0] / wanted
    if node.kind == "pow" and index == 1:
        return wanted.log() / others[0].log()
    if node.kind == "pow":
        is_even = (others[0] / 2).is_integer()
        return abs(wanted) ** (1 / others[0]) * (-1 if (values[0] if is_even else wanted) < 0 else 1)
    if node.kind in ("neg", "mark"):
        return -wanted if node.kind == "neg" else wanted
    return wanted.log() if node.text == "exp" else wanted.exp() if node.text == "log" else wanted * wanted


class Bench:
    """Samples of one printed side against its target. With `small`, those symbols are taken as tiny."""

    def __init__(
        self,
        model: Model,
        domain: Domain,
        tree: Node,
        target: sp.Expr,
        printed: sp.Expr,
        small: Sequence[sp.Symbol] = (),
    ) -> None:
        self.tree, self.sides, self.is_truncated = tree, (target, printed), bool(small)
        written = [
            model[n] for n in tree.free_names() if n in model.symbols and not model.symbols[n].arguments
        ]
        self.symbols = ordered_symbols(target, printed, *domain.conditions, *written)
        self.leaves = Leaves(model, domain, self.symbols)
        self.goal = BallFunction(self.symbols, target, estimate=True)
        self.samples: list[Sample] = []
        chance = random.Random(1)
        found = patches(self.symbols, domain, counts=True)
        for turn in range(80 if found else 0):
            patch = found[turn % len(found)]
            place = patch.random_place(chance, 0.4 if turn < 40 else 1.5)
            values = None if turn < 60 and 0 in place else patch.values(place)
            if values is not None:
                point = [v * TINY if s in small else v for s, v in zip(self.symbols, values, strict=True)]
                if (sample := self.at(point)).gap.is_finite():
                    self.samples.append(sample)
            if len(self.samples) >= CHECKED_POINTS and sum(not s.gap.contains(0) for s in self.samples) >= 2:
                break
        self.samples.sort(key=lambda sample: sample.gap.contains(0))
        self.is_usable = bool(self.samples) and not self.samples[0].gap.contains(0)

    def at(self, point: Sequence[arb]) -> Sample:
        return Sample(self.leaves, self.tree, self.goal, point)

    @property
    def first(self) -> Sample:
        return self.samples[0]

    @cached_property
    def stretched(self) -> list[tuple[sp.Symbol, Sample, float]]:
        """The first sample with each symbol changed in turn, and the log of the factor."""
        found = []
        for i, (symbol, value) in enumerate(zip(self.symbols, self.first.point, strict=True)):
            if not value.contains(0):
                new = value + value.sgn() if symbol.is_integer else value * ball(STRETCH)
                sample = self.at([*self.first.point[:i], new, *self.first.point[i + 1 :]])
                found.append((symbol, sample, math.log(float(new / value))))
        return found

    def accepts(self, tree: Node) -> bool:
        return all(sample.is_mended_by(tree) for sample in self.samples[: 2 * CHECKED_POINTS])
