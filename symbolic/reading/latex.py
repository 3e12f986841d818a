"""Arranged LaTeX atoms to the grammar's tokens. Every construct is lowered to its plain call form."""

from __future__ import annotations

from collections.abc import Sequence

from lark import Token

from symbolic import sizes
from symbolic.errors import InputError
from symbolic.reading.derivatives import find_differential, fraction_derivative, slashes_to_fractions
from symbolic.reading.grammar import OPERATOR_TOKENS, token
from symbolic.reading.layout import split
from symbolic.reading.names import (
    Match,
    match_function_word,
    match_name,
    match_number,
    spelled_name,
    text_at,
    undeclared,
    variable_at,
)
from symbolic.reading.notation import Notation
from symbolic.reading.tex import RELATIONS, Atom, Atoms, keys, too_deep
from symbolic.reading.tree import BINDERS

BRACKETS = ("(", "[", r"\{")
ENCLOSURES = {
    r"\lvert": "abs",
    r"\lfloor": "floor",
    r"\lceil": "ceil",
    r"\binom": "binomial",
    "cases": "cases",
}
TERM_ENDS = ("+", "-", ",", "and", "or", *RELATIONS)
Piece = tuple[list[Token], int]


def latex_tokens(atoms: Atoms, notation: Notation, depth: int = 0) -> list[Token]:
    return _Lowering(slashes_to_fractions(atoms, notation), notation, depth).tokens()


def _bracketed(place: int, *arguments: Sequence[Token], opener: str = "OPEN") -> list[Token]:
    result = [token(opener, "(", place)]
    for argument in arguments:
        result += [*argument, token("COMMA", ",", place)]
    return [*result[:-1], token("CLOSE", ")", place)]


def _call(name: str, place: int, *arguments: Sequence[Token], kind: str = "BUILTIN") -> list[Token]:
    return [token(kind, name, place), *_bracketed(place, *arguments)]


def _is_simple(tokens: list[Token]) -> bool:
    return tokens[0].type in ("NUMBER", "NAME", "CONSTANT", "INDEXED")


