"""An entry or a formula, derived and put in the form that an author would write."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import count

import sympy as sp

from derivations.reporting.content.blocks import relation
from derivations.reporting.content.naming import CALCULUS, SOLVED, Naming
from derivations.reporting.content.validity import closed_part, states_cases, unassumed
from symbolic import sizes
from symbolic.algebra.polish import polished
from symbolic.algebra.tidy import tidy
from symbolic.errors import InputError, did_you_mean
from symbolic.model import Entry, Model
from symbolic.model.entries import Derived, Head
from symbolic.nodes import Exists, Implicit, is_undefined, substitute, tree_size
from symbolic.printing import plain, to_tree
from symbolic.reading import Node
from symbolic.reading.tree import builtin
from symbolic.steps import Step
from symbolic.timelimit import OutOfTime, within

OPEN_FORMS = (Implicit, sp.Integral, sp.Sum)


@dataclass(frozen=True)
class Form:
    """Entries stay named, or with `expand` only those in `keep`. An `order` truncates in `small`."""

    expand: bool = False
    keep: tuple[str, ...] = ()
    order: int | None = None
    small: tuple[str, ...] = ()

    def naming(self, model: Model) -> Naming:
        for name in self.keep:
            if name not in model.entries:
                remedy = f"{did_you_mean(name, model.entries)}Name an entry of [model]."
                raise InputError(f"{name} is not an entry", remedy, place="--keep")
        varying = self.small if self.order is not None else ()
        return Naming(model, lambda name: name in self.keep or not self.expand, varying)


@dataclass(frozen=True)
class Regenerated:
    """`stated` holds the equations that define `head`; `value` is None where they are its best form.

    `where` holds the conditions for the value to hold, beyond the model's assumptions.
    """

    name: str
    head: Node
    stated: tuple[Node, ...]
    value: Node | None = None
    steps: tuple[Step, ...] = ()
    operator: str = "="
    where: tuple[Node, ...] = ()

    @property
    def equations(self) -> tuple[Node, ...]:
        return (relation(self.operator, self.head, self.value),) if self.value else self.stated


def regenerate(model: Model, text: str, form: Form) -> Regenerated:
    """`text` is an entry's name, with or without its arguments, or any formula."""
    bare = "".join(text.split())
    for name, entry in model.entries.items():
        if bare in (name, f"{name}({','.join(entry.arguments)})", f"{name}[{','.join(entry.arguments)}]"):
            return _entry(model, entry, form)
    return replace(regenerate_tree(model, _whole_formula(model, text), form), name=text)


def regenerate_tree(model: Model, tree: Node, form: Form) -> Regenerated:
    """A formula is derived as an entry would be that it defined."""
    entry = as_entry(model, plain(tree, model.notation))
    found = _entry(model.variant(entries=[entry]), entry, form)
    return replace(found, head=tree, stated=(tree,), value=None if found.value == tree else found.value)


def as_entry(model: Model, text: str) -> Entry:
    """A formula under a name that the model does not use."""
    return Entry(next(name for i in count(1) if (name := f"formula_{i}") not in model), texts={"is": text})


def _whole_formula(model: Model, text: str) -> Node:
    model.expression(text, repr(text))  # Any fault is reported here, under the user's own words.
    return model.read(text).tree


def head_of(entry: Head) -> Node:
    arguments = tuple(Node("name", argument) for argument in entry.arguments)
    if not arguments:
        return Node("name", entry.name)
    return Node("index" if entry.indexed else "call", entry.name, arguments)


def _entry(model: Model, entry: Entry, form: Form) -> Regenerated:
    head, stated = head_of(entry), _stated(model, entry)
    naming = form.naming(model)
    naming.write_out(entry.name)
    operations = [n for tree in stated for n in tree.walk() if n.is_builtin(*CALCULUS)]
    is_written = entry.kind in ("is", "cases")
    others = [name for name in naming.written_out - {entry.name} if not model.entries[name].is_random]
    solved = any(model.entries[n].kind in SOLVED for n in model.uses(entry.name) & model.entries.keys())
    has_work = operations or solved or (form.expand and others)
    is_final = is_written and not has_work
    if entry.is_random or (is_final and form.order is None):
        return Regenerated(entry.name, head, stated)
    named, derived = _derived(naming.named_model(), model, entry.name)
    if form.order is not None:
        return Regenerated(entry.name, head, stated, _truncated(named, entry.name, form), operator="~")
    whole = model.derived(entry.name)
    if not form.keep and _is_shorter(whole, derived):
        named, derived = model, replace(whole, steps=derived.steps)  # The named steps read better.
    value = derived.value.expr if entry.arguments else derived.value
    valid: tuple[sp.Basic, ...] = ()
    if not states_cases(model, naming.written_out):
        value, valid = closed_part(value, *OPEN_FORMS)
    tree = to_tree(polished(value), model.notation)
    still_open = value.has(sp.Integral, sp.Sum) and any(n.is_builtin("integral", "sum") for n in operations)
    no_better = value.has(Implicit) or (is_written and still_open)
    must_expand = form.expand and is_written
    if (no_better and not must_expand) or relation("=", head, tree) in stated:
        return Regenerated(entry.name, head, stated, None, derived.steps)
    # With other entries named, a condition may follow from what they hide.
    guards = unassumed(derived.guards, named) if unassumed(whole.guards, model) else ()
    if valid and not value.has(*OPEN_FORMS):
        guards = tuple(guard for guard in guards if not isinstance(guard, Exists))
    where = tuple(
        to_tree(condition, model.notation) for condition in dict.fromkeys((*guards, *unassumed(valid, named)))
    )
    return Regenerated(entry.name, head, stated, tree, derived.steps, where=where)


