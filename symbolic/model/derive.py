"""Deriving each kind of entry."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic import sizes
from symbolic.algebra.cases import settle
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.distributions import LAWS, Law
from symbolic.calculus.equalities import require_at
from symbolic.calculus.equations import all_roots, solve_between
from symbolic.calculus.odes import solve_ode, solve_recurrence
from symbolic.calculus.powers import neat
from symbolic.errors import InputError, located
from symbolic.functions import Implicit, Root, inner_first, substitute, unspecified
from symbolic.model.entries import Declaration, Derived, Entry
from symbolic.model.interpreter import Interpreter
from symbolic.model.operations import join_cases
from symbolic.model.variables import domain_of, dummy
from symbolic.reading import Node
from symbolic.steps import equation

if TYPE_CHECKING:
    from symbolic.model.model import Model

MOST_OPAQUE_PARTS = 3


def entry(model: Model, stated: Entry, argument_domains: tuple[str, ...]) -> Derived:
    usual = tuple(_usual_domain(model, stated, name) for name in stated.arguments)
    variables = {n: dummy(n, d) for n, d in zip(stated.arguments, argument_domains or usual, strict=True)}
    derivation = _Derivation(model, stated, variables)
    value = getattr(
        derivation, {"is": "definition", "density": "distribution"}.get(stated.kind, stated.kind)
    )()
    if sizes.tree_size(value) > sizes.EXPRESSION_NODES:
        raise sizes.TooLarge(
            f"written out, this has more than {sizes.EXPRESSION_NODES:,} parts", "Simplify it."
        )
    value = sp.Lambda(tuple(variables.values()), value) if variables else value
    return Derived(value, tuple(derivation.context.guards), tuple(derivation.context.steps))


def _usual_domain(model: Model, stated: Entry, argument: str) -> str:
    declared = model.symbols[argument].domain if argument in model.symbols else ""
    counts = (
        stated.indexed
        or declared.endswith("integer")
        or (stated.kind == "recurrence" and argument == stated.arguments[0])
    )
    return "integer" if counts else "real"


def as_symbol(model: Model, stated: Entry, domain: str = "") -> Declaration:
    domain = domain or domain_of(model[stated.name], model.context())
    return Declaration(stated.name, spellings=stated.spellings, about=stated.about, domain=domain)


def law(model: Model, stated: Entry) -> Law:
    derivation = _Derivation(model, stated, {})
    if stated.kind == "density":
        x = sp.Dummy(stated.name, real=True)
        density = derivation.role("density", Interpreter(model, model.context(), {stated.name: x}).value)
        low, high = derivation.role("low"), derivation.role("high")
        needs = () if low.is_infinite or high.is_infinite else (low < high,)
        return Law(((sp.Lambda(x, density), low, high),), needs)
    tree = derivation.formulas["distribution"].tree
    build, parameters = LAWS[tree.text]
    if [arg.kind == "list" for arg in tree.args] != ["[" in name for name in parameters.split(",")]:
        raise InputError(f"{tree.text} has the wrong parameters", f"Write {tree.text}({parameters}).")
    value = derivation.interpreter.value
    result = build(
        *(sp.Tuple(*map(value, arg.args)) if arg.kind == "list" else value(arg) for arg in tree.args)
    )
    if any(model.base_domain.truth(need) is False for need in result.needs):
        raise InputError(
            f"no {tree.text} distribution has these parameters", f"Write {tree.text}({parameters})."
        )
    if random := sorted(
        n for n in model.depends_on(stated.name) if n in model.entries and model.entries[n].is_random
    ):
        raise InputError(
            f"its parameters depend on the random variable {random[0]}",
            "Random variables must be independent.",
        )
    return result


class _Derivation:
    def __init__(self, model: Model, stated: Entry, variables: dict[str, sp.Dummy]) -> None:
        self.model, self.stated, self.variables = model, stated, variables
        self.formulas = model.formulas(stated.name)
        self.context: Context = model.context()
        self.interpreter = Interpreter(model, self.context, dict(variables))

    def role(self, role: str, reader: Callable[[Node], Any] | None = None) -> Any:
        place = f"[model] {self.stated.name}" + f" ({role})" * (role != "is")
        with located(self.model.place(place), self.formulas[role].text):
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
        branches: list[tuple[sp.Expr, sp.Basic]] = []
        passed: list[sp.Basic] = []
        for i in range(1, sum(role.startswith("is") for role in self.formulas) + 1):
            stated = f"when {i}" in self.formulas
            ranges = self.formulas[f"when {i}"].ranges if stated else ()
            first = self.role(f"when {i}", self.interpreter.condition) if stated else sp.true
            condition = sp.And(first, *map(self.interpreter.condition, ranges))
            inner = Interpreter(self.model, self.context.branch(*passed, condition), dict(self.variables))
            if condition != sp.false:
                branches.append((neat(self.role(f"is {i}", inner.value)), condition))
                self.context.merge(inner.context, *passed, condition)
            passed.append(sp.to_nnf(sp.Not(condition), simplify=False))
        return join_cases(branches, self.context)

    def distribution(self) -> sp.Expr:
        found = law(self.model, self.stated)
        values = [value for value, _ in found.outcomes] or [low for _, low, _ in found.pieces]
        nonnegative = all(value.is_nonnegative for value in values)
        return sp.Symbol(self.stated.name, **{"nonnegative" if nonnegative else "real": True})

    def unknown_function(self, role: str) -> tuple[Any, sp.Expr, list[sp.Expr]]:
        """The entry as an unknown function, one of its equations, and the places where it stands there."""
        if not self.variables:
            raise InputError("this entry needs a variable", f'Name it like "{self.stated.name}(t)".')
        function = unspecified(self.stated.name)
        context = self.context.branch()
        residual = self.difference(
            role, Interpreter(self.model, context, self.variables | {self.stated.name: function})
        )
        found = sorted(
            (f for f in residual.atoms(sp.Function) if f.func.__name__.split("'")[0] == self.stated.name),
            key=sp.default_sort_key,
        )
        self.context.require(*(guard for guard in context.guards if not guard.has(*found)))
        return function, residual, found

    def isolated(self, residual: sp.Expr, unknown: sp.Expr, remedy: str) -> sp.Expr:
        u = sp.Dummy("u", real=True)
        roots = all_roots(residual.xreplace({unknown: u}), u, self.context.domain)
        if not roots or len(roots) != 1:
            raise InputError(f"the equation cannot be solved for {self.stated.name}", remedy)
        return roots[0]

    def boundary(self, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
        function, residual, found = self.unknown_function("given")
        others = [v for v in self.variables.values() if v != variable]
        remedy = f'Give one value, such as given = "{self.stated.name}(0) = Q".'
        if len(found) != 1 or found[0].func != function or residual.has(variable):
            raise InputError("`given` does not fix the value at one point", remedy)
        place = list(self.variables.values()).index(variable)
        if [*found[0].args[:place], *found[0].args[place + 1 :]] != others:
            raise InputError("`given` changes an argument that is not the variable", remedy)
        return found[0].args[place], self.isolated(residual, found[0], remedy)

    def ode(self) -> sp.Expr:
        function, residual, found = self.unknown_function("ode")
        here = function(*self.variables.values())
        rates = {here.diff(v): v for v in self.variables.values() if here.diff(v) in found}
        remedy = f'Write a first-order equation, such as "diff({self.stated.name}(t), t) = -D".'
        if len(rates) != 1 or not set(found) <= {here, *rates}:
            raise InputError(f"this is not a first-order ODE in {self.stated.name}", remedy)
        ((rate, t),) = rates.items()
        y = sp.Dummy("y", real=True)
        slope = self.isolated(residual.xreplace({here: y}), rate, remedy)
        start, initial = self.boundary(t)
        # The stock may be finite where its rate is not, as at t = 0 under Weibull decay of shape below 1.
        self.context.guards[:] = [g for g in self.context.guards if not (isinstance(g, sp.Ne) and g.has(t))]
        # A rate such as (t - t_d)^b has to be real at the start, as well as at t.
        real_rates = [g for g in self.context.guards if isinstance(g, sp.GreaterThan) and g.has(t)]
        require_at(real_rates, {t: start}, self.context)
        solution = solve_ode(slope, t, y, start, initial, self.context)
        self.context.note(
            "With the boundary value, and checked by substitution: {}.", equation(self.head, solution)
        )
        return solution

    def recurrence(self) -> sp.Expr:
        function, residual, found = self.unknown_function("recurrence")
        k, *others = self.variables.values()
        remedy = f"Relate {self.stated.name} at {k.name} + 1 to its value at {k.name}."
        shifts = sorted(
            int(shift) for f in found if (shift := f.args[0] - k).is_Integer and list(f.args[1:]) == others
        )
        if len(found) != 2 or len(shifts) != 2 or shifts[1] - shifts[0] != 1:
            raise InputError("this is not a first-order recurrence", remedy)
        y = sp.Dummy("y", real=True)
        residual = substitute(residual, {k: k - shifts[0]}).xreplace({function(k, *others): y})
        self.context.guards[:] = [guard for guard in self.context.guards if not guard.has(k)]
        step = self.isolated(residual, function(k + 1, *others), remedy)
        return solve_recurrence(step, k, y, *self.boundary(k), self.context)

    def solve(self) -> sp.Expr:
        name = self.stated.name
        low, high = self.role("low"), self.role("high")
        domain = "real" if domain_of(low, self.context).startswith("real") else "positive"
        x = dummy(name, domain)
        context = self.context.branch()
        if self.variables:
            # The equation names the unknown with its arguments, as in "I(next(s), s) = W/4".
            interpreter = Interpreter(
                self.model, context, self.variables | {name: sp.Lambda(tuple(self.variables.values()), x)}
            )
        else:
            interpreter = Interpreter(
                self.model.variant([as_symbol(self.model, self.stated, domain)]), context, {name: x}
            )
        residual = self.difference("solve", interpreter)
        if not residual.has(x):
            raise InputError(f"the equation does not depend on {name}", f"Write one that fixes {name}.")
        root = solve_between(residual, x, low, high, self.context)
        if isinstance(root, Root):
            self.context.require(*(guard for guard in context.guards if not guard.has(x)))
            self.context.note(
                "{} is the root of {}, which has no closed form.", self.head, equation(residual, 0)
            )
        else:
            self.interpreter.at(root, context.guards, {x: root})
            self.context.note(
                "Solving {}, and checking by substitution: {}.",
                equation(tidy(residual), 0),
                equation(self.head, root),
            )
        return root
