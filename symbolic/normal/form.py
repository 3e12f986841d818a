"""A normal form over exponentials, logarithms, powers and integrals.

Every rewriting here is an identity wherever both forms are defined, so a normal form of zero is a proof.
A normal form other than zero proves nothing. See `hides_zero` for where only the first form is defined.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

import sympy as sp

from symbolic.errors import Unsupported
from symbolic.normal.field import Field, Polynomial, Radicand, Ratio, Restart, rational
from symbolic.normal.signs import Oracle, Sign, formal_sign
from symbolic.normal.special import special_form

T = TypeVar("T")
LARGEST_PRIME_SOUGHT = 10_000
FINEST_POWER = 10_000


class NormalForm(Field):
    """With `split`, logarithms and integrals are taken apart as far as they go, which suits identities.

    Without it they stay whole where the signs of their parts are unknown, which suits sign proofs.
    """

    def __init__(self, sign: Oracle = formal_sign, split: bool = True) -> None:
        self.sign = sign
        self.split = split
        super().__init__()

    def reset(self) -> None:
        super().reset()
        self.known: dict[sp.Basic, Ratio] = {}
        self.logarithms: dict[sp.Expr, tuple[sp.Expr, Ratio | None]] = {}

    def run(self, work: Callable[[], T]) -> T:
        while True:
            try:
                return work()
            except Restart:
                self.reset()
            except ZeroDivisionError:
                raise Unsupported("a denominator here is zero everywhere", "Check the formula.") from None

    def is_zero(self, expr: sp.Expr) -> bool:
        try:
            return self.run(lambda: self.settled(self.of(expr)).top.is_zero())
        except Unsupported:
            return False

    def factored(self, expr: sp.Expr) -> tuple[sp.Rational, list[tuple[sp.Expr, int]]]:
        constant, factors = self.run(lambda: self.factors(self.of(expr)))
        return constant, [(self.polynomial(p), n) for p, n in factors]

    def of(self, expr: sp.Expr) -> Ratio:
        if expr not in self.known:
            self.known[expr] = self._convert(expr)
        return self.known[expr]

    def canonical(self, expr: sp.Expr) -> sp.Expr:
        return expr if expr.is_Atom else self.expression(self.of(expr))

    def _convert(self, expr: sp.Expr) -> Ratio:
        if expr.is_Rational:
            return self.number(expr)
        if expr.is_Number or expr is sp.zoo or expr is sp.I:
            raise Unsupported(f"{expr} is not a finite real number", "Check the formula.")
        if expr.is_Add:
            return sum(map(self.of, expr.args), self.zero)
        if expr.is_Mul:
            return math.prod(map(self.of, expr.args), start=self.one)
        if expr.is_Pow:
            return self.power(expr.base, expr.exp)
        if isinstance(expr, sp.exp) or expr is sp.E:
            return self.exponential(self.of(expr.args[0]) if expr.args else self.one)
        if isinstance(expr, sp.log):
            return self.logarithm(expr.args[0])
        return self.atom(expr) if expr.is_Atom else special_form(self, expr)

    def power(self, base: sp.Expr, exponent: sp.Expr) -> Ratio:
        if exponent.is_Integer:
            return self.of(base) ** int(exponent)
        # A root of what is never positive exists only where that is zero.
        only_at_zero = not exponent.is_integer and self.sign(base) in (Sign.NONPOSITIVE, Sign.ZERO)
        if only_at_zero and not exponent.is_Number:
            return self.atom(sp.Pow(base, exponent, evaluate=False))
        if self.settled(self.of(base)).top.is_zero():
            return self.zero if self.sign(exponent) == Sign.POSITIVE else self.atom(sp.Pow(0, exponent))
        if exponent.is_integer and self.sign(base) != Sign.POSITIVE:
            return self._integer_power(base, exponent)
        # The whole part is taken first, since it needs no knowledge of the base's sign.
        ratio = self.settled(self.of(exponent))
        quotient = ratio.top // ratio.bottom
        whole = sp.floor(rational(quotient[(0,) * self.size]))
        rest = ratio + self.number(-whole)
        return self.of(base) ** int(whole) * self.exponential(rest * self.logarithm(base, of_root=True))

    def _integer_power(self, base: sp.Expr, exponent: sp.Expr) -> Ratio:
        """A base of either sign to a whole power."""
        terms = [term.as_coeff_Mul() for term in sp.Add.make_args(sp.expand(exponent))]
        if not all(count.is_Integer and unit.is_integer for count, unit in terms):
            return self.atom(sp.Pow(self.canonical(base), exponent))
        constant, factors = self.factors(self.of(base))
        bases = [(sp.sign(constant), 1), (abs(constant), 1), *((self.polynomial(p), n) for p, n in factors)]
        result = self.one
        for count, unit in terms:
            if unit == 1:
                result *= self.of(base) ** int(count)
                continue
            for part, n in bases:
                if self.sign(part) == Sign.NEGATIVE:
                    result *= self.atom(sp.Pow(-1, unit), law=(2, self.one)) ** (int(count) * n)
                    part = -part
                if self.sign(part) == Sign.POSITIVE:
                    result *= self.exponential(self.of(unit) * self.logarithm(part)) ** (int(count) * n)
                else:
                    result *= self.atom(sp.Pow(part, unit)) ** (int(count) * n)
        return result

    def _masks_a_sign(self, factors: list[tuple[Polynomial, int]]) -> bool:
        """Whether a factor of one sign may vanish. The root then exists whatever the sign of the rest."""
        signs = [self.sign(self.polynomial(p)).power(n) for p, n in factors]
        return any(s.is_definite and Sign.ZERO in s for s in signs) and not all(s.is_definite for s in signs)

    def logarithm(self, argument: sp.Expr, of_root: bool = False) -> Ratio:
        """Where log(u) is defined, it is the sum of the logarithms of the sizes of u's factors."""
        constant, factors = self.factors(self.of(argument))
        if constant == 0:
            raise ZeroDivisionError
        apart = self.split or (of_root and len(factors) > 1 and self._masks_a_sign(factors))
        result, unknown = self.zero, sp.sign(constant)
        for prime, n in sp.factorrat(abs(constant), limit=LARGEST_PRIME_SOUGHT).items():
            base = sp.Integer(prime)
            result += self.number(sp.Integer(n)) * self._log_atom(base, self.number(base))
        for p, n in factors:
            factor = self.polynomial(p)
            size, scale = self.whole(p), sp.Integer(n)
            if len(p) == 1:
                ((atom, root),) = self.powers(p.monomial(0))
                if isinstance(atom, sp.exp) or atom is sp.E:
                    result += self.number(root * n) * self.of(atom.args[0] if atom.args else sp.S.One)
                    continue
                if isinstance(atom, Radicand) or (atom.is_Pow and not atom.exp.is_integer):
                    base, exponent = (atom.args[0], sp.S.One) if isinstance(atom, Radicand) else atom.args
                    result += self.of(exponent * root * n) * self._log_of_base(base)
                    continue
                if atom.is_Pow and self.sign(atom.base) == Sign.POSITIVE:
                    result += self.of(atom.exp * root * n) * self.logarithm(atom.base)
                    continue
                factor, size, scale = atom, self.atom(atom), root * n
            sign = self.sign(factor)
            if sign in Sign.NONNEGATIVE:
                result += self.number(scale) * self._log_atom(factor, size)
            elif sign in Sign.NONPOSITIVE:
                result += self.number(scale) * self._log_atom(-factor, -size)
                unknown *= (-1) ** n
            elif apart:
                result += self.number(scale) * self._log_atom(sp.Abs(factor, evaluate=False), size)
            else:
                unknown *= factor**scale
        if not apart and unknown != 1:
            result += self._log_atom(unknown, None)
        return result

    def _log_of_base(self, base: sp.Expr) -> Ratio:
        if isinstance(base, sp.Abs):
            return self._log_atom(base, self.of(base.args[0]))
        atom = sp.log(base, evaluate=False)
        return self.atom(atom) if atom in self.logarithms else self.logarithm(base)

    def _log_atom(self, base: sp.Expr, value: Ratio | None) -> Ratio:
        atom = sp.log(base, evaluate=False)
        self.logarithms[atom] = base, value
        return self.atom(atom)

    def root(self, base: sp.Expr, value: Ratio | None, power: sp.Rational) -> Ratio:
        """A rational power of a base that is not negative. For |f|, `value` is f itself."""
        if isinstance(base, sp.Abs) and value is not None:
            return self.atom(Radicand(base), power, law=(2, value**2))
        value = value or self.of(base)
        if power.is_Integer:
            return value ** int(power)
        if base in self.places:
            return self.atom(base, power)
        return self.atom(Radicand(base), power, law=(1, value) if value.bottom.is_one() else None)

    def exponential(self, exponent: Ratio) -> Ratio:
        """A product with one factor for each term of the exponent."""
        exponent = self.settled(exponent)
        result = self.one
        for top, bottom in self._partial_terms(exponent):
            for exponents, coefficient in top.terms():
                unit = self.monomial(exponents) / self.polynomial(bottom)
                result *= self._exponential_of(unit, rational(coefficient))
        return result

    def _partial_terms(self, ratio: Ratio) -> list[tuple[Polynomial, Polynomial]]:
        quotient, remainder = divmod(ratio.top, ratio.bottom)
        parts = [(quotient, self.one.bottom)]
        for exponents, coefficient in remainder.terms():
            term = Ratio.reduced(self.ring.term(coefficient, exponents), ratio.bottom)
            parts.append((term.top, term.bottom))
        return parts

    def _exponential_of(self, unit: sp.Expr, power: sp.Rational) -> Ratio:
        if abs(power.p) * power.q > FINEST_POWER:
            # As a power of exp(unit) its degree would be vast, so it stands alone.
            return self.atom(sp.exp(abs(power) * unit, evaluate=False), sp.sign(power))
        if unit in self.logarithms:
            return self.root(*self.logarithms[unit], power)
        if isinstance(unit, sp.LambertW) and power.is_Integer:
            return self.of(unit.args[0] / unit) ** int(power)
        logs = [factor for factor in sp.Mul.make_args(unit) if factor in self.logarithms]
        if len(logs) == 1:
            return self.atom(sp.Pow(logs[0].args[0], unit / logs[0], evaluate=False), power)
        return self.atom(sp.E if unit == 1 else sp.exp(unit, evaluate=False), power)
