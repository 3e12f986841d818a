"""A claim's tree to its questions, one for each link of a chain."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.calculus.context import negation
from symbolic.calculus.faces import plain_part
from symbolic.errors import InputError, located
from symbolic.judging.comparing import comparison, marks_of, with_marks_settled
from symbolic.judging.infinities import by_finiteness
from symbolic.judging.optimum import Optimum
from symbolic.judging.questions import Question, Shape
from symbolic.model import Derived, Model
from symbolic.nodes import is_abstract, ordered_symbols, without_exists
from symbolic.normal.signs import Sign
from symbolic.printing import plain
from symbolic.reading import Node
from symbolic.reading.tree import CURVATURES, EXTREMES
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
        model = model.assuming(*(plain(tree, model.notation) for tree in pins))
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
    """The points that the claim is asked at. An assumption is met only where its own sides exist."""
    own = [
        model.assumption(formula, model.base_domain, f"{claim.place} (assume)") for formula in claim.assume
    ]
    guards = (*model.assumption_guards, *(guard for each in own for guard in each.guards))
    domain = model.domain.given(*(each.value for each in own), *map(without_exists, guards))
    return _with_supports(model, domain)


def _with_supports(model: Model, domain: Domain, *values: sp.Basic) -> Domain:
    """A random variable that is not averaged over stands for each value that it can take."""
    for x in model.random_among(ordered_symbols(*values, *domain.conditions)):
        law = model.law(x.name)
        domain = domain.given(*law.support(x), *(without_exists(c) for c in law.needs if not is_abstract(c)))
    return domain


def questions(claim: Claim, known: Known | None = None) -> list[Question]:
    """`known` keeps each side's value, for when an edited claim is posed again."""
    model, known = model_for(claim), {} if known is None else known
    domain, tree = assumed(claim, model), claim.says.tree

    def derived(side: Node) -> Derived:
        if (model, side, domain) not in known:
            known[model, side, domain] = model.interpret(side, plain_part(domain))
        return known[model, side, domain]

    with located(model.place(claim.place), claim.says.text):
        if tree.kind != "relation":
            return [_shape(model, tree, derived(tree.args[0]), domain)]
        extreme = next((side for side in tree.args if side.is_builtin(*EXTREMES)), None)
        if extreme is not None:
            points = [derived(side) for side in tree.args if side is not extreme]
            return [_optimum(model, extreme, derived(extreme.args[0]), point, domain) for point in points]
        sides = list(map(derived, tree.args))
        return [
            comparison(a.value, b.value, WANTED[op], _around(model, domain, a, b), (*a.guards, *b.guards))
            for op, a, b in zip(tree.text.split(), sides, sides[1:], strict=False)
        ]


def _around(model: Model, domain: Domain, *sides: Derived) -> Domain:
    return _with_supports(model, domain, *(part for side in sides for part in (side.value, *side.guards)))


def _where_finite(domain: Domain, *sides: Derived) -> list[sp.Basic]:
    """A shape or an optimum speaks only of finite values."""
    values, guards = sp.Tuple(*(side.value for side in sides)), [g for side in sides for g in side.guards]
    existence = with_marks_settled(guards, values, domain)
    cases = by_finiteness(values.args, domain.given(*map(without_exists, existence)))
    existence += [negation(sp.And(*case.conditions)) for case in cases if not case.is_finite]
    return existence + marks_of(cases, guards)


def _variables(model: Model, nodes: tuple[Node, ...]) -> tuple[sp.Symbol, ...]:
    names = [node.text for node in nodes]
    if len(set(names)) < len(names):
        raise InputError("a variable is named twice", "Name each once.", position=nodes[-1].position)
    return tuple(model[name] for name in names)


def _shape(model: Model, tree: Node, f: Derived, domain: Domain) -> Question:
    domain = _around(model, domain, f)
    existence = _where_finite(domain, f)
    shape = Shape(
        f.value,
        _variables(model, tree.args[1:]),
        order=2 if tree.text in CURVATURES else 1,
        side=1 if tree.text.endswith(("convex", "increasing")) else -1,
        strict=tree.text.startswith("strictly"),
        domain=domain.given(*map(without_exists, existence)),
    )
    return shape.covering(domain, existence)


def _optimum(model: Model, extreme: Node, f: Derived, point: Derived, domain: Domain) -> Question:
    (x,) = _variables(model, extreme.args[1:])
    domain = _around(model, domain, f, point)
    existence = _where_finite(domain, f, point)
    side = 1 if extreme.text == "argmin" else -1
    optimum = Optimum(f.value, x, point.value, side, domain.given(*map(without_exists, existence)))
    return optimum.covering(domain, existence)
