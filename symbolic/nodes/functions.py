"""SymPy nodes for what a model can hold and SymPy lacks.

An `Integral` or `Sum` with no closed form stays SymPy's own node. A `Sum` whose upper limit is below its
lower one is empty, and so zero.
"""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanFunction

from symbolic.nodes.walking import is_undefined, substitute


class GammaP(sp.Function):
    """The regularised lower incomplete gamma function P(a, x), the Erlang distribution function.

    It is 1 where a <= 0, since a Poisson count always reaches such a level.
    """

    is_real = True

    @classmethod
    def eval(cls, a: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        if a.is_nonpositive or x is sp.oo:
            return sp.S.One
        if x.is_zero and a.is_positive:
            return sp.S.Zero
        if a == 1:
            return 1 - sp.exp(-x)
        return None

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        a, x = self.args
        if argindex != 2:
            return super().fdiff(argindex)
        return x ** (a - 1) * sp.exp(-x) / sp.gamma(a)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        a, x = self.args
        return (sp.lowergamma(a, x) / sp.gamma(a))._eval_evalf(prec)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{gammap}}{power}\left({', '.join(map(printer._print, self.args))}\right)"


class Implicit(sp.Expr):
    """A real number that a rule, the first argument, defines without a closed form.

    `balls` supplies its decimal value.
    """

    is_commutative = True
    is_real = True

    def __new__(cls, *args: Any) -> Implicit:
        return sp.Expr.__new__(cls, *map(sp.S, args))

    @property
    def rule(self) -> sp.Lambda:
        return self.args[0]

    def _eval_subs(self, old: sp.Basic, new: sp.Basic) -> sp.Basic | None:
        return substitute(self, {old: new}) if old.is_Symbol else None


class Root(Implicit):
    """Root(Lambda(x, f), low, high): the x between low and high where f is zero. `high` may be oo."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        (x,), f = self.rule.variables, self.rule.expr
        return substitute(-f.diff(symbol) / f.diff(x), {x: self})

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return True if self.args[1].is_nonnegative else None


class _FromInitialValue(Implicit):
    def __new__(cls, rule: sp.Lambda, start: Any, initial: Any, end: Any) -> sp.Expr:
        return sp.S(initial) if start == end else super().__new__(cls, rule, start, initial, end)


class OdeSolution(_FromInitialValue):
    """OdeSolution(Lambda((t, y), slope), t0, y0, t1): y(t1), where y' = slope and y(t0) = y0."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        """By the variational equation, which is linear and so solved by an integrating factor."""
        rule, start, initial, end = self.args
        (t, y), slope = rule.variables, rule.expr

        def along(f: sp.Expr, time: sp.Expr) -> sp.Expr:
            return substitute(f, {t: time, y: OdeSolution(rule, start, initial, time)})

        def growth(since: sp.Expr) -> sp.Expr:
            u = sp.Dummy("u", real=True)
            return sp.exp(sp.Integral(along(slope.diff(y), u), (u, since, end)))

        s = sp.Dummy("s", real=True)
        result = along(slope, end) * end.diff(symbol)
        result += (initial.diff(symbol) - along(slope, start) * start.diff(symbol)) * growth(start)
        if symbol in rule.free_symbols:
            result += sp.Integral(along(slope.diff(symbol), s) * growth(s), (s, start, end))
        return result


class Iterate(_FromInitialValue):
    """Iterate(Lambda((k, y), step), k0, y0, n): y(n), where y(k + 1) = step and y(k0) = y0, for n >= k0."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        rule, start, initial, end = self.args
        if start.has(symbol) or end.has(symbol):
            return sp.Derivative(self, symbol)
        (k, y), step = rule.variables, rule.expr
        j, change = sp.Dummy("j", integer=True), sp.Dummy("dy", real=True)
        rate = step.diff(symbol) + step.diff(y) * change
        tangent = substitute(rate, {k: j, y: Iterate(rule, start, initial, j)})
        return Iterate(sp.Lambda((j, change), tangent), start, initial.diff(symbol), end)


class Exists(BooleanFunction):
    """Exists(name, q): a root, ODE, or improper integral or sum with no closed form has a finite value.

    Evaluating q shows whether it does, so this is kept only to say what a proof covers, by `name`.
    """

    def __new__(cls, name: Any, quantity: Any = None) -> sp.Basic:
        quantity = sp.S(name if quantity is None else quantity)
        if quantity.has(Implicit, sp.Integral, sp.Sum):
            return sp.Basic.__new__(cls, sp.S(name), quantity)
        return sp.false if is_undefined(quantity) else sp.true

    def to_nnf(self, simplify: bool = True) -> Exists:
        return self


def without_exists(condition: sp.Basic) -> sp.Basic:
    """The condition with every `Exists` taken as true."""
    return condition.xreplace(dict.fromkeys(condition.atoms(Exists), sp.true))


def unspecified(name: str, **assumptions: bool) -> Any:
    """A real function known only by its name. Its derivative by argument k is the function `name'k`."""

    def fdiff(self: sp.Function, argindex: int = 1) -> sp.Expr:
        head, *marks = name.split("'")
        return unspecified("'".join([head, *sorted([*marks, str(argindex)])]))(*self.args)

    return sp.Function(name, __dict__={"fdiff": fdiff}, **({"real": True} | assumptions))


def is_abstract(*exprs: sp.Basic) -> bool:
    """Whether an unspecified function or indexed family stands in the way of evaluating."""
    return any(expr.has(AppliedUndef, sp.Indexed) for expr in exprs)
