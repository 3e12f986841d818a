"""A claim's tree to its questions, one for each link of a chain."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.signs import Sign
from symbolic.errors import InputError, Unsupported, located
from symbolic.judging.optimum import Optimum
from symbolic.judging.questions import Comparison, Question, Shape
from symbolic.model import Derived, Model
from symbolic.printing import plain
from symbolic.reading import Node
from symbolic.reading.tree import CURVATURES, EXTREMES
from symbolic.refuting.assertion import Assertion
from symbolic.statement import Claim

Known = dict[tuple[Model, Node, Domain], Derived]
WANTED = {
    "=": Sign.ZERO, "~": Sign.ZERO, "!=": Sign.NONZERO,
    "<": Sign.NEGATIVE, "<=": Sign.NONPOSITIVE, ">": Sign.POSITIVE, ">=": Sign.NONNEGATIVE,
}  # fmt: skip


def model_for(claim: Claim) -> Model:
    """The model with an entry set free where the claim varies it, and derived under any assumed equality."""
    model = claim.model
    pins = [f.tree for f in claim.assume if f.tree.kind == "relation" and f.tree.text == "="]
    pins = [tree for tree in pins if not tree.free_names() & model.entries.keys()]
    if any(_enters_calculus(model, tree.free_names()) for tree in pins):
        assume = (*model.assume, *(plain(tree, model.notation) for tree in pins))
        expandable, model = (
            model.expandable,
            Model(model.symbols.values(), model.entries.values(), assume, model.origin),
        )
        model.expandable = expandable
    tree = claim.says.tree
    heads = [side for side in tree.args if side.is_builtin(*EXTREMES)] if tree.kind == "relation" else [tree]
    return model.freeing(*(v.text for head in heads for v in head.args[1:] if v.text in model.entries))


def _enters_calculus(model: Model, names: set[str]) -> bool:
    """Whether a closed form was derived for general values of these symbols."""
    for name, entry in model.entries.items():
        nodes = (node for formula in model.formulas(name).values() for node in formula.tree.walk())
        derived = entry.kind not in ("is", "cases") or any(
            n.variables or n.is_builtin("expect", "prob") for n in nodes
        )
        if derived and names & model.depends_on(name):
            return True
    return False


def assumed(claim: Claim, model: Model) -> Domain:
    place = f"{claim.place} (assume)"
    return model.domain.given(
        *(model.condition(formula, model.base_domain, place) for formula in claim.assume)
    )


def questions(claim: Claim, known: Known | None = None) -> list[Question]:
    """`known` keeps each side's value, for when an edited claim is posed again."""
    model, known = model_for(claim), {} if known is None else known
    domain, tree = assumed(claim, model), claim.says.tree
    with located(model.place(claim.place), claim.says.text):
        if tree.kind != "relation":
            return [_shape(model, tree, domain)]
        extreme = next((side for side in tree.args if side.is_builtin(*EXTREMES)), None)
        if extreme is not None:
            return [_optimum(model, extreme, side, domain) for side in tree.args if side is not extreme]
        for side in (s for s in tree.args if (model, s, domain) not in known):
            known[model, side, domain] = model.interpret(side, domain)
        sides = [known[model, side, domain] for side in tree.args]
        return [
            comparison(a.value, b.value, WANTED[op], domain.given(*a.guards, *b.guards))
            for op, a, b in zip(tree.text.split(), sides, sides[1:], strict=False)
        ]


def comparison(left: sp.Expr, right: sp.Expr, wanted: Sign, domain: Domain) -> Comparison:
    """An infinite limit is compared by its sign alone."""
    if _is_infinite(left) or _is_infinite(right):
        if not all(side in (sp.oo, -sp.oo) or not side.is_infinite for side in (left, right)):
            raise Unsupported("a side is infinite, with a sign that is not known")
        left, right = (sp.sign(side) if side.is_infinite else sp.S.Zero for side in (left, right))
        return Unbounded(left, right, wanted, domain)
    return Comparison(left, right, wanted, domain)


def _is_infinite(side: sp.Expr) -> bool:
    """SymPy's own query is slow, so it is asked only where an infinity is written."""
    return bool(side.has(sp.oo, -sp.oo, sp.zoo) and side.is_infinite)


class Unbounded(Comparison):
    """Each side is 1 for infinity, -1 for minus infinity, and 0 for anything finite."""

    def assertions(self) -> Iterator[Assertion]:
        sides = (("left", self.left), ("right", self.right))
        infinite = tuple((name, sign * sp.oo) for name, sign in sides if sign)
        return (replace(assertion, infinite=infinite) for assertion in super().assertions())

    def sides(self) -> None:
        return None


def _variables(model: Model, nodes: tuple[Node, ...]) -> tuple[sp.Symbol, ...]:
    names = [node.text for node in nodes]
    if len(set(names)) < len(names):
        raise InputError("a variable is named twice", "Name each once.", position=nodes[-1].position)
    return tuple(model[name] for name in names)


def _shape(model: Model, tree: Node, domain: Domain) -> Shape:
    variables = _variables(model, tree.args[1:])
    f = model.interpret(tree.args[0], domain)
    return Shape(
        f.value,
        variables,
        order=2 if tree.text in CURVATURES else 1,
        side=1 if tree.text.endswith(("convex", "increasing")) else -1,
        strict=tree.text.startswith("strictly"),
        domain=domain.given(*f.guards),
    )


def _optimum(model: Model, extreme: Node, other: Node, domain: Domain) -> Optimum:
    (x,) = _variables(model, extreme.args[1:])
    f, point = model.interpret(extreme.args[0], domain), model.interpret(other, domain)
    side = 1 if extreme.text == "argmin" else -1
    return Optimum(f.value, x, point.value, side, domain.given(*f.guards, *point.guards))
