"""Tokens to a tree, by the Lark grammar."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, cast

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from symbolic.errors import InputError
from symbolic.reading.tree import Node, joined, number, operation
from symbolic.reading.vocabulary import RELATIONS

NUMBERS = "Write numbers like 1000 or 0.5."
OPERATOR_TOKENS = {
    "+": "SIGN", "-": "SIGN", "*": "TIMES", r"\cdot": "TIMES", "/": "DIVIDE", ",": "COMMA",
    "and": "_AND", "or": "_OR", **dict.fromkeys(RELATIONS, "REL"),
}  # fmt: skip


def token(kind: str, text: str, position: int) -> Token:
    return Token(kind, text, start_pos=position)


def named(text: str, place: int) -> list[Token]:
    return [token("NAME", text, place)]


def numeral(text: str, place: int) -> list[Token]:
    return [token("NUMBER", text, place)]


def bracketed(place: int, *arguments: Sequence[Token]) -> list[Token]:
    listed = [piece for argument in arguments for piece in (token("COMMA", ",", place), *argument)]
    return [token("OPEN", "(", place), *listed[1:], token("CLOSE", ")", place)]


def called(name: str, place: int, *arguments: Sequence[Token], kind: str = "BUILTIN") -> list[Token]:
    return [token(kind, name, place), *bracketed(place, *arguments)]


def parse(tokens: list[Token], end: int) -> Node:
    try:
        return cast(Node, _parser().parse(tokens))
    except UnexpectedToken as error:
        if error.token.type == "$END":
            unclosed = sum((t.type in ("OPEN", "LIST")) - (t.type == "CLOSE") for t in tokens) > 0
            cause = "a bracket is never closed" if unclosed else "the formula ends too soon"
            raise InputError(cause, "Complete the formula.", position=end) from None
        raise InputError(
            f"{error.token.value} is not expected here",
            "Look for a missing operand, or a spare operator or bracket.",
            position=error.token.start_pos,
        ) from None


class _ReadyTokens(Lexer):
    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any) -> Any:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("formula.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer=_ReadyTokens, transformer=_Builder())


class _Builder(Transformer):
    def either(self, parts: list[Node]) -> Node:
        return joined("or", parts)

    def both(self, parts: list[Node]) -> Node:
        return joined("and", parts)

    def relation(self, parts: list[Any]) -> Node:
        return joined("relation", parts[::2], " ".join(parts[1::2]))

    def exists(self, parts: list[Any]) -> Node:
        """A quantity exists where it has a finite value."""
        size = Node("builtin", "abs", (parts[0],), parts[0].position)
        return Node("relation", "<", (size, Node("constant", "oo")), parts[0].position)

    def sum(self, parts: list[Any]) -> Node:
        rest = [self.signed([sign, term]) for sign, term in zip(parts[1::2], parts[2::2], strict=True)]
        return joined("add", [parts[0], *rest])

    def term(self, parts: list[Any]) -> Node:
        first = parts[0]
        if first.kind == "neg" and len(parts) > 1:
            return first.with_args(self.term([first.args[0], *parts[1:]]))
        factors = [first]
        for operator, operand in zip(parts[1::2], parts[2::2], strict=True):
            if operator.type == "DIVIDE":
                factors = [Node("div", "", (joined("mul", factors), operand), operator.start_pos)]
            else:
                factors.append(operand)
        return joined("mul", factors)

    def signed(self, parts: list[Any]) -> Node:
        sign, operand = parts
        return Node("neg", "", (operand,), sign.start_pos) if sign == "-" else operand

    def run(self, parts: list[Node]) -> Node:
        return joined("mul", parts)

    def power(self, parts: list[Any]) -> Node:
        return Node("pow", "", (parts[0], parts[2]), parts[1].start_pos)

    def leaf(self, parts: list[Token]) -> Node:
        return Node(parts[0].type.lower(), str(parts[0]), (), parts[0].start_pos)

    def arguments(self, parts: list[Any]) -> tuple[Node, ...]:
        for part in parts[2::2]:
            if part.kind == "number" and re.match(r"0\d", part.text):
                raise part.error("the comma before this may be inside a number", NUMBERS)
        return tuple(parts[::2])

    def group(self, parts: list[Any]) -> Node:
        if len(parts[1]) > 1:
            raise InputError(
                "these brackets hold a list, but what stands before them is not a function",
                'Drop the brackets, or, to pass arguments, define a function: "f(x, y)" = "...".',
                position=parts[0].start_pos,
            )
        return parts[1][0]

    def vector(self, parts: list[Any]) -> Node:
        return Node("list", "", parts[1], parts[0].start_pos)

    def builtin(self, parts: list[Any]) -> Node:
        name, args, place = str(parts[0]), parts[2], parts[0].start_pos
        if name in ("frac", "radical") and len(args) > 2:
            raise InputError("a comma cannot be read in here", NUMBERS, position=place)
        if name == "frac":
            return Node("div", "", args, place)
        if name == "radical":
            return Node("pow", "", (args[0], operation("div", number(1), args[1])), place)
        return Node("builtin", name, args, place)

    def call(self, parts: list[Any]) -> Node:
        kind = {"FUNCTION": "call", "INDEXED": "index", "PRIME": "prime"}[parts[0].type]
        return Node(kind, str(parts[0]), parts[2], parts[0].start_pos)

    def factorial(self, parts: list[Any]) -> Node:
        return Node("builtin", "factorial", (parts[0],), parts[1].start_pos)
