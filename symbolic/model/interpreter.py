"""A formula's tree to its SymPy value, through the model's entries."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy as sp

from symbolic import sizes
from symbolic.calculus.context import Context, negation
from symbolic.calculus.derivatives import derivative
from symbolic.calculus.distributions import Law
from symbolic.errors import InputError
from symbolic.model.derivable import Derivable
from symbolic.model.existence import taken_at
from symbolic.model.operations import OPERATIONS
from symbolic.model.variables import domain_of
from symbolic.nodes import GammaP, checked, is_undefined
from symbolic.normal.signs import Sign
from symbolic.reading import Node

CONSTANTS = {"pi": sp.pi, "e": sp.E, "oo": sp.oo}
RELATIONS = {"=": sp.Eq, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "!=": sp.Ne}
FUNCTIONS = {
    "exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt, "abs": sp.Abs, "min": sp.Min, "max": sp.Max,
    "floor": sp.floor, "ceil": sp.ceiling, "erf": sp.erf, "erfc": sp.erfc, "erfi": sp.erfi,
    "factorial": sp.factorial, "binomial": sp.binomial, "gamma": sp.gamma, "gammap": GammaP,
    "lowergamma": sp.lowergamma, "uppergamma": sp.uppergamma, "lambertw": sp.LambertW,
    "sin": sp.sin, "cos": sp.cos, "tan": sp.tan, "atan": sp.atan,
    "sinh": sp.sinh, "cosh": sp.cosh, "tanh": sp.tanh,
}  # fmt: skip


def exact_number(text: str) -> sp.Rational:
    digits, _, exponent = text.lower().partition("e")
    if len(exponent) > 6 or max(len(digits), abs(int(exponent or 0))) > sizes.NUMBER_DIGITS:
        raise sizes.TooLarge(f"this number has more than {sizes.NUMBER_DIGITS:,} digits", "Check it.")
    whole, _, fraction = digits.partition(".")
    return sp.Rational(int(whole + fraction), 10 ** len(fraction)) * sp.Integer(10) ** int(exponent or 0)


def _compared(operator: str, left: sp.Expr, right: sp.Expr) -> sp.Basic:
    """SymPy decides a comparison of constants in floating point, so those are left to the domain."""
    gap = left - right
    return RELATIONS[operator](left, right, evaluate=gap.is_Number or not gap.is_number)


@dataclass
class Interpreter:
    """`bound` gives the values of names that a binder or a function's head has taken over."""

    model: Derivable
    context: Context
    bound: dict[str, Any] = field(default_factory=dict)

    def value(self, node: Node) -> Any:
        try:
            result = self._value(node)
            if is_undefined(result):
                raise InputError(
                    "this has no real value", "Look for a zero divisor, or a log or root of a negative."
                )
        except InputError as error:
            if error.position is None and not error.place:
                error.position = node.position
            raise
        return result

    def _value(self, node: Node) -> Any:
        if node.kind == "number":
            return exact_number(node.text)
        if node.kind == "constant":
            return CONSTANTS[node.text]
        if node.kind == "name":
            return self.named(node.text, [])
        if node.kind == "prime":
            x = sp.Dummy("x", real=True)
            inner = replace(self, context=self.context.branch())
            slope = derivative(inner.named(node.text, [x]), x, self.order(node.args[0]), inner.context)
            return taken_at(slope, inner.context.guards, {x: self.value(node.args[1])}, self.context)
        if node.kind == "builtin" and node.text not in FUNCTIONS:
            operation = OPERATIONS.get(node.text)
            if operation is None:
                raise InputError(f"{node.text} is a claim, not a value", "Write it alone, as a whole claim.")
            return operation(self, *node.args)
        if node.kind in ("relation", "and", "or", "list"):
            what = "a list" if node.kind == "list" else "a comparison"
            raise InputError(
                f"{what} stands where a value is needed", "Write a formula here; group with ( )."
            )
        args = [self.value(arg) for arg in node.args]
        if node.kind in ("call", "index"):
            return self.named(node.text, args)
        if node.kind == "builtin":
            self.require_arguments(node.text, args)
            # SymPy refuses to take the max or min of what it knows to be complex.
            if node.text in ("min", "max") and any(arg.is_extended_real is False for arg in args):
                return sp.nan
            return checked(FUNCTIONS[node.text], *args)
        if node.kind == "div":
            self.context.require_sign(args[1], Sign.NONZERO)
            return checked(sp.Mul, args[0], 1 / args[1])
        if node.kind == "pow":
            return self.power(*args)
        if node.kind == "neg":
            return -args[0]
        return checked(sp.Add if node.kind == "add" else sp.Mul, *args)

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if base is sp.E:
            return checked(sp.exp, exponent)
        if exponent.is_Rational and abs(exponent) > sizes.EXPONENT:
            raise sizes.TooLarge(
                f"an exponent here is larger than {sizes.EXPONENT:,}", "Check the exponents."
            )
        if not exponent.is_integer:
            self.context.require_sign(base, Sign.NONNEGATIVE)
        sign = self.context.sign(exponent)
        if sign == Sign.NEGATIVE:
            self.context.require_sign(base, Sign.NONZERO)
        elif sign & Sign.NEGATIVE and Sign.ZERO in self.context.sign(base):
            self.context.require(sp.Or(Sign.NONZERO.relation(base), exponent >= 0))
        return checked(sp.Pow, base, exponent)

    def require_arguments(self, function: str, args: list[sp.Expr]) -> None:
        """Note where a built-in function has a real value."""
        u, context = args[0], self.context
        if function in ("log", "sqrt"):
            context.require_sign(u, Sign.POSITIVE if function == "log" else Sign.NONNEGATIVE)
        elif function == "tan":
            context.require_sign(sp.cos(u), Sign.NONZERO)
        elif function == "lambertw":
            context.require_sign(u + sp.exp(-1), Sign.NONNEGATIVE)
        elif function in ("gamma", "factorial"):
            u = u + 1 if function == "factorial" else u
            if context.sign(u) != Sign.POSITIVE and not u.is_number:
                context.require(sp.Or(u > 0, sp.Ne(sp.floor(u), u)))
        elif function in ("gammap", "lowergamma", "uppergamma") and not u.is_integer:
            context.require_sign(args[1], Sign.NONNEGATIVE)

    def supposing(self, conditions: Sequence[sp.Basic], read: Callable[[Interpreter], Any]) -> Any:
        """Read a part that counts only where the conditions hold, and so need exist only there."""
        if not conditions:
            return read(self)
        inner = replace(self, context=self.context.branch(*conditions))
        result = read(inner)
        self.context.merge(inner.context, *conditions)
        return result

    def condition(self, node: Node) -> sp.Basic:
        if node.kind in ("and", "or"):
            parts: list[sp.Basic] = []
            for part in node.args:
                undecided = parts if node.kind == "and" else list(map(negation, parts))
                if sp.false not in undecided:
                    parts.append(self.supposing(undecided, partial(Interpreter.condition, node=part)))
            return (sp.And if node.kind == "and" else sp.Or)(*parts)
        if node.kind != "relation" or "~" in node.text:
            raise InputError(
                "a comparison is needed here", "Write one, such as T <= M.", position=node.position
            )
        sides = [self.value(side) for side in node.args]
        return sp.And(*map(_compared, node.text.split(), sides, sides[1:]))

    def named(self, name: str, args: list[sp.Expr]) -> sp.Expr:
        if name in self.bound:
            return self.bound[name](*args) if args else self.bound[name]
        if name in self.model.symbols:
            symbol, declared = self.model[name], self.model.symbols[name]
            if declared.indexed:
                return symbol[tuple(args)]
            return symbol(*args) if args else symbol
        reused = self.model.entries[name].kind in ("is", "cases")
        model, values = self.as_bound(name)
        derived = model.derived(name, tuple(domain_of(arg, self.context) for arg in args if reused))
        if args:
            values |= dict(zip(derived.value.variables, args, strict=True))
        value = derived.value.expr if args else derived.value
        if not values:
            self.context.require(*derived.guards)
            return value
        return taken_at(value, derived.guards, values, self.context)

    def law(self, name: str) -> Law:
        model, values = self.as_bound(name)
        return model.law(name).at(values)

    def as_bound(self, name: str) -> tuple[Derivable, dict[sp.Symbol, sp.Expr]]:
        """A bound name reaches into entries, as T does in integral(TC, T, 0, 1).

        This gives the model in which to derive an entry, and the values to put into the result.
        """
        symbols = self.model.symbols
        scalars = [n for n in self.bound if n in symbols and not symbols[n].arguments]
        reached = self.model.depends_on(name) if scalars else set()
        values = {n: self.bound[n] for n in scalars if n in reached and isinstance(self.bound[n], sp.Expr)}
        model = self.model.released(values, self.context) if values else self.model
        return model, {model[n]: value for n, value in values.items() if model[n] != value}

    def order(self, node: Node) -> int:
        order = self.value(node)
        if not order.is_Integer or not 0 <= order <= sizes.DERIVATIVE_ORDER:
            raise InputError(
                f"the order of a derivative is a whole number up to {sizes.DERIVATIVE_ORDER}", "Write one."
            )
        return int(order)

    def inside(self, name: str, x: sp.Symbol, *conditions: sp.Basic) -> Interpreter:
        """The interpreter for a body in which `name` is the variable x."""
        is_scalar_entry = name in self.model.entries and not self.model.entries[name].arguments
        model = self.model.freeing(name) if is_scalar_entry else self.model
        return Interpreter(model, self.context.branch(*conditions), self.bound | {name: x})