def _derived(named: Model, model: Model, name: str) -> tuple[Model, Derived]:
    """The entry with others kept named, unless what they hide is needed to derive it."""
    whole = model.derived(name)
    try:
        derived = named.derived(name)
    except InputError:
        return model, whole
    is_worse = any(a > b for a, b in zip(_clutter(derived.value), _clutter(whole.value), strict=True))
    return (model, whole) if is_worse or _is_singular(derived.value, named, model) else (named, derived)


def _is_shorter(whole: Derived, named: Derived) -> bool:
    """Whether the named entries keep so much from cancelling that a formula is a third shorter without."""
    return 3 * tree_size(whole.value) < 2 * tree_size(named.value)


def _clutter(value: sp.Basic) -> tuple[bool, int]:
    """Whether a value lacks a closed form, and how many cases it has."""
    return closed_part(value, Implicit)[0].has(Implicit), sum(
        len(cases.args) for cases in value.atoms(sp.Piecewise)
    )


def _is_singular(value: sp.Basic, named: Model, model: Model) -> bool:
    """Whether a named entry hides a zero divisor, as in 1/(a - b) where b is defined as a."""
    divisors = {power.base for power in value.atoms(sp.Pow) if power.exp.is_negative}
    freed = {named[n]: n for n, entry in model.entries.items() if n in named.symbols and not entry.arguments}
    for divisor in divisors:
        values = {symbol: model[freed[symbol]] for symbol in divisor.free_symbols & freed.keys()}
        if values and is_undefined(1 / tidy(substitute(divisor, values))):
            return True
    return False


def _stated(model: Model, entry: Entry) -> tuple[Node, ...]:
    head, formulas = head_of(entry), model.formulas(entry.name)
    trees = {
        role: Node("and", "", (f.tree, *f.ranges)) if f.ranges and role.startswith("when") else f.tree
        for role, f in formulas.items()
    }
    if entry.kind == "is":
        return (relation("=", head, trees["is"]),)
    if entry.kind == "cases":
        roles = sorted(trees, key=lambda role: (int(role.split()[1]), role.startswith("is")))
        return (relation("=", head, builtin("cases", *(trees[role] for role in roles))),)
    if entry.kind == "distribution":
        law = trees["distribution"]
        return (relation("follows", head, builtin(law.text, *law.args)),)
    if "given" in trees:
        return trees[entry.kind], trees["given"]
    inside = relation("<=", trees["low"], head, trees["high"])
    if entry.kind == "density":
        return relation("=", builtin("density", head), trees["density"]), inside
    return trees[entry.kind], inside


def _truncated(model: Model, name: str, form: Form) -> Node:
    """The series, with its terms by rising order."""
    from symbolic.judging import truncated

    assert form.order is not None
    try:
        series = within(sizes.DERIVATION_SECONDS, partial(truncated, model, name, form.small, form.order))
    except OutOfTime as error:
        cause = f"the series was not found: {error}"
        raise InputError(cause, "Truncate a smaller entry, or to a lower order.", place="--order") from None
    series = series.expr if isinstance(series, sp.Lambda) else series
    scale = sp.Dummy(positive=True)
    scaled = {model[rate]: scale * model[rate] for rate in form.small}
    by_order: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(series):
        order = sp.factor_terms(term.xreplace(scaled)).as_coeff_exponent(scale)[1]
        by_order.setdefault(order, []).append(term)
    trees = [to_tree(sp.Add(*by_order[order]), model.notation) for order in sorted(by_order)]
    terms = [term for tree in trees for term in (tree.args if tree.kind == "add" else (tree,))]
    return Node("add", "", tuple(terms)) if len(terms) > 1 else terms[0]
