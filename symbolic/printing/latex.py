"""A tree as LaTeX, in the declared spellings."""

from __future__ import annotations

import re

from symbolic.errors import InputError
from symbolic.printing.boxes import FUNCTIONS, width
from symbolic.printing.pieces import boxed, has_superscript, lean, script, spaced
from symbolic.printing.plain import NEGATION, PRODUCT, UNIT, bare, binding
from symbolic.printing.rows import BEFORE_OPERATOR, BETWEEN_FACTORS, BREAK, aligned, rows
from symbolic.reading import Name, Node, Notation
from symbolic.reading.names import match_function_word, match_name
from symbolic.reading.notation import IDENTIFIER, ascii_name
from symbolic.reading.tex import scan
from symbolic.reading.tree import ALIASES, number, operation

RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~": r"\approx", "follows": r"\sim"}
COMMANDS = {ALIASES.get(command[1:], command[1:]): command for command in FUNCTIONS}
ENCLOSURES = {
    "abs": (r"\lvert", r"\rvert"),
    "floor": (r"\lfloor", r"\rfloor"),
    "ceil": (r"\lceil", r"\rceil"),
}
CLOSED_KINDS = ("number", "name", "constant", "call", "index")
TALL = re.compile(r"\\(frac|int|sum|begin|binom|sqrt|left)")
WORD = re.compile(r"\\mathrm\{\w\w+\}")
LONGEST_EXPONENT = 22
TALLEST_CASES = 16
NARROWEST_CELL = 20
# The share of a line that a part may take and still be kept whole. A sum is the best place to break.
SHARES = {"provided": 1.0, "relation": 1.0, "add": 0.6}


