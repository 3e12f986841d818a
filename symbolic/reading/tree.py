"""A formula as it was written, before any algebra.

| kind | text | args |
|---|---|---|
| number | its digits | |
| name, constant | the name; `pi`, `e` or `oo` | |
| add, mul | | the terms or factors; a subtracted term is a `neg`; one nested in its own kind was bracketed |
| neg, div, pow | | the operands |
| call, index | a declared function or indexed name | its arguments |
| prime | a declared function | the order, as a number, then the argument |
| builtin | a key of BUILTINS | its arguments, in plain order |
| relation | the operators, joined by spaces | the sides |
| and, or, list | | the parts |
| mark | | a part to highlight when printed |
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from symbolic.errors import InputError

MANY = 1000
CURVATURES = ("convex", "concave", "strictly_convex", "strictly_concave")
TRENDS = ("increasing", "decreasing", "strictly_increasing", "strictly_decreasing")
EXTREMES = ("argmin", "argmax")
UNARY = (
    "exp", "log", "sqrt", "abs", "floor", "ceil", "erf", "erfc", "erfi", "factorial", "gamma", "lambertw",
    "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "expect", "prob",
)  # fmt: skip

# The least and greatest number of arguments. `cases` takes condition, value, ..., and an optional default.
BUILTINS: dict[str, tuple[int, int]] = {
    **dict.fromkeys(UNARY, (1, 1)),
    **dict.fromkeys(("binomial", "gammap", "lowergamma", "uppergamma", *TRENDS, *EXTREMES), (2, 2)),
    **dict.fromkeys(("min", "max", "cases", *CURVATURES), (2, MANY)),
    "diff": (2, 3),
    "limit": (3, 3),
    "subs": (3, 3),
    "integral": (4, 4),
    "sum": (4, 4),
    "root": (4, 4),
    "ode": (6, 6),
    "iterate": (6, 6),
}
# How many of the arguments after the first are variables bound inside it.
BINDERS = {"integral": 1, "sum": 1, "limit": 1, "subs": 1, "root": 1, "ode": 2, "iterate": 2}
ALIASES = {"ln": "log", "Ln": "log", "Log": "log", "Exp": "exp", "ceiling": "ceil", "Gamma": "gamma",
           "Max": "max", "Min": "min", "Abs": "abs", "arctan": "atan", "Pr": "prob",
           "surd": "sqrt"}  # fmt: skip


@dataclass(frozen=True)
class Node:
    kind: str
    text: str = ""
    args: tuple[Node, ...] = ()
    position: int | None = field(default=None, compare=False)

    def is_builtin(self, *names: str) -> bool:
        return self.kind == "builtin" and self.text in names

    @property
    def variables(self) -> tuple[Node, ...]:
        """The names that this node binds."""
        return self.args[1 : 1 + BINDERS[self.text]] if self.is_builtin(*BINDERS) else ()

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, position=self.position)

    def with_args(self, *args: Node) -> Node:
        return Node(self.kind, self.text, args, self.position)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.args))

    def at(self, path: tuple[int, ...]) -> Node:
        """The node reached by taking these arguments in turn."""
        return self.args[path[0]].at(path[1:]) if path else self

    def replaced(self, path: tuple[int, ...], new: Node) -> Node:
        if not path:
            return new
        args = list(self.args)
        args[path[0]] = args[path[0]].replaced(path[1:], new)
        return self.with_args(*args)

    def free_names(self) -> set[str]:
        """The declared names that the formula uses."""
        if self.is_builtin(*BINDERS):
            inside = self.args[0].free_names() - {variable.text for variable in self.variables}
            return inside.union(*(end.free_names() for end in self.args[1 + len(self.variables) :]))
        own = {self.text} if self.kind in ("name", "call", "index", "prime") else set()
        return own.union(*(arg.free_names() for arg in self.args))


@dataclass(frozen=True)
class Formula:
    """A text and its reading. `ranges` are the conditions written after it, such as `0 <= t <= T`.

    `counters` are the names that a range such as `i = 1, ..., n` takes in whole steps.
    """

    text: str
    tree: Node
    ranges: tuple[Node, ...] = ()
    counters: tuple[str, ...] = ()


def number(value: int | str) -> Node:
    return Node("number", str(value))


def operation(kind: str, *args: Node) -> Node:
    return Node(kind, "", args)


def joined(kind: str, parts: Sequence[Node], text: str = "") -> Node:
    """One part stands for itself."""
    return parts[0] if len(parts) == 1 else Node(kind, text, tuple(parts), parts[0].position)


def builtin(name: str, *args: Node) -> Node:
    return Node("builtin", name, args)
