"""From SymPy expressions to a graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from numeric.graph import loops
from numeric.graph.cases import choice
from numeric.graph.foreign import foreign_function, operands
from numeric.graph.functions import binomial, call, sign
from numeric.graph.nodes import CONDITIONS, Graph, Node
from numeric.graph.program import Call, CannotCompile, Loop, Program
from symbolic.nodes import GammaP, Iterate, OdeSolution, Root, inner_first
from symbolic.nodes.building import ConstantIntegral, ConstantSum
from symbolic.turns import turn

Functions = Mapping[str, Callable[..., Any]]

LOOP_KINDS = {sp.Integral: "integral", sp.Sum: "total", Root: "root", OdeSolution: "ode", Iterate: "iterate"}
LOOP_KINDS |= {loops.Varied: "ode", ConstantIntegral: "integral", ConstantSum: "total"}
OPERATIONS = {
    sp.exp: "exp", sp.log: "log", sp.Abs: "abs", sp.floor: "floor", sp.sin: "sin", sp.cos: "cos",
    sp.tan: "tan", sp.atan: "atan", sp.erf: "erf", sp.erfc: "erfc", sp.erfi: "erfi", sp.gamma: "gamma",
    sp.loggamma: "lgamma", sp.polygamma: "polygamma", sp.binomial: "binomial", GammaP: "gammap",
    sp.Pow: "pow", sp.And: "and", sp.Or: "or", sp.Not: "not", sp.lowergamma: "lowergamma",
    sp.uppergamma: "uppergamma",
}  # fmt: skip
# Functions that are written with others, so that their cancellations can be found.
DEFINITIONS: dict[str, Callable[..., Any]] = {
    "log1p": lambda x: sp.log(1 + x),
    "factorial": lambda x: sp.gamma(x + 1, evaluate=False),
    "ceiling": lambda x: -sp.floor(-x, evaluate=False),
    "frac": lambda x: x - sp.floor(x),
    "beta": lambda a, b=None: _beta(a, a if b is None else b),
    "KroneckerDelta": lambda i, j, *_: sp.Piecewise((1, sp.Eq(i, j)), (0, True)),
    "DiracDelta": lambda *_: sp.S.Zero,
    "im": lambda x: sp.S.Zero,
    **dict.fromkeys(("re", "conjugate", "UnevaluatedExpr"), lambda x: x),
    "Product": loops.product_as_iteration,
    "Derivative": loops.derivative_of_real,
    "Subs": loops.at_a_point,
}
# These are written in nodes, since SymPy would take exp(log(x)) for x whatever its sign.
EXPONENTIALS: dict[str, Callable[[Node], Node]] = {
    "sinh": lambda x: (call("exp", x) - call("exp", -x)) / 2,
    "cosh": lambda x: (call("exp", x) + call("exp", -x)) / 2,
    "expm1": lambda x: call("exp", x) - 1,
}
LARGEST_PLAIN_GAMMA = 100


class Lowering:
    """Turns expressions in the given symbols into nodes of one graph.

    A "symbol" may be any expression, such as `f(t)` or `x[1]`. `arrays` may be indexed by formulas.
    """

    def __init__(
        self, symbols: Sequence[Any], functions: Functions | None = None, arrays: Sequence[Any] = ()
    ) -> None:
        self.graph = Graph()
        self.functions, self.arrays = functions or {}, arrays
        self.inputs = tuple(self.graph.input(symbol) for symbol in symbols)
        self._done: dict[Any, Node] = dict(zip(symbols, self.inputs, strict=True))

    def program(self, exprs: Sequence[Any]) -> Program:
        return Program(self.graph, self.inputs, tuple(self.number(expr) for expr in exprs))

    def number(self, expr: Any) -> Node:
        """A condition counts as one or zero."""
        node = self.node(expr)
        return self.graph.apply("select", node, 1, 0) if node.op in CONDITIONS else node

    def node(self, expr: Any) -> Node:
        if expr not in self._done:
            # Going innermost first keeps the recursion shallow however deep the expression is.
            with turn():
                for part in inner_first(expr, self._is_plain):
                    if part not in self._done:
                        self._done[part] = self._lower(part)
        return self._done[expr]

    def _is_plain(self, expr: Any) -> bool:
        return expr not in self._done and (expr.is_Add or expr.is_Mul or expr.func in OPERATIONS)

    def _lower(self, expr: Any) -> Node:
        graph, name = self.graph, type(expr).__name__
        if not expr.args:
            return self._atom(expr)
        if expr.is_Add:
            return graph.add(map(self.node, expr.args))
        if expr.is_Mul:
            return self._product(expr)
        if expr.is_Pow and expr.base is sp.E:
            return graph.apply("exp", self.node(expr.exp))
        is_divisor = expr.is_Pow and expr.exp.is_Integer and expr.exp < 0
        if is_divisor and self.node(expr.base).op == "gamma":
            return graph.apply("rgamma", *self.node(expr.base).args) ** -int(expr.exp)
        if is_divisor and expr.base.is_Add:
            return self.node(_factored(expr.base)) ** int(expr.exp)
        if name in self.functions or hasattr(expr, "_imp_"):
            return self._call(expr, self.functions.get(name) or expr._imp_, is_users=True)
        if isinstance(expr, sp.log) and len(expr.args) == 2:
            return self.node(sp.log(expr.args[0]) / sp.log(expr.args[1]))
        if isinstance(expr, sp.binomial):
            return binomial(*map(self.node, expr.args))
        if expr.func in OPERATIONS:
            return graph.apply(OPERATIONS[expr.func], *map(self.node, expr.args))
        if expr.func in LOOP_KINDS:
            return self._loop(expr)
        if isinstance(expr, Relational | BooleanFunction):
            return self._condition(expr)
        if isinstance(expr, sp.Indexed | MatrixElement):
            return self._element(expr)
        if name in EXPONENTIALS:
            return EXPONENTIALS[name](self.number(expr.args[0]))
        if name in DEFINITIONS and (written := DEFINITIONS[name](*expr.args)) is not None:
            return self.node(written)
        return self._cases(expr) or self._call(expr, foreign_function(expr))

    def _atom(self, expr: Any) -> Node:
        if isinstance(expr, BooleanAtom):
            return self.graph.true if expr else self.graph.false
        if expr.is_Rational or expr.is_Float:
            exact = sp.Rational(expr)
            return self.graph.const(Fraction(exact.p, exact.q))
        named = {sp.pi: "pi", sp.oo: "inf", sp.nan: "nan", sp.zoo: "nan"}
        if expr in named:
            return self.graph.named(named[expr])
        if expr is sp.E:
            return self.graph.apply("exp", 1)
        if expr is -sp.oo:
            return -self.graph.named("inf")
        if expr.is_NumberSymbol:
            return self._atom(expr.evalf(60))
        if expr is sp.I:
            raise CannotCompile("the imaginary unit I cannot be compiled", "Only real formulas can be.")
        raise CannotCompile(f"{expr} is not among the arguments", "Add it to them, or give it a value.")

    def _product(self, expr: Any) -> Node:
        """Ratios of factorials and powers, as in a Poisson law, overflow long before their value does."""
        graph = self.graph
        plain = graph.multiply(map(self.node, expr.args))
        factors = plain.factors()
        gammas = [f for f, _ in factors if f.op in ("gamma", "rgamma") and f.inputs]
        divides = any(f.op == "rgamma" for f in gammas)
        has_partner = len(gammas) > 1 or any(f.op == "pow" for f, _ in factors)
        if not (divides and has_partner):
            return plain
        large = plain
        for factor, power in factors:
            if factor in gammas:
                logarithm = graph.apply("lgamma", *factor.args) * (1 if factor.op == "gamma" else -1)
                large *= (graph.apply("exp", logarithm) / factor) ** power
            elif factor.op == "pow":
                base, exponent = factor.args
                size = graph.apply("exp", exponent * graph.apply("log", graph.apply("abs", base)))
                large *= (graph.apply("pow", sign(base), exponent) * size / factor) ** power
        small = graph.apply("and", *(graph.apply("lt", f.args[0], LARGEST_PLAIN_GAMMA) for f in gammas))
        unsafe = (graph.apply("le", f.args[0], 0) for f in gammas)
        return graph.apply("fallback", graph.apply("or", small, *unsafe), plain, large)

    def _condition(self, expr: Any) -> Node:
        if isinstance(expr, BooleanFunction):
            return self.node(expr.to_nnf(simplify=False))
        left, right = self.number(expr.lhs), self.number(expr.rhs)
        if expr.rel_op in (">", ">="):
            left, right = right, left
        op = {"<": "lt", ">": "lt", "<=": "le", ">=": "le"}.get(expr.rel_op, "eq")
        node = self.graph.apply(op, left, right)
        return self.graph.apply("not", node) if expr.rel_op == "!=" else node

    def _cases(self, expr: Any) -> Node | None:
        apply = self.graph.apply
        if isinstance(expr, sp.Piecewise):
            result = self.graph.named("nan")
            for value, condition in reversed(expr.args):
                test = self.node(condition)
                test = test if test.op in CONDITIONS else apply("not", apply("eq", test, 0))
                result = choice(test, self.number(value), result)
            return result
        if isinstance(expr, sp.Max | sp.Min):
            op = type(expr).__name__.lower()
            return reduce(lambda a, b: apply(op, a, b), map(self.node, expr.args))
        if isinstance(expr, sp.sign):
            return sign(self.node(expr.args[0]))
        if isinstance(expr, sp.Heaviside):
            x, middle = map(self.node, expr.args)
            return apply("select", apply("eq", x, 0), middle, apply("max", sign(x), 0))
        return None

    def _element(self, expr: Any) -> Node:
        array, *indices = expr.args
        if array not in self.arrays:
            raise CannotCompile(f"{expr} is not among the arguments", f"Add it, or {array}, to them.")
        return self.graph.raw("lookup", tuple(map(self.node, indices)), array)

    def _call(self, expr: Any, function: Callable[..., Any], is_users: bool = False) -> Node:
        return self.graph.raw("call", tuple(map(self.number, operands(expr))), Call(expr, function, is_users))

    def _loop(self, expr: Any) -> Node:
        if (written := loops.written_out(expr)) is not None:
            return self.node(written)
        variables, body, limits = loops.parts(expr)
        captured = loops.invariants(body, variables, {node.data for node in self.inputs}, self.arrays)
        inner = Lowering([*variables, *captured], self.functions, self.arrays)
        loop = Loop(expr, inner.program([body]), len(limits))
        return self.graph.raw(LOOP_KINDS[expr.func], tuple(map(self.node, [*limits, *captured])), loop)


def _factored(base: Any) -> Any:
    """A small denominator as a product, so that each of its zeros is a plain pole."""
    if len(base.args) > 12:
        return base
    shared = set.intersection(*({f for f in sp.Mul.make_args(t) if not f.is_Number} for t in base.args))
    rest = sp.Add(*(sp.Mul(*(f for f in sp.Mul.make_args(t) if f not in shared)) for t in base.args))
    terms = [
        [f.as_base_exp() for f in sp.Mul.make_args(t) if not f.is_Rational] for t in sp.Add.make_args(rest)
    ]
    is_polynomial = all(b.is_Symbol and e.is_Integer and 0 < e < 12 for term in terms for b, e in term)
    if is_polynomial and any(sum(e for _, e in term) > 1 for term in terms):
        rest = sp.factor(rest)
    return sp.Mul(*shared, rest)


def _beta(a: Any, b: Any) -> Any:
    return sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b)
