"""Arranged LaTeX atoms to the grammar's tokens. Every construct is lowered to its plain call form."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from lark import Token

from symbolic import sizes
from symbolic.errors import InputError, did_you_mean
from symbolic.reading import constructs, products
from symbolic.reading.atoms import Atoms, has_any, has_relation, spelled, split, text_at, too_deep
from symbolic.reading.derivatives import implied_arguments, slashes_to_fractions
from symbolic.reading.grammar import OPERATOR_TOKENS, bracketed, called, named, numeral, token
from symbolic.reading.names import (
    Match,
    match_declared,
    match_function_word,
    match_name,
    match_number,
    spells_names,
    undeclared,
)
from symbolic.reading.notation import Listings, Notation, not_a_function
from symbolic.reading.vocabulary import BRACKETS, GREEK, RELATIONS, SIGNS

ENCLOSURES = {
    r"\lvert": "abs",
    r"\lfloor": "floor",
    r"\lceil": "ceil",
    r"\binom": "binomial",
    "cases": "cases",
}
OPERATOR_KINDS = OPERATOR_TOKENS | {"exists": "EXISTS"}
COMMANDS = ("frac", "sqrt", "exp", "ln", "log", "int", "sum", "left", "right", "cdot", "times", "partial")
REMEDIES = {
    r"\dots": r"Write the terms out, or use \sum. For a truncated series, drop the dots and see `small`.",
    r"\pm": "State each sign as its own claim.",
    r"\therefore": "State each step as its own claim.",
    ":": r"For a quotient, use \frac.",
    "_": r"To evaluate at a point, write \left. f \right|_{x = a}.",
    "'": "A prime follows a name. Define the bracket as an entry, or use \\frac{d}{dx}.",
}
# Some tokens, and the index of the atom after those that they were made from.
Piece = tuple[list[Token], int]


@dataclass
class Usage:
    """How one formula writes its functions and entries."""

    implied: dict[str, str]
    with_dependencies: Listings = field(default_factory=Listings)
    before_brackets: dict[str, int] = field(default_factory=dict)


def latex_tokens(atoms: Atoms, notation: Notation) -> list[Token]:
    usage = Usage(implied_arguments(atoms, notation))
    tokens = Lowering(slashes_to_fractions(atoms, notation), notation, usage).tokens()
    for entry in sorted(usage.with_dependencies.keys() & usage.before_brackets.keys()):
        raise not_a_function(entry, "yet this formula writes it like one", usage.before_brackets[entry])
    return tokens


@dataclass(frozen=True)
class Lowering:
    atoms: Atoms
    notation: Notation
    usage: Usage
    depth: int = 0

    def __post_init__(self) -> None:
        if self.depth > sizes.NESTING:
            raise too_deep(self.atoms[0].position if self.atoms else None)

    def text(self, i: int) -> str:
        return text_at(self.atoms, i)

    def deeper(self) -> Lowering:
        return replace(self, depth=self.depth + 1)

    def inner(self, atoms: Atoms, *bound: str) -> list[Token]:
        scope = self.notation.with_symbols(bound)
        return Lowering(slashes_to_fractions(atoms, scope), scope, self.usage, self.depth + 1).tokens()

    def error(self, i: int, cause: str, remedy: str) -> InputError:
        return self.atoms[min(i, len(self.atoms) - 1)].error(cause, remedy)

    def tokens(self) -> list[Token]:
        result: list[Token] = []
        run: list[products.Factor] = []
        indices: set[str] = set()
        i = 0
        while i < len(self.atoms):
            atom = self.atoms[i]
            is_dot = atom.text == "." and bool(run) and products.is_product_dot(self, run[-1].start, i)
            kind = "TIMES" if is_dot else OPERATOR_KINDS.get(atom.text)
            if kind:
                result.append(token(kind, atom.text, atom.position))
                if atom.text in (*RELATIONS, ","):
                    indices = set()
                run, i = [], i + 1
                continue
            tokens, end = self.factor(i)
            run.append(products.Factor(tokens, i, end))
            products.refuse_ambiguous(self, run, indices)
            result += tokens
            i = end
        return result

    def factor(self, start: int) -> Piece:
        result, i = self.primary(start)
        first = i
        while self.text(i) in ("^", "!", "%", "at"):
            atom, place = self.atoms[i], self.atoms[i].position
            if i - first > sizes.NESTING:
                raise too_deep(place)
            if atom.text == "!" and self.text(i + 1) == "!":
                raise atom.error("a double factorial cannot be read", "Write it with binomials or (n!)!.")
            if atom.text == "^" and self.text(i - 1) == "at":
                raise atom.error("a bar with two ends cannot be read", "Write the difference of two values.")
            if atom.text == "!":
                result = called("factorial", place, result)
            elif atom.text == "%":
                result = called("frac", place, result, numeral("100", place))
            elif atom.text == "at":
                result = constructs.evaluated(self, result, start, i)
            else:
                result = self.raised(bracketed(place, result) if i > first else result, i)
            i += 1
        return result, i

    def raised(self, base: list[Token], i: int) -> list[Token]:
        exponent, place = self.atoms[i].parts[0], self.atoms[i].position
        if spelled(exponent) in SIGNS:
            if base[0].type == "NUMBER":
                raise constructs.one_sided(self.atoms[i])
            sign = token("SIGN", exponent[0].text, place)
            return called("max", place, [sign, *base], numeral("0", place))
        if base[0].type in ("NAME", "INDEXED") and re.fullmatch(r"\(\{(\d+|[a-z])\}", spelled(exponent)):
            raise self.error(
                i, "this superscript may be a label or a derivative", "For a power, drop its brackets."
            )
        return [*base, token("POWER", "^", place), *bracketed(place, self.inner(exponent))]

    def primary(self, i: int) -> Piece:
        atom, place = self.atoms[i], self.atoms[i].position
        if atom.text in BRACKETS:
            return bracketed(place, self.inner(atom.parts[0])), i + 1
        if atom.text == r"\binom" and text_at(atom.parts[1], 0) in SIGNS:
            raise atom.error(
                "these two rows are not a binomial coefficient", "Write them in brackets, as one."
            )
        if atom.text in ENCLOSURES:
            return called(ENCLOSURES[atom.text], place, *map(self.inner, atom.parts)), i + 1
        if atom.text == r"\sqrt":
            return called("radical" if atom.parts[1:] else "sqrt", place, *map(self.inner, atom.parts)), i + 1
        if atom.text in constructs.OPERATORS:
            return constructs.OPERATORS[atom.text](self, i)
        if atom.text == r"\infty":
            return [token("CONSTANT", "oo", place)], i + 1
        if number := match_number(self.atoms, i):
            return numeral(number[0], place), number[1]
        return self.word(i)

    def word(self, i: int) -> Piece:
        atom, place = self.atoms[i], self.atoms[i].position
        declared = match_declared(self.atoms, i, self.notation)
        if function := self.function_word(i, declared.end if declared else i):
            return constructs.function(self, function[0], i, function[1])
        is_constant = atom.text in ("e", r"\pi") and self.text(i + 1) not in ("_", "'", "star")
        if is_constant and (not declared or (atom.upright and declared.end == i + 1)):
            return [token("CONSTANT", atom.text.lstrip("\\"), place)], i + 1
        if match := declared or match_name(self.atoms, i, self.notation):
            return self.name(match, i)
        if atom.is_letter:
            raise undeclared(self.atoms, i, self.notation)
        shown = {"star": "*", "at": "|", r"\therefore": "an implication"}.get(atom.text, atom.text)
        remedy = REMEDIES.get(atom.text, "Remove it, or write the formula another way.")
        if shown[0] == "\\" and shown not in REMEDIES:
            remedy = did_you_mean(shown, [f"\\{word}" for word in (*GREEK, *COMMANDS)], 0.8) + remedy
        raise atom.error(f"{shown} cannot be read here", remedy)

    def function_word(self, i: int, name_end: int) -> tuple[str, int] | None:
        """The built-in function here, unless a declared name, which ends at `name_end`, wins over it."""
        atom = self.atoms[i]
        word, end = match_function_word(self.atoms, i) or ("", i + 1)
        is_event = self.text(end) in BRACKETS and has_relation(self.atoms[end].parts[0])
        if not word and atom.key in ("P", r"\mathbb{P}") and is_event:
            return "prob", end
        is_mean = atom.key == r"\mathbb{E}" or (atom.key == "E" and not self.notation.open)
        if not word and is_mean and name_end == i and end < len(self.atoms):
            has_argument = self.text(end) in BRACKETS or match_function_word(self.atoms, end)
            return ("expect", end) if has_argument else None
        if not word or end <= name_end or (word == "prob" and not is_event):
            return None
        if atom.is_letter and atom.text[0] == "\\":
            return (word, end) if atom.text == r"\Gamma" and self.text(end) == "(" else None
        is_list = self.text(end) in BRACKETS and has_any(self.atoms[end].parts[0], ",")
        is_plainly_a_function = not atom.is_letter or atom.upright or is_event or is_list
        if not is_plainly_a_function and spells_names(self.atoms[i:end], self.notation):
            raise atom.error(
                f"{spelled(self.atoms[i:end])} may be a function or a product of declared names",
                rf"Write \operatorname{{{word}}} for the function, or \cdot in the product.",
            )
        return word, end

    def name(self, match: Match, i: int) -> Piece:
        name, end, place = match.name, match.end, self.atoms[i].position
        products.refuse_spaced_name(self, i, end)
        products.refuse_split_word(self, i, end)
        if name.kind == "function":
            return self.call(match, i)
        own = named(name.name, place)
        if name.kind == "indexed":
            own = called(name.name, place, *map(self.inner, match.indices), kind="INDEXED")
        is_entry = name.kind == "entry" or (name.kind == "indexed" and self.notation.depends_on(name.name))
        if not is_entry and not match.primes:
            return own, end
        power: list[Token] = []
        listed = self.names_in(end + 1) if self.text(end) == "^" and not match.primes else []
        if listed and set(listed) <= self.notation.depends_on(name.name):
            power, end = constructs.function_power(self, end), end + 1
        listed = self.dependencies(match, end)
        if not match.primes:
            return own + power, end + 1 if listed else end
        if len(listed) != 1 or self.notation.names[listed[0]].kind == "indexed":
            remedy = f"Name one symbol, as in {name.name}'(T), or use \\partial."
            raise self.error(i, "this prime does not say what it differentiates by", remedy)
        order = numeral(str(match.primes), place)
        return called("diff", place, own, named(listed[0], place), order), end + 1

    def call(self, match: Match, i: int) -> Piece:
        name, end, place = match.name.name, match.end, self.atoms[i].position
        power: list[Token] = []
        if self.text(end) == "^" and self.text(end + 1) in BRACKETS:
            power, end = constructs.function_power(self, end), end + 1
        if self.text(end) in BRACKETS:
            constructs.refuse_one_sided(*split(self.atoms[end].parts[0], ","))
            arguments, end = self.inner(self.atoms[end].parts[0]), end + 1
        elif name in self.usage.implied:
            arguments = named(self.usage.implied[name], place)
        else:
            raise self.error(i, f"{name} is a function", "Write its arguments in brackets after it.")
        if match.primes:
            order = numeral(str(match.primes), place)
            return called(name, place, order, arguments, kind="PRIME") + power, end
        return called(name, place, arguments, kind="FUNCTION") + power, end

    def names_in(self, i: int) -> list[str]:
        """The declared names in the round brackets here, if they hold nothing else."""
        parts = split(self.atoms[i].parts[0], ",") if self.text(i) == "(" else []
        matches = [match_declared(part, 0, self.notation) for part in parts]
        listed = [m.name.name for m, part in zip(matches, parts, strict=True) if m and m.end == len(part)]
        return listed if len(listed) == len(parts) else []

    def dependencies(self, match: Match, i: int) -> list[str]:
        """The symbols in `TC(\\theta, T)` or `G_j(Q_j)`; none where the bracket is a factor instead."""
        if self.text(i) != "(":
            return []
        entry, inside, place = match.name.name, self.atoms[i].parts[0], self.atoms[i].position
        listed = self.names_in(i)
        if listed and self.notation.lists_dependencies(entry, listed, place):
            for part in split(inside, ","):
                found = match_declared(part, 0, self.notation)
                if found and not set(map(spelled, found.indices)) <= set(map(spelled, match.indices)):
                    raise not_a_function(entry, "they hold values for it", place)
            self.usage.with_dependencies.note(entry, listed, place)
            return listed
        number = match_number(inside, 0)
        is_value = number is not None and number[1] == len(inside)
        if split(inside, ",")[1:] or is_value or products.holds_a_new_value(self, entry, i):
            raise not_a_function(entry, "they hold values for it", place)
        self.usage.before_brackets[entry] = place
        return []
