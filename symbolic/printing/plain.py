"""A tree as plain text."""

from __future__ import annotations

from symbolic.reading import Node, Notation
from symbolic.reading.tree import ALIASES

# How tightly each kind binds. Whatever is not listed is a closed unit.
BINDING = {"or": 0, "and": 1, "relation": 2, "exists": 2, "add": 3, "neg": 4, "mul": 5, "div": 5, "pow": 6}
UNIT = 7


def bare(node: Node) -> Node:
    return bare(node.args[0]) if node.kind == "mark" else node


def binding(node: Node) -> int:
    return BINDING.get(bare(node).kind, UNIT)


class PlainPrinter:
    def __init__(self, notation: Notation, marks: tuple[str, str]) -> None:
        self.notation, self.marks = notation, marks

    def at_least(self, node: Node, level: int) -> str:
        return self.print(node) if binding(node) >= level else f"({self.print(node)})"

    def listed(self, nodes: tuple[Node, ...]) -> str:
        return ", ".join(map(self.print, nodes))

    def signed(self, term: Node) -> str:
        if term.kind == "mark":
            return self.signed(term.args[0]).join(self.marks)
        return "- " + self.at_least(term.args[0], 5) if term.kind == "neg" else "+ " + self.at_least(term, 5)

    def print(self, node: Node) -> str:
        kind, args = node.kind, node.args
        if kind == "mark":
            return self.print(args[0]).join(self.marks)
        if kind == "constant" and node.text in self.notation.names:
            return {"e": "exp(1)", "pi": "(4*atan(1))"}.get(node.text, node.text)
        if kind in ("number", "name", "constant"):
            return node.text
        if kind == "add":
            return " ".join([self.at_least(args[0], 4), *map(self.signed, args[1:])])
        if kind == "neg":
            return "-" + self.at_least(args[0], 5)
        if kind == "mul":
            return "*".join(self.at_least(arg, 5) for arg in args)
        if kind == "div":
            return f"{self.at_least(args[0], 5)}/{self.at_least(args[1], 6)}"
        if kind == "pow":
            return f"{self.at_least(args[0], UNIT)}^{self.at_least(args[1], UNIT)}"
        if kind == "relation":
            links = (
                f" {op} {self.at_least(side, 3)}"
                for op, side in zip(node.text.replace("~", "~=").split(), args[1:], strict=True)
            )
            return self.at_least(args[0], 3) + "".join(links)
        if kind in ("and", "or"):
            return f" {kind} ".join(self.at_least(arg, BINDING[kind] + 1) for arg in args)
        if kind == "exists":
            return f"{self.print(args[0])} {node.text}"
        if kind == "provided":
            return self.listed(args)
        if kind == "prime":
            return node.text + "'" * int(args[0].text) + f"({self.print(args[1])})"
        if kind in ("index", "list"):
            return f"{node.text * (kind == 'index')}[{self.listed(args)}]"
        if node.is_builtin("diff") and args[2:] and args[2].text == "1":
            args = args[:2]
        return f"{self.function_name(node)}({self.listed(args)})"

    def function_name(self, node: Node) -> str:
        """A built-in goes by another of its names where a symbol has taken the usual one."""
        if node.kind != "builtin" or node.text not in self.notation.names:
            return node.text
        return next((alias for alias, name in ALIASES.items() if name == node.text), node.text)
