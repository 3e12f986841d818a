"""Deriving each kind of entry."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from symbolic import sizes
from symbolic.algebra.cases import settle
from symbolic.algebra.signs import shape_sign
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context, negation
from symbolic.calculus.distributions import LAWS, Law
from symbolic.calculus.equations import all_roots
from symbolic.calculus.odes import solve_ode, solve_recurrence
from symbolic.calculus.powers import neat
from symbolic.calculus.ranges import at_most
from symbolic.errors import InputError, located
from symbolic.model import existence
from symbolic.model.derivable import Derivable
from symbolic.model.entries import Derived, Entry
from symbolic.model.interpreter import Interpreter
from symbolic.model.operations import by_cases
from symbolic.model.variables import domain_of, dummy
from symbolic.nodes import Exists, Implicit, Root, inner_first, substitute, tree_size, unspecified
from symbolic.reading import Node
from symbolic.steps import equation

MOST_OPAQUE_PARTS = 3


def entry(model: Derivable, stated: Entry, argument_domains: tuple[str, ...]) -> Derived:
    usual = tuple(_usual_domain(model, stated, name) for name in stated.arguments)
    variables = {n: dummy(n, d) for n, d in zip(stated.arguments, argument_domains or usual, strict=True)}
    derivation = _Derivation(model, stated, variables)
    if not argument_domains:
        signed = (x for x in variables.values() if x.is_nonnegative)
        derivation.context.require(*(shape_sign(x).relation(x) for x in signed))
    value = METHODS[stated.kind](derivation)
    if tree_size(value) > sizes.EXPRESSION_NODES:
        raise sizes.TooLarge(
            f"written out, this has more than {sizes.EXPRESSION_NODES:,} parts", "Simplify it."
        )
    value = sp.Lambda(tuple(variables.values()), value) if variables else value
    guards = (_by_name(guard, derivation.head) for guard in derivation.context.guards)
    return Derived(value, tuple(dict.fromkeys(guards)), tuple(derivation.context.steps))


def _by_name(guard: sp.Basic, head: sp.Expr) -> sp.Basic:
    """What must exist inside an entry, and has no name of its own, goes by the entry's."""
    return guard.xreplace({e: Exists(head, e.args[1]) for e in guard.atoms(Exists) if e.args[0] == e.args[1]})


def _usual_domain(model: Derivable, stated: Entry, argument: str) -> str:
    declared = model.symbols[argument].domain if argument in model.symbols else ""
    if stated.kind in ("is", "cases") and declared and argument in model.depends_on(stated.name):
        # The argument stands for that symbol in other entries, whose closed forms are for its domain.
        return declared
    is_counter = stated.kind == "recurrence" and argument == stated.arguments[0]
    return "integer" if is_counter or stated.indexed or declared.endswith("integer") else "real"


def require_independence(model: Derivable, used: set[str], subject: str) -> None:
    if random := sorted(filter(model.is_random, used)):
        raise InputError(
            f"{subject} on the random variable {random[0]}", "Random variables must be independent."
        )


def law(model: Derivable, stated: Entry) -> Law:
    derivation = _Derivation(model, stated, {})
    if stated.kind == "density":
        x = sp.Dummy(stated.name, real=True)
        inner = Interpreter(model, model.context(), {stated.name: x})
        density = derivation.role("density", inner.value)
        low, high = derivation.role("low"), derivation.role("high")
        derivation.context.require(negation(at_most(high, low)))
        existence.require_along(inner.context.guards, x, low, high, density, derivation.context)
        return Law(((sp.Lambda(x, density), low, high),), tuple(derivation.context.guards))
    tree = derivation.formulas["distribution"].tree
    build, parameters = LAWS[tree.text]
    remedy = f"Write {tree.text}({parameters})."
    if [arg.kind == "list" for arg in tree.args] != ["[" in name for name in parameters.split(",")]:
        raise InputError(f"{tree.text} has the wrong parameters", remedy)
    value = derivation.interpreter.value
    given = [sp.Tuple(*map(value, arg.args)) if arg.kind == "list" else value(arg) for arg in tree.args]
    result = build(*given)
    if any(model.base_domain.truth(need) is False for need in result.needs):
        raise InputError(f"no {tree.text} distribution has these parameters", remedy)
    require_independence(model, model.depends_on(stated.name), "its parameters depend")
    return replace(result, needs=(*result.needs, *derivation.context.guards))