class LatexPrinter:
    """Given a `width`, it marks where a long formula may break, and unfolds fractions that cannot."""

    def __init__(self, notation: Notation, width: float | None = None) -> None:
        self.notation, self.width = notation, width

    def print(self, node: Node) -> str:
        if self.width is not None:
            whole = self.unbroken(node)
            if width(whole) <= self.width * SHARES.get(node.kind, 0.85):
                return whole
        name = node.text if node.kind == "builtin" else node.kind
        text: str = getattr(self, f"_{name}", self._function)(node)
        return text

    def inside(self, node: Node) -> LatexPrinter:
        """The printer for where the node's variables are bound."""
        return LatexPrinter(self.notation.with_symbols(v.text for v in node.variables), self.width)

    def unbroken(self, node: Node) -> str:
        return LatexPrinter(self.notation).print(node)

    @property
    def gap(self) -> str:
        return BEFORE_OPERATOR if self.width else ""

    def bracket(self, inside: str, opener: str = "(", closer: str = ")") -> str:
        if BREAK.search(inside):
            return rf"\Bigl{opener} {inside} \Bigr{closer}"
        space = " " if opener.startswith("\\") else ""
        if TALL.search(inside):
            opener, closer = rf"\left{opener}", rf"\right{closer}"
        return opener + space + inside + closer

    def at_least(self, node: Node, level: int) -> str:
        return self.print(node) if binding(node) >= level else self.bracket(self.print(node))

    def listed(self, nodes: tuple[Node, ...]) -> str:
        return f", {self.gap}".join(map(self.print, nodes))

    def spelling(self, name: str, indices: int = 0) -> str:
        if name not in self.notation.names:
            # A name from Python may hold anything at all.
            words = re.findall("[A-Za-z0-9]+", ascii_name(name))
            name = "_".join(words) if IDENTIFIER.match("_".join(words)) else "_".join(["x", *words])
        return self.notation.names.get(name, Name(name, "indexed" if indices else "symbol", indices)).latex

    def _number(self, node: Node) -> str:
        digits, _, exponent = node.text.lower().partition("e")
        digits = digits.rstrip(".")
        return rf"({digits} \cdot 10^{{{int(exponent)}}})" if exponent else digits

    def _name(self, node: Node) -> str:
        return lean(self.spelling(node.text))

    def _constant(self, node: Node) -> str:
        text = {"pi": r"\pi", "e": "e", "oo": r"\infty"}[node.text]
        return rf"\mathrm{{{text}}}" if match_name(scan(text), 0, Notation(self.notation.names)) else text

    def _mark(self, node: Node) -> str:
        return boxed(self.print(node.args[0]))

    def signed(self, term: Node) -> str:
        if term.kind == "mark" and bare(term).kind == "neg":
            return boxed(self.signed(bare(term)))
        sign, size = ("-", term.args[0]) if term.kind == "neg" else ("+", term)
        return f"{sign} {self.at_least(size, PRODUCT)}"

    def _add(self, node: Node) -> str:
        return f" {self.gap}".join([self.at_least(node.args[0], NEGATION), *map(self.signed, node.args[1:])])

    def _neg(self, node: Node) -> str:
        return "-" + self.at_least(node.args[0], PRODUCT)

    def _mul(self, node: Node) -> str:
        gap = BETWEEN_FACTORS if self.width else ""
        result = self.at_least(node.args[-1], PRODUCT)
        for factor in reversed(node.args[:-1]):
            text = self.bracket(self.print(factor)) if _runs_on(factor) else self.at_least(factor, PRODUCT)
            result = text + gap + self.joint(factor, text, result) + result
        return result

    def joint(self, factor: Node, left: str, right: str) -> str:
        if self.would_merge(left, right):
            return r" \cdot "
        if bare(factor).is_builtin("integral") or WORD.match(right) or WORD.fullmatch(left):
            return r" \, "
        return "" if right.startswith(("(", r"\left(")) else " "

    def would_merge(self, left: str, right: str) -> bool:
        """Whether two factors side by side would read as something else."""
        if right[0] in "0123456789." or left == "d" or (left[0].isdigit() and right.startswith(r"\frac")):
            return True
        try:
            alone = scan(left)
            both = alone + scan(BREAK.sub("", right))
        except InputError:
            return True
        for start in range(max(0, len(alone) - 6), len(alone)):
            name, word = match_name(both, start, self.notation), match_function_word(both, start)
            if (name and name.end > len(alone)) or (word and word[1] > len(alone)):
                return True
        return False

    def _div(self, node: Node) -> str:
        top, bottom = node.args
        if self.width is None:
            return rf"\frac{{{self.print(top)}}}{{{self.print(bottom)}}}"
        if width(self.unbroken(bottom)) < 0.8 * self.width:
            return self._mul(operation("mul", node.with_args(number(1), bottom), top))
        return self._mul(operation("mul", top, operation("pow", bottom, operation("neg", number(1)))))

    def _pow(self, node: Node) -> str:
        base, exponent = node.args
        text = self.print(base)
        closed = bare(base).kind in CLOSED_KINDS or bare(base).is_builtin(*ENCLOSURES)
        if not closed or has_superscript(text):
            text = self.bracket(text)
        return text + script("^", self.exponent(exponent))

    def exponent(self, node: Node) -> str:
        """A small fraction goes on one line in a superscript."""
        if node.kind == "neg" and node.args[0].kind == "div":
            return "-" + self.exponent(node.args[0])
        if (
            node.kind == "div"
            and binding(node.args[0]) >= PRODUCT
            and node.args[1].kind in ("name", "number")
        ):
            top, bottom = map(self.unbroken, node.args)
            if not TALL.search(top) and not _runs_on(node.args[0]) and not bottom.startswith("d"):
                return f"{top}/{bottom}"
        return self.unbroken(node)

    def _relation(self, node: Node) -> str:
        links = zip(node.text.split(), node.args[1:], strict=True)
        return self.print(node.args[0]) + "".join(
            f" {self.gap}{RELATIONS.get(op, op)} {self.print(side)}" for op, side in links
        )

    def _and(self, node: Node) -> str:
        return rf" {self.gap}\text{{ {node.kind} }} ".join(
            self.at_least(arg, binding(node) + 1) for arg in node.args
        )

    _or = _and

    def _exists(self, node: Node) -> str:
        return rf"{self.print(node.args[0])} \text{{ {node.text}}}"

    def _provided(self, node: Node) -> str:
        return rf"{self.print(node.args[0])}, {self.gap}\quad \text{{if }} {self.print(node.args[1])}"

    def _list(self, node: Node) -> str:
        return self.bracket(self.listed(node.args), "[", "]")

    def _call(self, node: Node) -> str:
        return self._name(node) + self.bracket(self.listed(node.args))

    def _prime(self, node: Node) -> str:
        primes = r"\prime" * int(node.args[0].text)
        return f"{{{self.spelling(node.text)}}}^{{{primes}}}" + self.bracket(self.print(node.args[1]))

    def _index(self, node: Node) -> str:
        parts = re.fullmatch(r"(.*?)_(?:\{(.*)\}|(.))((?:\^.*|'*))", self.spelling(node.text, len(node.args)))
        assert parts, "an indexed spelling always has a subscript"
        fixed = (parts[2] or parts[3]).split(",")[: -len(node.args)]
        return parts[1] + script("_", ",".join([*fixed, *map(self.unbroken, node.args)])) + parts[4]

    def _function(self, node: Node) -> str:
        inside = self.inside(node).listed(node.args)
        if node.text in ENCLOSURES:
            return self.bracket(inside, *ENCLOSURES[node.text])
        if node.text == "expect":
            return r"\mathbb{E}" + self.bracket(inside, "[", "]")
        if node.text == "gamma" and not match_name(scan(r"\Gamma"), 0, self.notation):
            return r"\Gamma" + self.bracket(inside)
        name = node.text.replace("_", r"\_")
        return COMMANDS.get(node.text, rf"\operatorname{{{name}}}") + self.bracket(inside)

    def _exp(self, node: Node) -> str:
        exponent = self.exponent(node.args[0])
        if self.width or width(exponent) > LONGEST_EXPONENT or TALL.search(exponent):
            return self._function(node)
        return self._constant(Node("constant", "e")) + script("^", exponent)

    def _sqrt(self, node: Node) -> str:
        inside = self.print(node.args[0])
        return self.bracket(inside) + "^{1/2}" if self.width else rf"\sqrt{{{inside}}}"

    def _factorial(self, node: Node) -> str:
        inside = self.print(node.args[0])
        return (inside if node.args[0].kind in ("name", "number") else self.bracket(inside)) + "!"

    def _binomial(self, node: Node) -> str:
        top, bottom = map(self.unbroken, node.args)
        # A lower row that starts with a sign looks like the rest of a formula that was split in two.
        return rf"\binom{{{top}}}{{{self.bracket(bottom) if bottom.startswith('-') else bottom}}}"

    @property
    def differential(self) -> str:
        return r"\mathrm{d}" if "d" in self.notation.patterns else "d"

    def body(self, node: Node) -> tuple[str, str]:
        """What stands under a big operator, and its variable."""
        inner = self.inside(node)
        return inner.at_least(node.args[0], PRODUCT), inner.print(node.args[1])

    def _integral(self, node: Node) -> str:
        (body, variable), (low, high) = self.body(node), map(self.unbroken, node.args[2:])
        return rf"\int_{{{low}}}^{{{high}}} {body} \, {self.differential}{variable}"

    def _sum(self, node: Node) -> str:
        (body, variable), (low, high) = self.body(node), map(self.unbroken, node.args[2:])
        return rf"\sum_{{{variable} = {low}}}^{{{high}}} {body}"

    def _limit(self, node: Node) -> str:
        body, variable = self.body(node)
        return rf"\lim_{{{variable} \to {self.unbroken(node.args[2])}}} {body}"

    def _diff(self, node: Node) -> str:
        body, variable = node.args[0], self.print(node.args[1])
        order = "".join(script("^", self.unbroken(n)) for n in node.args[2:] if n != number(1))
        mark = self.differential if body.kind == "call" and len(body.args) == 1 else r"\partial"
        below = spaced(mark, f"{{{variable}}}" if order and has_superscript(variable) else variable) + order
        if _has_inline_body(node):
            return rf"\frac{{{spaced(mark + order, self.unbroken(body))}}}{{{below}}}"
        return rf"\frac{{{mark}{order}}}{{{below}}} {self.at_least(body, UNIT)}"

    def _subs(self, node: Node) -> str:
        if self.width:
            return self._function(node)
        body, variable = self.body(node)
        return rf"\left. {body} \right|_{{{variable} = {self.print(node.args[2])}}}"

    def _cases(self, node: Node) -> str:
        """Cases are one box, which no page can break. Too tall a box is written as a call instead."""
        values = list(node.args[1::2])
        conditions = [r"\text{if } " + self.cell(c, (self.width or 0) / 3) for c in node.args[:-1:2]]
        if len(node.args) % 2:
            values.append(node.args[-1])
            conditions.append(r"\text{otherwise}")
        room = 0.85 * (self.width or 0) - max(map(width, conditions))
        lines = (f"{self.cell(value, room)} & {when}" for value, when in zip(values, conditions, strict=True))
        source = r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"
        return self._function(node) if self.width and source.count(r"\\") > TALLEST_CASES else source

    def cell(self, node: Node, room: float) -> str:
        if self.width is None:
            return self.print(node)
        room = max(room, NARROWEST_CELL)
        return aligned(rows(LatexPrinter(self.notation, room).print(node), room))


def _has_inline_body(derivative: Node) -> bool:
    return derivative.args[0].kind in ("name", "call", "index")


def _runs_on(node: Node) -> bool:
    """Whether a factor would swallow the ones after it."""
    node = bare(node)
    if node.kind == "mul":
        return _runs_on(node.args[-1])
    return node.is_builtin("sum", "limit") or (node.is_builtin("diff") and not _has_inline_body(node))
