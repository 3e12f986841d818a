"""A SymPy expression as the tree that an author would write."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, count
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.errors import Unsupported
from symbolic.nodes import Exists, GammaP, Iterate, OdeSolution, Root, outermost
from symbolic.nodes.cases import as_cases
from symbolic.reading import Node, Notation
from symbolic.reading.tree import BUILTINS, builtin, joined, number, operation
from symbolic.reading.vocabulary import GREEK

RENAMED = {
    sp.Abs: "abs",
    sp.Max: "max",
    sp.Min: "min",
    sp.ceiling: "ceil",
    sp.LambertW: "lambertw",
    GammaP: "gammap",
}
IMPLICIT = {Root: "root", OdeSolution: "ode", Iterate: "iterate"}
CONSTANTS = {sp.pi: "pi", sp.E: "e", sp.oo: "oo"}
TRUTHS = {
    sp.true: Node("relation", "=", (number(0), number(0))),
    sp.false: Node("relation", "=", (number(0), number(1))),
}


def to_tree(formula: Node | sp.Basic, notation: Notation | None = None) -> Node:
    return formula if isinstance(formula, Node) else _Author(notation or Notation(), {}).tree(sp.S(formula))


def conjunction(conditions: Iterable[sp.Basic], notation: Notation) -> Node:
    """One or more conditions, in their order."""
    return joined("and", [to_tree(part, notation) for part in conditions])


def _is_simple(factor: sp.Expr) -> bool:
    """A number, a symbol or a small power of one, which an author gathers in a leading fraction."""
    base, exponent = factor.as_base_exp()
    return bool((base.is_Atom or isinstance(base, sp.Indexed)) and exponent.is_Rational)


def _factor_order(factor: sp.Expr) -> tuple[Any, ...]:
    """Numbers, rates, other symbols and times; then brackets, functions, brackets with those, and loops."""
    base, key = factor.as_base_exp()[0], sp.default_sort_key(factor)
    if _is_simple(factor):
        name = getattr(base, "name", "")
        return _symbol_rank(base, name), name.lower(), key
    if base.is_Add:
        return (6 if base.has(sp.Function) else 4), "", key
    return (7 if isinstance(base, sp.Integral | sp.Sum) else 5), "", key


def _symbol_rank(base: sp.Expr, name: str) -> int:
    if base.is_number:
        return 0
    if name.split("_")[0] in GREEK and not base.is_Dummy:
        return 1
    return 3 if base.is_Dummy or name[:1] in "tT" else 2


def _term_order(term: sp.Expr) -> tuple[Any, ...]:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    degree = sum(abs(n) for base, n in powers if n.is_Rational and not base.is_number)
    return not term.has(sp.Function, sp.Integral, sp.Sum), degree, sp.default_sort_key(term.as_coeff_Mul()[1])


def _is_inverse(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


class _Author:
    def __init__(self, notation: Notation, names: dict[sp.Symbol, str]) -> None:
        self.notation, self.names = notation, names

    def tree(self, expr: Any) -> Node:
        if expr in CONSTANTS:
            return Node("constant", CONSTANTS[expr])
        if isinstance(expr, sp.logic.boolalg.Boolean) and not expr.is_Symbol:
            return self.condition(expr)
        if expr.is_Symbol:
            return Node("name", self.names.get(expr, expr.name))
        if expr.is_Add:
            terms = sorted(expr.args, key=_term_order)
            lead = next((term for term in terms if not _is_negative(term)), terms[0])
            return operation("add", *map(self.tree, [lead, *(term for term in terms if term != lead)]))
        if isinstance(expr, sp.Expr) and not isinstance(expr, sp.Lambda) and _is_negative(expr):
            if expr.is_Number:
                return operation("neg", self.tree(-expr))
            coefficient, *factors = expr.args
            return operation("neg", self.tree(sp.Mul(-coefficient, *factors, evaluate=coefficient == -1)))
        if expr.is_Integer or expr.is_Float:
            return number(int(expr) if expr.is_Integer else f"{expr:f}".rstrip("0").rstrip("."))
        if expr.is_Mul or expr.is_Rational or _is_inverse(expr):
            return self.fraction(expr)
        if expr.is_Pow and expr.exp == sp.S.Half:
            return builtin("sqrt", self.tree(expr.base))
        if expr.is_Pow:
            return operation("pow", *map(self.tree, expr.args))
        return self.function(expr)

    def condition(self, expr: sp.Basic) -> Node:
        if isinstance(expr, Relational):
            return Node("relation", expr.rel_op.replace("==", "="), tuple(map(self.tree, expr.args)))
        if isinstance(expr, Exists):
            return Node("exists", "exists", (self.tree(expr.args[0]),))
        if isinstance(expr, sp.Not) and isinstance(expr.args[0], Exists):
            return Node("exists", "does not exist", (self.tree(expr.args[0].args[0]),))
        if isinstance(expr, sp.And | sp.Or):
            parts = sorted(expr.args, key=sp.default_sort_key)
            return Node("and" if isinstance(expr, sp.And) else "or", "", tuple(map(self.tree, parts)))
        return TRUTHS[expr] if expr in TRUTHS else self.condition(sp.to_nnf(expr, simplify=False))

    def fraction(self, expr: sp.Expr) -> Node:
        coefficient, factors = expr.as_coeff_mul()
        above, below = [sp.Integer(coefficient.p)], [sp.Integer(coefficient.q)]
        for factor in factors:
            if _is_inverse(factor):
                below.append(factor.base**-factor.exp)
            else:
                above.append(factor)
        above, below = (sorted((f for f in side if f != 1), key=_factor_order) for side in (above, below))
        tall = [f for f in above if f.has(sp.Function, sp.Integral, sp.Sum)]
        if not below:
            return self.product(above)
        if tall and (len(tall) < len(above) or tall[0].has(sp.Integral, sp.Sum, sp.log, sp.Piecewise)):
            lead = operation("div", self.product(f for f in above if f not in tall), self.product(below))
            return operation("mul", lead, *map(self.tree, tall))
        return operation("div", self.product(above), self.product(below))

    def product(self, factors: Iterable[sp.Expr]) -> Node:
        return joined("mul", list(map(self.tree, factors)) or [number(1)])

    def binder(self, name: str, variables: tuple[sp.Symbol, ...], body: sp.Expr, ends: Any) -> Node:
        taken = {self.names.get(s, getattr(s, "name", "")) for s in body.free_symbols - set(variables)}
        taken |= {n.name for n in self.notation.names.values() if n.kind in ("function", "indexed")}
        names = dict(self.names)
        for variable in variables:
            stem = variable.name[1] if variable.name.startswith("_") else variable.name
            others = chain("suvw", (f"{stem.split('_')[0]}_{i}" for i in count(1)))
            undeclared = (other for other in others if other not in self.notation.names)
            names[variable] = next(option for option in chain([stem], undeclared) if option not in taken)
            taken.add(names[variable])
        inner = _Author(self.notation, names)
        return builtin(name, inner.tree(body), *map(inner.tree, variables), *map(self.tree, ends))

    def function(self, expr: Any) -> Node:
        if isinstance(expr, sp.Integral | sp.Sum) and len(expr.limits[-1]) == 3:
            body, variable, *ends = outermost(expr)
            return self.binder("sum" if isinstance(expr, sp.Sum) else "integral", (variable,), body, ends)
        if isinstance(expr, sp.Limit):
            return self.binder("limit", expr.args[1:2], expr.args[0], expr.args[2:3])
        if expr.func in IMPLICIT:
            return self.binder(IMPLICIT[expr.func], expr.rule.variables, expr.rule.expr, expr.args[1:])
        if isinstance(expr, sp.Lambda):
            return self.tree(expr.expr)
        if isinstance(expr, sp.Piecewise):
            parts = [part for value, condition in expr.args for part in (condition, value) if part != sp.true]
            return builtin("cases", *map(self.tree, parts))
        if isinstance(expr, sp.Derivative):
            result = self.tree(expr.expr)
            for variable, order in expr.variable_count:
                stated = [variable] if order == 1 else [variable, order]
                result = builtin("diff", result, *map(self.tree, stated))
            return result
        if isinstance(expr, sp.Indexed):
            return Node("index", expr.base.name, tuple(map(self.tree, expr.indices)))
        if isinstance(expr, sp.sign | sp.Heaviside):
            return self.tree(as_cases(expr))
        name = RENAMED.get(expr.func, expr.func.__name__)
        if not isinstance(expr, sp.Function | sp.Max | sp.Min | sp.Tuple):
            raise Unsupported(
                f"{name} cannot be written as a formula", "Use the functions that a model file can hold."
            )
        args = tuple(map(self.tree, expr.args))
        if isinstance(expr, sp.Tuple):
            return Node("list", "", args)
        if name in BUILTINS and not isinstance(expr, AppliedUndef):
            return builtin(name, *args)
        head, *marks = name.split("'")
        if marks and len(args) == 1:
            return Node("prime", head, (number(len(marks)), *args))
        return Node("call", "_".join([head, *marks]), args)