class _Lowering:
    def __init__(self, atoms: Atoms, notation: Notation, depth: int) -> None:
        if depth > sizes.NESTING:
            raise too_deep(atoms[0].position if atoms else None)
        self.atoms = atoms
        self.notation = notation
        self.depth = depth

    def text(self, i: int) -> str:
        return text_at(self.atoms, i)

    def inner(self, atoms: Atoms, *bound: str) -> list[Token]:
        return latex_tokens(atoms, self.notation.with_symbols(bound), self.depth + 1)

    def error(self, i: int, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, position=self.atoms[min(i, len(self.atoms) - 1)].position)

    def tokens(self) -> list[Token]:
        result: list[Token] = []
        divisors, after_operand, i = -1, False, 0
        while i < len(self.atoms):
            atom = self.atoms[i]
            if atom.text in OPERATOR_TOKENS:
                result.append(token(OPERATOR_TOKENS[atom.text], atom.text, atom.position))
                divisors, after_operand, i = (0 if atom.text == "/" else -1), False, i + 1
                continue
            factor, end = self.factor(i)
            if divisors > 0 and not _is_simple(factor):
                raise self.error(i, "it is ambiguous whether this factor is under the slash",
                                 r"Use \frac, or put the whole divisor in brackets.")  # fmt: skip
            if after_operand and factor[0].type == "NUMBER" and self.atoms[i - 1].is_letter:
                raise self.error(i, "a digit straight after a name is ambiguous",
                                 r"Write a subscript, a power or \cdot.")  # fmt: skip
            result += factor
            divisors, after_operand, i = divisors + (divisors >= 0), True, end
        return result

    def factor(self, i: int) -> Piece:
        result, i = self.primary(i)
        powered = False
        while self.text(i) in ("^", "!", "%"):
            atom, place = self.atoms[i], self.atoms[i].position
            if atom.text == "!":
                result = _call("factorial", place, result)
            elif atom.text == "%":
                result = _call("frac", place, result, [token("NUMBER", "100", place)])
            elif keys(atom.parts[0]) in (("+",), ("-",)):
                sign = [token("SIGN", atom.parts[0][0].text, place)]
                result = _call("max", place, sign + result, [token("NUMBER", "0", place)])
            else:
                result = _bracketed(place, result) if powered else result
                result = [*result, token("POWER", "^", place), *_bracketed(place, self.inner(atom.parts[0]))]
                powered = True
            i += 1
        return result, i

    def primary(self, i: int) -> Piece:
        atom, place = self.atoms[i], self.atoms[i].position
        if atom.text in BRACKETS:
            return _bracketed(place, self.inner(atom.parts[0])), i + 1
        if atom.text in ENCLOSURES and atom.parts:
            return _call(ENCLOSURES[atom.text], place, *map(self.inner, atom.parts)), i + 1
        if atom.text == r"\frac":
            return self.fraction(i)
        if atom.text == r"\sqrt":
            return _call("radical" if atom.parts[1:] else "sqrt", place, *map(self.inner, atom.parts)), i + 1
        if atom.text == r"\int":
            return self.integral(i)
        if atom.text == r"\sum":
            return self.series(i)
        if atom.text == r"\infty":
            return [token("CONSTANT", "oo", place)], i + 1
        if number := match_number(self.atoms, i):
            return [token("NUMBER", number[0], place)], number[1]
        return self.word(i)

    def word(self, i: int) -> Piece:
        atom, place = self.atoms[i], self.atoms[i].position
        declared = match_name(
            self.atoms, i, Notation(self.notation.names) if self.notation.open else self.notation
        )
        function = match_function_word(self.atoms, i)
        if (
            function
            and atom.is_letter
            and atom.text[0] == "\\"
            and (atom.text != r"\Gamma" or self.text(i + 1) != "(")
        ):
            function = None
        if function and (not declared or function[1] > declared.end):
            return self.function(function[0], i, function[1])
        if self.text(i + 1) in BRACKETS:
            inside = self.atoms[i + 1].parts[0]
            if atom.key in ("P", r"\mathbb{P}") and any(a.text in RELATIONS for a in inside):
                return _call("prob", place, self.inner(inside)), i + 2
            if atom.key in ("E", r"\mathbb{E}") and not declared:
                return _call("expect", place, self.inner(inside)), i + 2
        if atom.text in ("e", r"\pi") and atom.upright and not (declared and declared.end > i + 1):
            return [token("CONSTANT", atom.text.lstrip("\\"), place)], i + 1
        if match := declared or match_name(self.atoms, i, self.notation):
            return self.name(match, i)
        if atom.text in ("e", r"\pi") and spelled_name(self.atoms, i)[1] == i + 1:
            return [token("CONSTANT", atom.text.lstrip("\\"), place)], i + 1
        if atom.is_letter:
            raise undeclared(self.atoms, i, self.notation)
        shown = {"star": "*"}.get(atom.text, atom.text)
        raise self.error(i, f"{shown} cannot be read here", "Remove it, or write the formula another way.")

    def name(self, match: Match, i: int) -> Piece:
        name, end, place = match.name, match.end, self.atoms[i].position
        order = [token("NUMBER", str(match.primes), place)]
        if name.kind == "indexed":
            return _call(name.name, place, *map(self.inner, match.indices), kind="INDEXED"), end
        if name.kind == "function":
            power: list[Token] = []
            if self.text(end) == "^" and self.text(end + 1) in BRACKETS:
                power, end = self.function_power(end), end + 1
            if self.text(end) not in BRACKETS:
                raise self.error(i, f"{name.name} is a function", "Write its arguments in brackets after it.")
            arguments = self.inner(self.atoms[end].parts[0])
            if match.primes:
                return _call(name.name, place, order, arguments, kind="PRIME") + power, end + 1
            return _call(name.name, place, arguments, kind="FUNCTION") + power, end + 1
        own = [token("NAME", name.name, place)]
        listed = self.dependencies(name.name, end) if name.kind == "entry" else []
        if match.primes:
            if len(listed) != 1:
                raise self.error(i, "this prime does not say what it differentiates by",
                                 f"Name one symbol, as in {name.name}'(T), or use \\partial.")  # fmt: skip
            return _call("diff", place, own, [token("NAME", listed[0], place)], order), end + 1
        return own, end + bool(listed)

    def dependencies(self, entry: str, i: int) -> list[str]:
        """The symbols in `TC(\\theta, T)`; none where the bracket is a factor instead."""
        if self.text(i) != "(":
            return []
        listed = []
        for part in split(self.atoms[i].parts[0], ","):
            match = match_name(part, 0, self.notation) if part else None
            if not match or match.end != len(part) or match.name.kind not in ("symbol", "entry"):
                return []
            listed.append(match.name.name)
        return listed if len(listed) > 1 or listed[0] in self.notation.depends_on(entry) else []

    def function_power(self, i: int) -> list[Token]:
        exponent, place = self.atoms[i].parts[0], self.atoms[i].position
        if not all(atom.is_digit for atom in exponent):
            raise self.error(
                i, "this superscript on a function is ambiguous", "Put a power after the brackets."
            )
        return [token("POWER", "^", place), *_bracketed(place, self.inner(exponent))]

    def function(self, word: str, start: int, i: int) -> Piece:
        place = self.atoms[start].position
        if word == "lim":
            return self.limit(start, i)
        base, power = None, []
        if self.text(i) == "_":
            if word != "log":
                raise self.error(i, f"{word} over a range cannot be read here",
                                 "State it as argmin(f, x) in a claim, or as an example to solve.")  # fmt: skip
            base, i = self.inner(self.atoms[i].parts[0]), i + 1
        if self.text(i) == "^":
            power, i = self.function_power(i), i + 1
        if self.text(i) in BRACKETS:
            inside = self.atoms[i].parts[0]
            bound = (
                variable_at(part, 0, self.notation)
                for part in split(inside, ",")[1 : 1 + BINDERS.get(word, 0)]
            )
            argument, end = self.inner(inside, *(found[0] for found in bound if found)), i + 1
        elif i == len(self.atoms) or self.text(i) in OPERATOR_TOKENS:
            raise self.error(start, f"{word} lacks an argument", "Write it in brackets.")
        else:
            argument, end = _Lowering(self.atoms, self.notation, self.depth + 1).factor(i)
            more = end < len(self.atoms) and (self.atoms[end].is_letter or self.text(end) == "/")
            if more and not match_function_word(self.atoms, end):
                raise self.error(
                    end, f"it is ambiguous where the argument of {word} ends", "Put it in brackets."
                )
        result = _call(word, place, argument)
        return (_call("frac", place, result, _call("log", place, base)) if base else result) + power, end

    def fraction(self, i: int) -> Piece:
        atom, place = self.atoms[i], self.atoms[i].position
        derivative = fraction_derivative(atom, self.notation)
        if derivative is None:
            return _call("frac", place, *map(self.inner, atom.parts)), i + 1
        body, variables = derivative
        end = i + 1 if body else self.term_end(i + 1)
        result = self.inner(body or self.atoms[i + 1 : end])
        for variable, order in variables:
            result = _call(
                "diff", place, result, [token("NAME", variable, place)], [token("NUMBER", order, place)]
            )
        return result, end

    def term_end(self, i: int) -> int:
        """Where the term that starts here ends. An integral counts as one factor."""
        start = i
        while i < len(self.atoms) and (i == start or self.text(i) not in TERM_ENDS):
            i = find_differential(self.atoms, i, self.notation).end if self.text(i) == r"\int" else i + 1
        return i

    def limits(self, i: int, example: str) -> tuple[Atoms, Atoms]:
        if (self.text(i + 1), self.text(i + 2)) != ("_", "^"):
            raise self.error(i, f"{self.text(i)} needs both of its limits", f"Write it like {example}.")
        return self.atoms[i + 1].parts[0], self.atoms[i + 2].parts[0]

    def integral(self, i: int) -> Piece:
        low, high = self.limits(i, r"\int_0^T f(t)\,dt")
        place = self.atoms[i].position
        found = find_differential(self.atoms, i, self.notation)
        body = self.inner(found.body or (Atom("1", place),), found.variable)
        variable = [token("NAME", found.variable, place)]
        return _call("integral", place, body, variable, self.inner(low), self.inner(high)), found.end

    def binding(self, i: int, script: Atoms, separator: str, example: str) -> tuple[str, Atoms]:
        variable = variable_at(script, 0, self.notation)
        if not variable or text_at(script, variable[1]) != separator:
            raise self.error(i, "the variable and its value cannot be read", f"Write it like {example}.")
        return variable[0], script[variable[1] + 1 :]

    def series(self, i: int) -> Piece:
        example = r"\sum_{k=0}^{n}"
        script, high = self.limits(i, example)
        name, low = self.binding(i, script, "=", example)
        place, end = self.atoms[i].position, self.term_end(i + 3)
        body = self.inner(self.atoms[i + 3 : end], name)
        return _call("sum", place, body, [token("NAME", name, place)], self.inner(low), self.inner(high)), end

    def limit(self, start: int, i: int) -> Piece:
        script = self.atoms[i].parts[0] if self.text(i) == "_" else ()
        name, target = self.binding(start, script, r"\to", r"\lim_{x \to 0}")
        known = self.notation.names.get(name)
        if keys(target) == ("0", "^{+}") and (self.notation.open or known):
            target = target[
                :1
            ]  # A limit is taken within the symbol's domain, which for a rate is from above.
        place, end = self.atoms[start].position, self.term_end(i + 1)
        body = self.inner(self.atoms[i + 1 : end], name)
        return _call("limit", place, body, [token("NAME", name, place)], self.inner(target)), end