class _Derivation:
    def __init__(self, model: Derivable, stated: Entry, variables: dict[str, sp.Dummy]) -> None:
        self.model, self.stated, self.variables = model, stated, variables
        self.formulas = model.formulas(stated.name)
        self.context: Context = model.context()
        self.interpreter = Interpreter(model, self.context, dict(variables))

    def role(self, role: str, reader: Callable[[Node], Any] | None = None) -> Any:
        with located(self.model.place_of(self.stated.name, role), self.formulas[role].text):
            return (reader or self.interpreter.value)(self.formulas[role].tree)

    def difference(self, role: str, interpreter: Interpreter) -> sp.Expr:
        def sides(tree: Node) -> sp.Expr:
            if tree.kind != "relation" or tree.text != "=":
                raise InputError(
                    "one equation is needed here", "Write it as left = right.", position=tree.position
                )
            return interpreter.value(tree.args[0]) - interpreter.value(tree.args[1])

        return self.role(role, sides)

    @property
    def head(self) -> sp.Expr:
        name = self.stated.name
        return sp.Function(name)(*self.variables.values()) if self.variables else sp.Symbol(name)

    def definition(self) -> sp.Expr:
        tree = self.formulas["is"].tree
        if tree.kind == "relation" and tree.text == "=" and tree.args[0].text == self.stated.name:
            raise InputError(
                "the formula repeats the entry's name", "Keep only what stands after the = sign."
            )
        self.context.require(*map(self.interpreter.condition, self.formulas["is"].ranges))
        value = settle(self.role("is"), self.context.domain)
        # A sum of many opaque parts is slow to factor, and gains nothing by it.
        opaque = sum(isinstance(node, sp.Piecewise | Implicit) for node in inner_first(value))
        return value if opaque > MOST_OPAQUE_PARTS else neat(value)

    def cases(self) -> sp.Expr:
        def condition(i: int, inner: Interpreter) -> sp.Basic:
            if f"when {i}" not in self.formulas:
                return sp.true
            first = self.role(f"when {i}", inner.condition)
            return sp.And(first, *map(inner.condition, self.formulas[f"when {i}"].ranges))

        def value(i: int, inner: Interpreter) -> sp.Expr:
            inner.context.require(*map(inner.condition, self.formulas[f"is {i}"].ranges))
            return neat(self.role(f"is {i}", inner.value))

        count = sum(role.startswith("is") for role in self.formulas)
        readers = [(partial(condition, i), partial(value, i)) for i in range(1, count + 1)]
        return by_cases(self.interpreter, readers)

    def distribution(self) -> sp.Expr:
        found = law(self.model, self.stated)
        values = [value for value, _ in found.outcomes] or [low for _, low, _ in found.pieces]
        nonnegative = all(value.is_nonnegative for value in values)
        return sp.Symbol(self.stated.name, **{"nonnegative" if nonnegative else "real": True})

    def unknown_function(self, role: str) -> tuple[Any, sp.Expr, list[sp.Expr], list[sp.Basic]]:
        """The entry as an unknown function, one of its equations, where it stands there, and the guards."""
        if not self.variables:
            raise InputError("this entry needs a variable", f'Name it like "{self.stated.name}(t)".')
        function = unspecified(self.stated.name)
        context = self.context.branch()
        name = self.stated.name
        residual = self.difference(role, Interpreter(self.model, context, self.variables | {name: function}))
        found = [f for f in residual.atoms(sp.Function) if f.func.__name__.split("'")[0] == name]
        return function, residual, sorted(found, key=sp.default_sort_key), context.guards

    def isolated(self, residual: sp.Expr, unknown: sp.Expr, remedy: str) -> sp.Expr:
        u = sp.Dummy("u", real=True)
        roots = all_roots(residual.xreplace({unknown: u}), u, self.context.domain)
        if not roots or len(roots) != 1:
            raise InputError(f"the equation cannot be solved for {self.stated.name}", remedy)
        return roots[0]

    def boundary(self, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
        function, residual, found, guards = self.unknown_function("given")
        self.context.require(*(guard for guard in guards if not guard.has(*found)))
        others = [v for v in self.variables.values() if v != variable]
        remedy = f'Give one value, such as given = "{self.stated.name}(0) = Q".'
        if len(found) != 1 or found[0].func != function or residual.has(variable):
            raise InputError("`given` does not fix the value at one point", remedy)
        place = list(self.variables.values()).index(variable)
        if [*found[0].args[:place], *found[0].args[place + 1 :]] != others:
            raise InputError("`given` changes an argument that is not the variable", remedy)
        return found[0].args[place], self.isolated(residual, found[0], remedy)

    def ode(self) -> sp.Expr:
        function, residual, found, guards = self.unknown_function("ode")
        here = function(*self.variables.values())
        rates = {here.diff(v): v for v in self.variables.values() if here.diff(v) in found}
        remedy = f'Write a first-order equation, such as "diff({self.stated.name}(t), t) = -D".'
        if len(rates) != 1 or not set(found) <= {here, *rates}:
            raise InputError(f"this is not a first-order ODE in {self.stated.name}", remedy)
        ((rate, t),) = rates.items()
        y = sp.Dummy("y", real=True)
        slope = self.isolated(residual.xreplace({here: y}), rate, remedy)
        start, initial = self.boundary(t)
        solution = solve_ode(slope, t, y, start, initial, self.context)
        needs = [guard.xreplace({here: y}) for guard in guards if not guard.has(rate)]
        existence.require_on_the_way(needs, t, y, start, solution, self.context, self.head)
        self.context.note(
            "With the boundary value, and checked by substitution: {}.", equation(self.head, solution)
        )
        return solution

    def recurrence(self) -> sp.Expr:
        function, residual, found, guards = self.unknown_function("recurrence")
        k, *others = self.variables.values()
        remedy = f"Relate {self.stated.name} at {k.name} + 1 to its value at {k.name}."
        shifts = sorted(
            int(shift) for f in found if (shift := f.args[0] - k).is_Integer and list(f.args[1:]) == others
        )
        if len(found) != 2 or len(shifts) != 2 or shifts[1] - shifts[0] != 1:
            raise InputError("this is not a first-order recurrence", remedy)
        y = sp.Dummy("y", real=True)
        residual, *needs = (
            substitute(part, {k: k - shifts[0]}).xreplace({function(k, *others): y})
            for part in (residual, *guards)
        )
        following = function(k + 1, *others)
        step = self.isolated(residual, following, remedy)
        start, initial = self.boundary(k)
        solution = solve_recurrence(step, k, y, start, initial, self.context)
        needs = [need.xreplace({following: step}) for need in needs]
        existence.require_on_the_way(needs, k, y, start, solution, self.context, self.head)
        return solution

    def solve(self) -> sp.Expr:
        name = self.stated.name
        low, high = self.role("low"), self.role("high")
        domain = "real" if domain_of(low, self.context).startswith("real") else "positive"
        x = dummy(name, domain)
        context = self.context.branch()
        if self.variables:
            # The equation names the unknown with its arguments, as in "I(next(s), s) = W/4".
            unknown = sp.Lambda(tuple(self.variables.values()), x)
            interpreter = Interpreter(self.model, context, self.variables | {name: unknown})
        else:
            interpreter = Interpreter(self.model.variant([self.stated.as_symbol(domain)]), context, {name: x})
        residual = self.difference("solve", interpreter)
        if not residual.has(x):
            raise InputError(f"the equation does not depend on {name}", f"Write one that fixes {name}.")
        root = existence.first_root(residual, context.guards, x, low, high, self.context, self.head)
        note, head = self.context.note, self.head
        if isinstance(root, Root):
            note("{} is the root of {}, which has no closed form.", head, equation(residual, 0))
        else:
            solved = equation(tidy(residual), 0)
            note("Solving {}, and checking by substitution: {}.", solved, equation(head, root))
        return root


METHODS = {
    "is": _Derivation.definition,
    "cases": _Derivation.cases,
    "distribution": _Derivation.distribution,
    "density": _Derivation.distribution,
    "ode": _Derivation.ode,
    "recurrence": _Derivation.recurrence,
    "solve": _Derivation.solve,
}
