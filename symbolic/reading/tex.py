"""LaTeX source to atoms: what a reader sees on the page, with spacing, sizing and spare braces gone."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from symbolic import sizes
from symbolic.errors import InputError

GREEK = dict(zip(
    ["alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
     "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "Gamma", "Delta",
     "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega", "varepsilon", "vartheta",
     "varphi", "varrho", "varpi", "ell"],
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩϵϑϕϱϖℓ", strict=True,
))  # fmt: skip


def _commands(words: str) -> set[str]:
    return {"\\" + word for word in words.split()}


def _synonyms(table: dict[str, str]) -> dict[str, str]:
    return {form: meaning for meaning, forms in table.items() for form in forms.split()}


SYNONYMS = _synonyms({
    "<=": r"\le \leq \leqslant \leqq ≤ ⩽", ">=": r"\ge \geq \geqslant \geqq ≥ ⩾", "<": r"\lt", ">": r"\gt",
    "!=": r"\ne \neq ≠", "~": r"\approx \simeq \cong ≈ ≃ ≅", "=": r"\equiv \triangleq \coloneqq",
    "*": r"\ast \star ∗", r"\cdot": r"\times \bullet \cdotp × · ⋅ ∙", "/": r"\div ÷ ∕", "-": "− – ‐",
    "[": r"\lbrack", "]": r"\rbrack", r"\{": r"\lbrace", r"\}": r"\rbrace", "|": r"\vert \mid",
    r"\frac": r"\dfrac \tfrac \cfrac \nicefrac", r"\binom": r"\dbinom \tbinom", r"\to": r"\rightarrow →",
    r"\hat": r"\widehat", r"\bar": r"\overline", r"\tilde": r"\widetilde", "'": r"\prime ′ ’",
    r"\dots": r"\ldots \cdots …", r"\infty": "∞", r"\partial": "∂", r"\int": "∫", r"\sum": "∑", r"\in": "∈",
    "%": r"\%", r"\quad": r"\qquad \eqno \hfill", "\\\\": r"\cr \newline", ",": ";",
    "and": r"\land \wedge", "or": r"\lor \vee", "for": r"\forall ∀",
}) | {character: "\\" + word for word, character in GREEK.items()} | {"µ": r"\mu"}  # fmt: skip
INVISIBLE = {"$", "~", "\\ "} | _commands(
    ", ; : ! > [ ] ( ) displaystyle textstyle scriptstyle limits nolimits nonumber notag rm it bf "
    "thinspace enspace allowbreak"
)
INVISIBLE_WITH_ARGUMENT = _commands("tag label hspace vspace phantom hphantom vphantom")
SIZES = re.compile(r"\\(left|right|middle|[bB]igg?[lrm]?)\Z")
UPRIGHT = _commands("mathrm operatorname text textrm textit textbf textnormal mbox hbox mathop")
FONTS = _commands("mathit mathbf boldsymbol bm mathsf pmb boxed")
ACCENTS = _commands("hat bar tilde dot check underline mathcal mathbb")
WRAPPERS = {"equation", "align", "aligned", "alignat", "array", "eqnarray", "gather", "gathered", "split",
            "multline", "multlined", "displaymath", "math", "matrix", "flalign"}  # fmt: skip
KEYWORDS = _synonyms({"for": "if for forall when where as with", "otherwise": "otherwise else elsewhere",
                      "and": "and", "or": "or"})  # fmt: skip
ROW = "row"
LEXEME = re.compile(r"\\\\(?:\[[\d.]+[a-z]{2}\])?|\\[A-Za-z]+|\\[\s\S]|<=|>=|\.\.\.|\S")


@dataclass(frozen=True)
class Atom:
    """A character or command. Scripts, fractions, accents and bracket pairs hold their `parts`."""

    text: str
    position: int
    parts: tuple[tuple[Atom, ...], ...] = ()
    upright: bool = False

    @cached_property
    def key(self) -> str:
        """The same for every way to type one thing."""
        if self.text in (r"\max", r"\min"):
            return self.text[1:]
        return self.text + "".join("{" + "".join(keys(part)) + "}" for part in self.parts)

    @property
    def is_letter(self) -> bool:
        simple = len(self.text) == 1 and self.text.isascii() and self.text.isalpha()
        return simple or self.text in ACCENTS or (self.text[0] == "\\" and self.text[1:] in GREEK)

    @property
    def is_digit(self) -> bool:
        return len(self.text) == 1 and self.text in "0123456789"


Atoms = tuple[Atom, ...]
OPENERS = {
    "(": ")",
    "[": "]",
    r"\{": r"\}",
    r"\lfloor": r"\rfloor",
    r"\lceil": r"\rceil",
    r"\lvert": r"\rvert",
}
RELATIONS = ("=", "<", "<=", ">", ">=", "!=", "~")
OPERATORS = ("+", "-", r"\cdot", "*", "/")


def keys(atoms: Sequence[Atom]) -> tuple[str, ...]:
    return tuple(atom.key for atom in atoms)


def outside_brackets(atoms: Sequence[Atom]) -> list[Atom]:
    depth, result = 0, []
    for atom in atoms:
        depth += (atom.text in OPENERS) - (atom.text in OPENERS.values())
        if depth <= 0:
            result.append(atom)
    return result


@lru_cache(maxsize=4096)
def scan(text: str) -> Atoms:
    return _Scanner(text).sequence(None, 0)


class _Scanner:
    def __init__(self, text: str) -> None:
        self.end = len(text)
        self.pending = [Atom(match.group(), match.start()) for match in LEXEME.finditer(text)][::-1]

    def peek(self, ahead: int = 0) -> str:
        return self.pending[-1 - ahead].text if len(self.pending) > ahead else ""

    def sequence(self, opener: Atom | None, depth: int) -> Atoms:
        """Atoms up to the end of the text, or to the `}` or `\\end` that closes `opener`."""
        closer = opener and ("}" if opener.text == "{" else r"\end")
        atoms: list[Atom] = []
        while self.pending:
            if self.peek() in ("}", r"\end"):
                found = self.pending.pop()
                if found.text != closer:
                    raise InputError(f"this {found.text} closes nothing", "Remove it, or add its opening.",
                                     position=found.position)  # fmt: skip
                return _settle(atoms)
            atoms.extend(self.item(depth))
        if opener:
            raise InputError(
                f"this {opener.text} is never closed", f"Add {closer}.", position=opener.position
            )
        return _settle(atoms)

    def argument(self, command: Atom, depth: int) -> Atoms:
        if self.peek() in ("", "}", "_", "^", "$"):
            raise InputError(
                f"{command.text} lacks an argument", "Write it in braces.", position=command.position
            )
        if self.peek() == "{":
            return self.sequence(self.pending.pop(), depth + 1)
        atoms = self.item(depth + 1)
        if command.text == "^" and atoms and atoms[0].is_digit and self.peek().isdigit():
            raise InputError(
                "this exponent is ambiguous", "Put it in braces: x^{10}.", position=command.position
            )
        return _settle(list(atoms))

    def raw_argument(self) -> str:
        if self.peek() == "*":
            self.pending.pop()
        text, depth = "", 0
        while self.pending and (depth or not text):
            lexeme = self.pending.pop().text
            depth += (lexeme == "{") - (lexeme == "}")
            text += lexeme
        return text.strip("{}*")

    def item(self, depth: int) -> Sequence[Atom]:
        atom = self.pending.pop()
        if depth > sizes.NESTING:
            raise too_deep(atom.position)
        if atom.text in INVISIBLE or atom.text.strip() == "\\" or unicodedata.category(atom.text[0]) == "Cf":
            return []
        text = "\\\\" if atom.text.startswith("\\\\") else r"\dots" if atom.text == "..." else atom.text
        atom = replace(atom, text=SYNONYMS.get(text, text))
        if atom.text in INVISIBLE_WITH_ARGUMENT:
            self.raw_argument()
            return []
        if SIZES.match(atom.text):
            return self.sized(atom, depth)
        if atom.text == "{":
            inside = self.sequence(atom, depth + 1)
            return (
                [Atom("{,}", atom.position)] if keys(inside) == (",",) else [replace(atom, parts=(inside,))]
            )
        if atom.text == r"\begin":
            return self.environment(atom, depth)
        if atom.text in UPRIGHT:
            if self.peek() == "*":
                self.pending.pop()
            return _words(self.argument(atom, depth))
        if atom.text in FONTS:
            return self.argument(atom, depth)
        if atom.text in ACCENTS:
            inside = self.argument(atom, depth)
            cut = next((i for i, a in enumerate(inside) if a.text in ("_", "^", "'")), len(inside))
            return [replace(atom, parts=(inside[:cut],)), *inside[cut:]]
        if atom.text == r"\sqrt" and self.peek() == "[":
            self.pending.pop()
            degree: list[Atom] = []
            while self.pending and self.peek() != "]":
                degree.extend(self.item(depth + 1))
            del self.pending[-1:]
            return [replace(atom, parts=(self.argument(atom, depth), _settle(degree)))]
        count = {"_": 1, "^": 1, r"\sqrt": 1, r"\frac": 2, r"\binom": 2}.get(atom.text, 0)
        return [replace(atom, parts=tuple(self.argument(atom, depth) for _ in range(count)))]

    def sized(self, size: Atom, depth: int) -> Sequence[Atom]:
        if self.peek() == ".":
            self.pending.pop()
            return [Atom(r"\right.", size.position)] if size.text == r"\right" else []
        if self.peek() in ("|", r"\vert") and size.text in (r"\left", r"\right"):
            self.pending.pop()
            return [Atom(r"\lvert" if size.text == r"\left" else r"\rvert", size.position)]
        return []

    def environment(self, begin: Atom, depth: int) -> Sequence[Atom]:
        name = self.raw_argument()
        if name not in WRAPPERS | {"cases", "dcases"}:
            raise InputError(
                f"the environment {name} is not a formula", "Remove it.", position=begin.position
            )
        if name in ("array", "alignat"):
            self.raw_argument()
        inside = self.sequence(begin, depth + 1)
        self.raw_argument()
        if name == "aligned":  # Its rows are one formula even inside a case.
            inside = tuple(replace(a, text=ROW) if a.text == "\\\\" else a for a in inside if a.text != "&")
        return [Atom("cases" if "cases" in name else "rows", begin.position, (inside,))]


def too_deep(position: int | None) -> InputError:
    return InputError(
        f"the formula is nested more than {sizes.NESTING} deep",
        "Name its parts as entries.",
        position=position,
    )


def _words(atoms: Atoms) -> Sequence[Atom]:
    lead = [a for a in atoms[:1] if a.text == ","]
    word = "".join(keys(atoms)).strip(",.").lower()
    if word in KEYWORDS:
        return [*lead, Atom(KEYWORDS[word], atoms[0].position)]
    return [replace(atom, upright=True) for atom in atoms]


def _settle(atoms: list[Atom]) -> Atoms:
    """Open up spare braces and wrappers, then put primes and scripts in one order."""
    for i, atom in enumerate(atoms):
        if atom.text == r"\over":
            return (Atom(r"\frac", atom.position, (_settle(atoms[:i]), _settle(atoms[i + 1 :]))),)
    flat: list[Atom] = []
    for i, atom in enumerate(atoms):
        after = atoms[i + 1].text if i + 1 < len(atoms) else ""
        if atom.text == "rows" and flat and flat[-1].text == r"\{" and after == r"\right.":
            rows = tuple(replace(a, text="\\\\") if a.text == ROW else a for a in atom.parts[0])
            flat[-1] = Atom("cases", atom.position, (rows,))
        elif atom.text in ("{", "rows"):
            if atom.text == "{":
                _refuse_hidden_brackets(atom, flat[-1] if flat else None, atoms[i + 1] if after else None)
            flat.extend(atom.parts[0])
        elif atom.text != r"\right.":
            flat.append(atom)
    return _order_scripts(flat)


def _refuse_hidden_brackets(group: Atom, before: Atom | None, after: Atom | None) -> None:
    inside = group.parts[0]
    brackets = sum((a.text in OPENERS) - (a.text in OPENERS.values()) for a in inside)
    if brackets or not any(a.text in ("+", "-") for a in outside_brackets(inside[1:-1])):
        return
    binds = (*OPERATORS[2:], "^", r"\frac")
    tight_before = before and (before.is_letter or before.is_digit or before.text in (*binds, "-", "_", ")"))
    tight_after = after and (after.is_letter or after.text in (*binds, "("))
    if tight_before or tight_after:
        raise InputError(
            "these braces hold a sum but do not print, so the formula is ambiguous",
            "Write brackets ( ) if they group the terms, or remove them.",
            position=group.position,
        )


def _order_scripts(atoms: list[Atom]) -> Atoms:
    result: list[Atom] = []
    for atom in atoms:
        pieces = [atom]
        if atom.text == "^":
            inside = atom.parts[0]
            count = next((i for i, a in enumerate(inside) if a.text not in ("'", "*", "star")), len(inside))
            pieces = [Atom("'" if a.text == "'" else "star", a.position) for a in inside[:count]]
            pieces += [replace(atom, parts=(inside[count:],))] if inside[count:] else []
        for piece in pieces:
            ranks = {"'": 0, "star": 1, "_": 2, "^": 3}
            place = len(result)
            while place and piece.text in ranks and ranks.get(result[place - 1].text, -1) > ranks[piece.text]:
                place -= 1
            result.insert(place, piece)
    return tuple(result)
