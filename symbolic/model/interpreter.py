"""A formula's tree to its SymPy value, through the model's entries."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic import sizes
from symbolic.algebra.signs import Sign, shape_sign
from symbolic.calculus.context import Context
from symbolic.calculus.derivatives import derivative
from symbolic.errors import InputError
from symbolic.functions import GammaP, is_undefined, substitute
from symbolic.model.operations import OPERATIONS
from symbolic.model.variables import domain_of
from symbolic.reading import Node

if TYPE_CHECKING:
    from symbolic.model.model import Model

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
NEEDS = {"log": Sign.POSITIVE, "sqrt": Sign.NONNEGATIVE}


def exact_number(text: str) -> sp.Rational:
    digits, _, exponent = text.lower().partition("e")
    if (
        len(digits) > sizes.NUMBER_DIGITS
        or len(exponent) > 6
        or abs(int(exponent or 0)) > sizes.NUMBER_DIGITS
    ):
        raise sizes.TooLarge(f"this number has more than {sizes.NUMBER_DIGITS:,} digits", "Check it.")
    whole, _, fraction = digits.partition(".")
    return sp.Rational(int(whole + fraction), 10 ** len(fraction)) * sp.Integer(10) ** int(exponent or 0)


@dataclass
class Interpreter:
    """`bound` gives the values of names that a binder or a function's head has taken over."""

    model: Model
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
            return self.at(slope, inner.context.guards, {x: self.value(node.args[1])})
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
            if node.text in NEEDS:
                self.context.require_sign(args[0], NEEDS[node.text])
            # SymPy refuses to take the max or min of what it knows to be complex.
            if node.text in ("min", "max") and any(arg.is_extended_real is False for arg in args):
                return sp.nan
            return sizes.checked(FUNCTIONS[node.text], *args)
        if node.kind == "div":
            self.context.require_sign(args[1], Sign.NONZERO)
            return sizes.checked(sp.Mul, args[0], 1 / args[1])
        if node.kind == "pow":
            return self.power(*args)
        return (
            -args[0] if node.kind == "neg" else sizes.checked(sp.Add if node.kind == "add" else sp.Mul, *args)
        )

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if base is sp.E:
            return sizes.checked(sp.exp, exponent)
        if exponent.is_Rational and abs(exponent) > sizes.EXPONENT:
            raise sizes.TooLarge(
                f"an exponent here is larger than {sizes.EXPONENT:,}", "Check the exponents."
            )
        if not exponent.is_integer:
            self.context.require_sign(base, Sign.NONNEGATIVE)
        if self.context.sign(exponent) == Sign.NEGATIVE:
            self.context.require_sign(base, Sign.NONZERO)
        return sizes.checked(sp.Pow, base, exponent)

    def condition(self, node: Node) -> sp.Basic:
        if node.kind in ("and", "or"):
            return (sp.And if node.kind == "and" else sp.Or)(*map(self.condition, node.args))
        if node.kind != "relation" or "~" in node.text:
            raise InputError(
                "a comparison is needed here", "Write one, such as T <= M.", position=node.position
            )
        sides = [self.value(side) for side in node.args]
        links = zip(node.text.split(), sides, sides[1:], strict=False)
        # SymPy decides a comparison of constants in floating point, so those are left to the domain.
        built = (
            RELATIONS[op](a, b, evaluate=(a - b).is_Number or not (a - b).is_number) for op, a, b in links
        )
        return sp.And(*built)

    def named(self, name: str, args: list[sp.Expr]) -> sp.Expr:
        if name in self.bound:
            return self.bound[name](*args) if args else self.bound[name]
        if name in self.model.symbols:
            symbol, declared = self.model[name], self.model.symbols[name]
            return symbol[tuple(args)] if declared.indexed else symbol(*args) if args else symbol
        reused = self.model.entries[name].kind in ("is", "cases")
        derived = self.model.derived(name, tuple(domain_of(arg, self.context) for arg in args if reused))
        values = self.rebound()
        guards = [*derived.guards, *self.relied_on(name, values)]
        if self.model.is_random(name):
            guards += self.model.law(name).support(derived.value)
        if args:
            values |= dict(zip(derived.value.variables, args, strict=True))
        return self.at(derived.value.expr if args else derived.value, guards, values)

    def rebound(self) -> dict[sp.Symbol, sp.Expr]:
        """A bound name reaches into entries, as T does in integral(TC, T, 0, 1)."""
        symbols = self.model.symbols
        scalars = [n for n in self.bound if n in symbols and not symbols[n].arguments]
        return {self.model[n]: self.bound[n] for n in scalars if isinstance(self.bound[n], sp.Expr)}

    def relied_on(self, name: str, values: dict[sp.Symbol, sp.Expr]) -> list[sp.Basic]:
        """What an entry's derivation took for granted about symbols that are now given other values."""
        moved = [s for s in values if s.name in self.model.depends_on(name)] if values else []
        signs = [shape_sign(s).relation(s) for s in moved if shape_sign(s) != Sign.ANY]
        return signs + [c for c in self.model.base_domain.conditions if c.has(*moved)] if moved else []

    def at(self, expr: sp.Expr, guards: Any, values: dict[Any, Any]) -> sp.Expr:
        for guard in guards:
            try:
                moved = substitute(guard, values) if values else guard
            except TypeError:  # SymPy refuses to compare an undefined value.
                moved = sp.false
            if not values or not self.context.domain.truth(moved):
                self.context.require(moved)
        return substitute(expr, values) if values else expr

    def order(self, node: Node) -> int:
        order = self.value(node)
        if not order.is_Integer or not 0 <= order <= sizes.DERIVATIVE_ORDER:
            raise InputError(
                f"the order of a derivative is a whole number up to {sizes.DERIVATIVE_ORDER}", "Write one."
            )
        return int(order)

    def inside(self, name: str, x: sp.Symbol, *conditions: sp.Basic) -> Interpreter:
        """The interpreter for a body in which `name` is the variable x."""
        model = (
            self.model.freeing(name)
            if name in self.model.entries and not self.model.entries[name].arguments
            else self.model
        )
        return Interpreter(model, self.context.branch(*conditions), self.bound | {name: x})

    def leave(self, inner: Interpreter, x: sp.Symbol, *ends: sp.Expr) -> None:
        """Keep a body's guards. One on the variable must hold at the ends, short of a pole or a join."""
        for guard in inner.context.guards:
            if not guard.has(x):
                self.context.require(guard)
            elif isinstance(guard, sp.GreaterThan):
                for end in ends:
                    if not end.is_infinite and not is_undefined(substitute(guard.lhs, {x: end})):
                        self.at(sp.S.Zero, [guard], {x: end})
