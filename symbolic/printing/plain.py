"""A tree as plain text."""

from __future__ import annotations

from symbolic.reading import Node, Notation
from symbolic.reading.tree import ALIASES

# How tightly each kind binds. Whatever is not listed is a closed unit.
OR, AND, RELATION, SUM, NEGATION, PRODUCT, POWER, UNIT = range(8)
BINDING = {
    "or": OR, "and": AND, "relation": RELATION, "exists": RELATION, "add": SUM, "neg": NEGATION,
    "mul": PRODUCT, "div": PRODUCT, "pow": POWER,
}  # fmt: skip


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
        sign, size = ("-", term.args[0]) if term.kind == "neg" else ("+", term)
        return f"{sign} {self.at_least(size, PRODUCT)}"

    def print(self, node: Node) -> str:
        kind, args = node.kind, node.args
        if kind == "mark":
            return self.print(args[0]).join(self.marks)
        if kind == "constant" and node.text in self.notation.names:
            return {"e": "exp(1)", "pi": "(4*atan(1))"}.get(node.text, node.text)
        if kind in ("number", "name", "constant"):
            return node.text
        if kind == "add":
            return " ".join([self.at_least(args[0], NEGATION), *map(self.signed, args[1:])])
        if kind == "neg":
            return "-" + self.at_least(args[0], PRODUCT)
        if kind == "mul":
            return "*".join(self.at_least(arg, PRODUCT) for arg in args)
        if kind == "div":
            return f"{self.at_least(args[0], PRODUCT)}/{self.at_least(args[1], POWER)}"
        if kind == "pow":
            return f"{self.at_least(args[0], UNIT)}^{self.at_least(args[1], UNIT)}"
        if kind == "relation":
            links = (
                f" {op} {self.at_least(side, SUM)}"
                for op, side in zip(node.text.replace("~", "~=").split(), args[1:], strict=True)
            )
            return self.at_least(args[0], SUM) + "".join(links)
        if kind in ("and", "or"):
            return f" {kind} ".join(self.at_least(arg, BINDING[kind] + 1) for arg in args)
        if kind == "exists":
            return f"{self.print(args[0])} {node.text}"
        if kind == "provided":
            return self.listed(args)
        if kind == "prime":
            return node.text + "'" * int(args[0].text) + f"({self.print(args[1])})"
        if kind == "index":
            return f"{node.text}[{self.listed(args)}]"
        if kind == "list":
            return f"[{self.listed(args)}]"
        if node.is_builtin("diff") and args[2:] and args[2].text == "1":
            args = args[:2]
        return f"{self.function_name(node)}({self.listed(args)})"

    def function_name(self, node: Node) -> str:
        """A built-in goes by another of its names where a symbol has taken the usual one."""
        if node.kind != "builtin" or node.text not in self.notation.names:
            return node.text
        return next((alias for alias, name in ALIASES.items() if name == node.text), node.text)
