"""Plain formulas to the grammar's tokens."""

from __future__ import annotations

import re
import unicodedata

from lark import Token

from symbolic import sizes
from symbolic.errors import InputError, did_you_mean
from symbolic.reading.atoms import too_deep
from symbolic.reading.grammar import OPERATOR_TOKENS, called, named, numeral, token
from symbolic.reading.habits import advice
from symbolic.reading.lexemes import SUPERSCRIPTS
from symbolic.reading.notation import IDENTIFIER, Listings, Notation, ascii_name
from symbolic.reading.tree import ALIASES, BUILTINS
from symbolic.reading.vocabulary import SYNONYMS

LEXEME = re.compile(
    rf"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?)(?P<percent> ?%)?"
    rf"|(?P<raised>[{SUPERSCRIPTS}]+)"
    rf"|(?P<word>[^\W\d_][^\W{SUPERSCRIPTS}]*((?<=_)\{{\w+\}})?)|\*\*|[<>=!~:]=|\S"
)
PUNCTUATION = {"^": "POWER", "**": "POWER", "!": "BANG", "(": "OPEN", ")": "CLOSE", "[": "LIST", "]": "CLOSE"}
SPELLINGS = SYNONYMS | {"==": "=", "~=": "~", "&": "and", "∞": "oo", "√": "sqrt"}
REMEDIES = {"|": "Write abs(x).", "'": "Use the declared name, or diff(f, x) for a derivative."}
PRIMES = {"'": 1, "″": 2}
OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE", "BANG")
OPERAND_STARTS = ("NUMBER", "NAME", "OPEN", "LIST", "BUILTIN", "FUNCTION", "INDEXED", "PRIME")


def plain_clauses(text: str, notation: Notation) -> list[tuple[list[Token], int | None]]:
    """The tokens of the formula, then of each range after it, with the place of any `if` that led to it."""
    return _Lexer(text, notation).clauses()


def _runs_together(word: str) -> bool:
    """Whether a word such as θT is more likely a product than one name."""
    return sum(map(str.isalpha, word)) > 1 and not word.isascii()


class _Lexer:
    def __init__(self, text: str, notation: Notation) -> None:
        self.notation = notation
        sentence = LEXEME.finditer(text.rstrip().removesuffix("."))
        self.pending = [match for match in sentence if unicodedata.category(match.group()[0]) != "Cf"][::-1]
        self.brackets: list[str] = []
        self.listings = Listings()

    def peek(self) -> str:
        text = self.pending[-1].group() if self.pending else ""
        return SPELLINGS.get(text, text)

    def clauses(self) -> list[tuple[list[Token], int | None]]:
        clauses: list[tuple[list[Token], int | None]] = [([], None)]
        while self.pending:
            tokens = self.next_tokens()
            current, word = clauses[-1]
            is_word = tokens[0] in ("if", "for", "when") and tokens[0] not in self.notation.names
            if (tokens[0].type == "COMMA" or is_word) and not self.brackets:
                clauses.append(([], tokens[0].start_pos if is_word else word))
                continue
            follows_operand = current and current[-1].type in OPERAND_ENDS
            if follows_operand and tokens[0] == "exists":
                tokens = [token("EXISTS", "exists", tokens[0].start_pos or 0)]
            if follows_operand and tokens[0].type in OPERAND_STARTS:
                raise InputError(
                    f"an operator is missing before {tokens[0]}",
                    "Write * for a product, or put the formula between $ signs to read it as LaTeX.",
                    position=tokens[0].start_pos,
                )
            current += tokens
        return clauses[:1] + [clause for clause in clauses[1:] if clause[0]]

    def next_tokens(self) -> list[Token]:
        match = self.pending.pop()
        text, place = match.group(), match.start()
        if match["number"]:
            number = numeral(match["number"].replace("−", "-"), place)
            return called("frac", place, number, numeral("100", place)) if match["percent"] else number
        if match["raised"]:
            return self.raised(text, place)
        if not match["word"]:
            text = SPELLINGS.get(text, text)
        if text in OPERATOR_TOKENS:
            return [token(OPERATOR_TOKENS[text], text, place)]
        if text in PUNCTUATION:
            self.track_bracket(text, place)
            return [token(PUNCTUATION[text], text, place)]
        word = ascii_name(re.sub("[{}]", "", text))
        if IDENTIFIER.match(word):
            if word not in self.notation.names and any(map(_runs_together, text.split("_"))):
                raise InputError(
                    f"{text} is not declared", "Write * between the factors of a product.", position=place
                )
            return self.word(word, place)
        remedy = REMEDIES.get(text, "Remove it. LaTeX goes between $ signs.")
        raise InputError(f"{match.group()!r} cannot be read here", remedy, position=place)

    def raised(self, text: str, place: int) -> list[Token]:
        found = re.fullmatch(r"(−?)(\d+)", unicodedata.normalize("NFKC", text))
        if not found or self.peek() in ("^", "**"):
            raise InputError("this superscript cannot be read", "Write x^2 or max(x, 0).", position=place)
        sign = [token("SIGN", "-", place)] if found[1] else []
        return [token("POWER", "^", place), *sign, token("NUMBER", found[2], place)]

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
        if kind in ("function", "entry") and self.peek() in PRIMES:
            return self.derivative(word, kind, place)
        if kind == "function" and self.peek() == "(":
            return [token("FUNCTION", word, place), self.opening(place)]
        if kind == "indexed" and self.peek() == "[":
            return [token("INDEXED", word, place), self.opening(place)]
        if self.peek() == "(":
            if kind == "entry" and self.dependencies(word, place):
                return named(word, place)
            if ALIASES.get(word, word) in BUILTINS and not declared:
                return [token("BUILTIN", ALIASES.get(word, word), place), self.opening(place)]
            functions = [n.name for n in self.notation.names.values() if n.kind == "function"]
            hint = "" if declared else advice(word) or did_you_mean(word, [*functions, *BUILTINS], 0.7)
            if kind == "entry":
                hint += f"For a value at a point, write subs({word}, x, a). "
            raise InputError(
                f"{word} is not a function", f"{hint}For a product, write {word}*(...).", position=place
            )
        if word == "E" and self.peek() == "[" and not declared:
            raise InputError("E is not declared", advice(word).strip(), position=place)
        return named(word, place)

    def derivative(self, word: str, kind: str, place: int) -> list[Token]:
        primes = 0
        while self.peek() in PRIMES:
            primes += PRIMES[self.peek()]
            self.pending.pop()
        order = token("NUMBER", str(primes), place)
        if kind == "function" and self.peek() == "(":
            return [token("PRIME", word, place), self.opening(place), order, token("COMMA", ",", place)]
        listed = self.dependencies(word, place) if self.peek() == "(" else []
        if len(listed) != 1:
            cause = "this prime does not say what it differentiates by"
            raise InputError(cause, f"Write diff({word}, x).", position=place)
        return called("diff", place, named(word, place), named(listed[0], place), [order])

    def dependencies(self, entry: str, place: int) -> list[str]:
        """Pass over the symbols in `TC(theta, T)`, which is the entry itself."""
        ahead = [ascii_name(match.group()) for match in self.pending[:-200:-1]]
        inside = ahead[1 : ahead.index(")")] if ")" in ahead else []
        names = inside[::2]
        is_list = names and set(inside[1::2]) <= {","}
        if not (is_list and self.notation.lists_dependencies(entry, names, place)):
            return []
        self.listings.note(entry, names, place)
        del self.pending[-len(inside) - 2 :]
        return names
