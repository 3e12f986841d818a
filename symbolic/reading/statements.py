"""The text of a claim to its statements. One must never pass for a range, since a range is not checked."""

from __future__ import annotations

from collections.abc import Sequence

from symbolic.reading.atoms import Atom
from symbolic.reading.notation import Notation
from symbolic.reading.ranges import Clause, clauses
from symbolic.reading.reader import Part, assembled, is_latex, latex_parts, plain_parts, reading
from symbolic.reading.rows import Row, rows, unclear_row
from symbolic.reading.tex import scan
from symbolic.reading.tree import Formula, Node, number
from symbolic.reading.vocabulary import ORDERINGS

ARITHMETIC = ("relation", "add", "neg", "mul", "div", "number", "constant")


def read_statements(text: str, notation: Notation) -> tuple[Formula, ...]:
    """One formula for each row that is a statement of its own, with the ranges that belong to it."""
    with reading(text, notation) as text:
        statements = _by_rows(text, notation) if is_latex(text) else [plain_parts(text, notation)]
        formulas = tuple(assembled(text, parts, notation) for parts in statements)
        for parts in statements:
            _refuse_second_statement(text, parts, notation)
        ranged = [formula for formula in formulas if formula.ranges]
        if 0 < len(ranged) < len(formulas):
            raise (
                ranged[0]
                .ranges[0]
                .error(
                    "it is ambiguous which rows this range is for",
                    "Give each row its own claim, or put the range under `assume`.",
                )
            )
    return formulas


def _by_rows(text: str, notation: Notation) -> list[list[Part]]:
    first, *later = rows(scan(text))
    statements = [latex_parts(clauses(first.atoms), text, notation)]
    for row in later:
        as_ranges = latex_parts(_as_ranges(row), text, notation)
        above = _reached([part.tree for parts in statements for part in parts], notation)
        if not as_ranges or _is_statement(row, as_ranges[0].tree, above, notation):
            statements.append(latex_parts(clauses(row.atoms), text, notation))
        else:
            statements[-1] += as_ranges
    return statements


def _as_ranges(row: Row) -> list[Clause]:
    place = row.atoms[0].position
    return clauses((Atom("0", place), Atom(",", place), *row.atoms))[1:]


def _is_statement(row: Row, tree: Node, above: set[str], notation: Notation) -> bool:
    """False for a range. A row that may be either is refused."""
    is_shared = bool(_reached([tree], notation) & above)
    if _bounds_a_symbol(tree, notation):
        is_interval = tree.kind == "or" or len(tree.args) > 2
        if row.is_aligned and not is_shared:
            return True
        if is_shared and not row.is_aligned and (is_interval or row.is_indented):
            return False
    elif tree.kind == "relation":
        is_named = tree.args[0].kind in ("name", "call", "index") and not _is_inequality(tree)
        if row.is_aligned or (not row.is_indented and (row.follows_stop or is_named)):
            return True
    raise unclear_row(row.atoms[0].position)


def _refuse_second_statement(text: str, parts: Sequence[Part], notation: Notation) -> None:
    first, *ranges = parts
    for part in ranges:
        if part.word is not None:
            is_doubtful = _defines_an_entry(part, text, notation)
        else:
            others = [other.tree for other in parts if other is not part]
            is_doubtful = not _plainly_limits(part, others, _is_inequality(first.tree), notation)
        if is_doubtful:
            raise part.tree.error(
                "it is ambiguous whether this is a range or a second statement",
                "Put `if` before a range. Give a second statement its own claim.",
            )


def _defines_an_entry(part: Part, text: str, notation: Notation) -> bool:
    """`where Q = DT` states what Q is, which the model may well contradict."""
    tree = part.tree
    if part.word is None or tree.text != "=" or not text[part.word :].lower().startswith(("where", "with")):
        return False
    subject, value = tree.args
    is_entry = subject.kind in ("name", "call", "index") and bool(notation.depends_on(subject.text))
    return is_entry and bool(value.free_names())


def _plainly_limits(part: Part, others: Sequence[Node], is_inequality: bool, notation: Notation) -> bool:
    """A range limits the formula's symbols. After an inequality, where it may be the next, it is simple."""
    tree = part.tree
    is_bound = _bounds_a_symbol(tree, notation)
    if is_bound and (tree.kind != "relation" or len(tree.args) > 2 or number(0) in tree.args):
        return True
    is_shared = bool(_reached([tree], notation) & _reached(others, notation))
    if not is_inequality:
        return is_shared or (is_bound and len(tree.free_names()) == 1)
    is_simple = all(
        node.kind in (*ARITHMETIC, "and", "or") or _is_symbol(node, notation) for node in tree.walk()
    )
    return is_shared and (is_bound or is_simple) and not part.is_aligned


def _bounds_a_symbol(tree: Node, notation: Notation) -> bool:
    """Whether a symbol stands alone on one side and on no other: `0 <= t <= T`, or `n = 1`."""
    if tree.kind in ("and", "or"):
        return all(_bounds_a_symbol(part, notation) for part in tree.args)
    if tree.kind != "relation":
        return False
    for i, side in enumerate(tree.args):
        elsewhere = set().union(*(other.free_names() for j, other in enumerate(tree.args) if j != i))
        is_equation = bool({"=", "~"} & set(tree.text.split()))
        if _is_symbol(side, notation) and side.text not in elsewhere and not (is_equation and elsewhere):
            return True
    return False


def _is_inequality(tree: Node) -> bool:
    return tree.kind == "relation" and any(operator in ORDERINGS for operator in tree.text.split())


def _is_symbol(node: Node, notation: Notation) -> bool:
    if node.kind == "index":
        return not notation.depends_on(node.text)
    return node.kind == "name" and notation.is_symbol(node.text)


def _reached(trees: Sequence[Node], notation: Notation) -> set[str]:
    names = set().union(*(tree.free_names() for tree in trees))
    return names.union(*map(notation.depends_on, names))
