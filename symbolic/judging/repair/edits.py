"""Changes to a formula's tree, with the changed part marked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symbolic.reading import Node
from symbolic.reading.tree import number

Path = tuple[int, ...]
ONE = number(1)


@dataclass(frozen=True)
class Edit:
    """The whole new side. `change` has {} for each of `parts`. Lower `cost` means a likelier slip."""

    tree: Node
    change: str
    parts: tuple[Node, ...]
    cost: float


def mark(node: Node) -> Node:
    return Node("mark", "", (node,))


def unmarked(node: Node) -> Node:
    if node.kind == "mark":
        return unmarked(node.args[0])
    return Node(node.kind, node.text, tuple(map(unmarked, node.args))) if node.args else node


def is_edited(node: Node) -> bool:
    return any(part.kind == "mark" for part in node.walk())


def size(node: Node) -> int:
    return sum(part.kind not in ("mul", "add", "neg", "div", "mark") for part in node.walk())


def is_arithmetic(node: Node) -> bool:
    return node.kind in ("add", "mul", "neg", "div", "pow", "mark") or node.is_builtin("exp", "log", "sqrt")


def sites(node: Node, everywhere: bool = False, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Each part with its path. Calls, integrals and the like are entered only with `everywhere`."""
    if node.kind not in ("relation", "and", "or", "list"):
        yield path, node
    if everywhere or is_arithmetic(node):
        variables = range(1, 1 + len(node.variables)) if not node.is_builtin("diff") else (1, 2)
        for i, arg in enumerate(node.args):
            if i not in variables and not (node.kind == "prime" and i == 0):
                yield from sites(arg, everywhere, (*path, i))


def joined(kind: str, parts: list[Node]) -> Node:
    if not parts:
        return number(1 if kind == "mul" else 0)
    return parts[0] if len(parts) == 1 else Node(kind, "", tuple(parts))


def parts_of(kind: str, node: Node) -> list[Node]:
    return list(node.args) if node.kind == kind else [node]


def negated(node: Node) -> Node:
    return node.args[0] if node.kind == "neg" else Node("neg", "", (node,))


def times(node: Node, factor: Node) -> Node:
    if node.kind == "neg":
        return negated(times(node.args[0], factor))
    if node.kind == "div":
        return node.with_args(times(node.args[0], factor), node.args[1])
    factors = [f for f in parts_of("mul", node) if f != ONE]
    if factors and factors[0].kind == "div":
        return joined("mul", [times(factors[0], factor), *factors[1:]])
    lead = int(bool(factors) and factors[0].kind == "number")
    return joined(
        "mul", [*factors, factor] if size(factor) > 1 else [*factors[:lead], factor, *factors[lead:]]
    )


def over(node: Node, divisor: Node) -> Node:
    if node.kind == "neg":
        return negated(over(node.args[0], divisor))
    if node.kind == "div":
        return node.with_args(node.args[0], times(node.args[1], divisor))
    return Node("div", "", (node, divisor))


def plus(node: Node, term: Node) -> Node:
    return joined("add", [*parts_of("add", node), term])


def without(tree: Node, path: Path) -> Node:
    """The tree with one term, factor, divisor or exponent left out, and what held it marked."""
    parent = tree.at(path[:-1])
    rest = [arg for i, arg in enumerate(parent.args) if i != path[-1]]
    return tree.replaced(
        path[:-1], mark(joined(parent.kind, rest) if parent.kind in ("add", "mul") else rest[0])
    )


def rational(value: Fraction) -> Node:
    top = number(abs(value.numerator))
    node = top if value.denominator == 1 else Node("div", "", (top, number(value.denominator)))
    return negated(node) if value < 0 else node


def monomial(coefficient: Fraction, powers: list[tuple[Node, int]]) -> tuple[Node, Node]:
    """The numerator and denominator, without the coefficient's sign."""

    def side(constant: int, sign: int) -> Node:
        factors = [
            b if n * sign == 1 else Node("pow", "", (b, number(n * sign))) for b, n in powers if n * sign > 0
        ]
        return joined("mul", factors if constant == 1 else [number(constant), *factors])

    return side(abs(coefficient.numerator), 1), side(coefficient.denominator, -1)
