"""Plain formulas to the grammar's tokens."""

from __future__ import annotations

import re
import unicodedata

from lark import Token

from symbolic import sizes
from symbolic.errors import InputError, did_you_mean
from symbolic.reading.grammar import OPERATOR_TOKENS, token
from symbolic.reading.notation import IDENTIFIER, Notation, ascii_name
from symbolic.reading.tex import SYNONYMS, too_deep
from symbolic.reading.tree import ALIASES, BUILTINS

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
LEXEME = re.compile(
    rf"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)|(?P<raised>[{SUPERSCRIPTS}]+)"
    rf"|(?P<word>[^\W\d_][^\W{SUPERSCRIPTS}]*((?<=_)\{{\w+\}})?)|\*\*|[<>=!~]=|\S"
)
PUNCTUATION = {"^": "POWER", "**": "POWER", "!": "BANG", "(": "OPEN", ")": "CLOSE", "[": "LIST", "]": "CLOSE"}
SPELLINGS = SYNONYMS | {"==": "=", "~=": "~", "&": "and", "∞": "oo", "√": "sqrt"}
OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE", "BANG")
OPERAND_STARTS = ("NUMBER", "NAME", "OPEN", "LIST", "BUILTIN", "FUNCTION", "INDEXED", "PRIME")


def plain_clauses(text: str, notation: Notation) -> list[list[Token]]:
    """The tokens of the formula, then of each range that follows it after a comma."""
    return _Lexer(text, notation).clauses()


class _Lexer:
    def __init__(self, text: str, notation: Notation) -> None:
        self.notation = notation
        self.pending = list(LEXEME.finditer(text))[::-1]
        self.brackets: list[str] = []

    def peek(self) -> str:
        text = self.pending[-1].group() if self.pending else ""
        return SPELLINGS.get(text, text)

    def clauses(self) -> list[list[Token]]:
        clauses: list[list[Token]] = [[]]
        while self.pending:
            tokens = self.next_tokens()
            current = clauses[-1]
            if tokens[0].type == "COMMA" and not self.brackets:
                clauses.append([])
                continue
            if current and current[-1].type in OPERAND_ENDS and tokens[0].type in OPERAND_STARTS:
                raise InputError(
                    f"an operator is missing before {tokens[0]}",
                    "Write * for a product, or put the formula between $ signs to read it as LaTeX.",
                    position=tokens[0].start_pos,
                )
            current += tokens
        return clauses[:1] + [clause for clause in clauses[1:] if clause]

    def next_tokens(self) -> list[Token]:
        match = self.pending.pop()
        text, place = match.group(), match.start()
        if match["number"]:
            return [token("NUMBER", text, place)]
        if match["raised"]:
            digits = unicodedata.normalize("NFKC", text.replace("⁻", ""))
            sign = [token("SIGN", "-", place)] if "⁻" in text else []
            return [token("POWER", "^", place), *sign, *([token("NUMBER", digits, place)] if digits else [])]
        if not match["word"]:
            text = SPELLINGS.get(text, text)
        if text in OPERATOR_TOKENS:
            return [token(OPERATOR_TOKENS[text], text, place)]
        if text in PUNCTUATION:
            self.track_bracket(text, place)
            return [token(PUNCTUATION[text], text, place)]
        word = ascii_name(re.sub("[{}]", "", text))
        if IDENTIFIER.match(word):
            return self.word(word, place)
        raise InputError(f"{match.group()!r} cannot be read here", "Remove it. LaTeX goes between $ signs.",
                         position=place)  # fmt: skip

    def track_bracket(self, text: str, place: int) -> None:
        if text in ("(", "["):
            self.brackets.append(text)
            if len(self.brackets) > sizes.NESTING:
                raise too_deep(place)
        elif text in (")", "]") and (not self.brackets or self.brackets.pop() + text not in ("()", "[]")):
            raise InputError("this bracket has no partner", "Make the brackets match.", position=place)

    def opening(self, place: int) -> Token:
        self.track_bracket(self.pending.pop().group(), place)
        return token("OPEN", "(", place)

    def word(self, word: str, place: int) -> list[Token]:
        declared = self.notation.names.get(word)
        kind = declared.kind if declared else ""
        if kind == "function":
            primes = 0
            while self.peek() == "'":
                self.pending.pop()
                primes += 1
            if self.peek() == "(" and primes:
                order = [token("NUMBER", str(primes), place), token("COMMA", ",", place)]
                return [token("PRIME", word, place), self.opening(place), *order]
            if self.peek() == "(":
                return [token("FUNCTION", word, place), self.opening(place)]
        if kind == "indexed" and self.peek() == "[":
            return [token("INDEXED", word, place), self.opening(place)]
        if self.peek() == "(":
            if kind == "entry" and self.skip_dependencies(word):
                return [token("NAME", word, place)]
            if ALIASES.get(word, word) in BUILTINS and not declared:
                return [token("BUILTIN", ALIASES.get(word, word), place), self.opening(place)]
            functions = [n.name for n in self.notation.names.values() if n.kind == "function"]
            hint = "" if declared else did_you_mean(word, [*functions, *BUILTINS])
            raise InputError(
                f"{word} is not a function", f"{hint}For a product, write {word}*(...).", position=place
            )
        return [token("NAME", word, place)]

    def skip_dependencies(self, entry: str) -> bool:
        """Pass over the symbols in `TC(theta, T)`, which is the entry itself."""
        ahead = [ascii_name(match.group()) for match in self.pending[:-200:-1]]
        inside = ahead[1 : ahead.index(")")] if ")" in ahead else []
        names = set(inside[::2])
        if not names or set(inside[1::2]) - {","} or not names <= set(self.notation.names):
            return False
        if len(names) == 1 and not names <= self.notation.depends_on(entry):
            return False
        del self.pending[-len(inside) - 2 :]
        return True
