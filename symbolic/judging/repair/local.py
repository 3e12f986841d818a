"""Slips in one place. Each part's needed value is worked back from the target, then recognised."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from symbolic.judging.repair import edits
from symbolic.judging.repair.edits import ONE, Edit, Path, mark, size
from symbolic.judging.repair.samples import Bench, Sample, as_fraction, is_close
from symbolic.reading import Node
from symbolic.reading.tree import builtin, number

Monomial = tuple[Fraction, list[tuple[Node, int]]]
LONGEST_MONOMIAL = 7


def replacements(bench: Bench, library: Sequence[Node]) -> Iterator[Edit]:
    """A wrong sign, symbol, constant or power, and a term or factor too many."""
    tree, first = bench.tree, bench.first
    known = [(item, float(first.value(item))) for item in library]
    for path, node in edits.sites(tree):
        value, needed = float(first.value(node)), float(first.needed(path))
        parent = tree.at(path[:-1]).kind if path else ""
        if math.isnan(needed) or is_close(value, needed):
            continue
        is_spare = parent == "mul" or (parent in ("div", "pow") and path[-1] == 1)
        if (parent == "add" and abs(needed) <= 1e-9 * abs(value)) or (is_spare and is_close(needed, 1)):
            yield Edit(edits.without(tree, path), "leave out {}", (node,), 1 + size(node) / 10)
        if is_close(needed, -value) and parent != "neg":
            cost = 0.5 if parent == "add" or node.kind == "neg" else 0.9 + len(path) / 100
            yield Edit(tree.replaced(path, mark(edits.negated(node))), "change the sign of {}", (node,), cost)
        options = [(item, 1.0) for item, v in known if is_close(needed, v)]
        options += [(edits.negated(item), 2) for item, v in known if is_close(needed, -v)]
        options += [
            (new, 1.2 - size(new)) for new in _variations(node) if is_close(needed, float(first.value(new)))
        ]
        if (constant := as_fraction(needed)) is not None and not (is_spare and constant == 1):
            options.append((edits.rational(constant), 0.8 if node.kind == "number" else 1.1))
        for new, extra in options:
            added = max(size(new) - 1, 0)
            cost = extra + added * 0.4 + (size(node) - 1) if extra > 0.5 else extra + added
            yield Edit(
                tree.replaced(path, mark(new)),
                "write {} for {}",
                (new, node),
                max(cost, 0.8 if extra > 0.5 else 1.2),
            )


def _variations(node: Node) -> Iterator[Node]:
    """The part with its outer operation changed."""
    if node.kind == "number":
        return
    yield from (Node("pow", "", (node, number(n))) for n in (2, 3))
    yield from (builtin(name, node) for name in ("exp", "log", "sqrt"))
    if node.is_builtin("exp", "log", "sqrt"):
        yield node.args[0]
        yield from (builtin(name, *node.args) for name in ("exp", "log", "sqrt") if name != node.text)
    if node.kind == "call" and len(node.args) == 1:
        yield Node("prime", node.text, (ONE, *node.args))
    if node.kind == "div":
        yield node.with_args(*reversed(node.args))
        yield Node("mul", "", node.args)
    else:
        yield Node("div", "", (ONE, node))


def _monomial(bench: Bench, quantity: Callable[[Sample], float]) -> Monomial | None:
    """The quantity as a constant times powers of the symbols, if it is one."""
    base = quantity(bench.first)
    if not 0 < abs(base) < math.inf:
        return None
    powers, constant = [], base
    values = dict(zip(bench.symbols, bench.first.point, strict=True))
    for symbol, sample, stretch in bench.stretched:
        ratio = quantity(sample) / base
        power = math.log(ratio) / stretch if 0 < ratio < math.inf else 0.5
        if abs(power - round(power)) > 1e-7 or abs(power) > 6:
            return None
        if round(power):
            powers.append((Node("name", symbol.name), round(power)))
            constant /= float(values[symbol]) ** round(power)
    coefficient = as_fraction(constant)
    return (coefficient, powers) if coefficient is not None and len(powers) <= LONGEST_MONOMIAL else None


def insertions(bench: Bench, library: Sequence[Node]) -> Iterator[Edit]:
    """A lost factor or term: a monomial, perhaps times one item of the library. None stands for no item."""
    tree = bench.tree
    for path, node in edits.sites(tree):
        parent = tree.at(path[:-1]).kind if path else ""
        if not bench.first.needed(path).is_finite():
            continue
        ratios, gaps = _Changes(path, node, True), _Changes(path, node, False)
        for item in library or [ONE]:
            items = [] if item == ONE else [item]
            powers = (1, -1) if items else (1,)
            for power in powers if parent not in ("mul", "neg") else ():
                found = _monomial(bench, lambda s: ratios.at(s) / _power(s, item, power))  # noqa: B023
                if found:
                    yield from _scaled(tree, path, node, found[0], found[1] + [(i, power) for i in items])
            found = None if parent == "add" else _monomial(bench, lambda s: gaps.at(s) / _power(s, item, 1))  # noqa: B023
            if found:
                top, bottom = edits.monomial(found[0], found[1] + [(i, 1) for i in items])
                term = top if bottom == ONE else Node("div", "", (top, bottom))
                term = edits.negated(term) if found[0] < 0 else term
                cost = 1.5 + size(term) / 2 + 0.3 * (node.kind != "add")
                yield Edit(
                    tree.replaced(path, edits.plus(node, mark(term))), "add the term {}", (term,), cost
                )


class _Changes:
    """How a part must change at each sample, as a ratio or as a difference."""

    def __init__(self, path: Path, node: Node, as_ratio: bool) -> None:
        self.path, self.node, self.as_ratio = path, node, as_ratio
        self.known: dict[Sample, float] = {}

    def at(self, sample: Sample) -> float:
        if sample not in self.known:
            needed, value = sample.needed(self.path), sample.value(self.node)
            self.known[sample] = float(needed / value if self.as_ratio else needed - value)
        return self.known[sample]


def _power(sample: Sample, item: Node, power: int) -> float:
    value = float(sample.value(item, remember=True))
    return value**power if value else math.nan


def _scaled(
    tree: Node, path: Path, node: Node, constant: Fraction, powers: list[tuple[Node, int]]
) -> Iterator[Edit]:
    top, bottom = edits.monomial(constant, powers)
    if top == bottom:
        return
    new = node if top == ONE else edits.times(node, mark(top))
    new = new if bottom == ONE else edits.over(new, mark(bottom))
    factor = top if bottom == ONE else Node("div", "", (top, bottom))
    if constant < 0:
        new, factor = edits.negated(new), edits.negated(factor)
    cost = 1 + sum(size(part) for part in (top, bottom) if part != ONE) / 2 + (constant < 0) + len(path) / 100
    yield Edit(tree.replaced(path, new), "multiply {} by {}", (node, factor), cost)
