"""Rational functions over a growing set of generators, on FLINT's polynomials."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symbolic import sizes

Polynomial = Any
# FLINT cannot be interrupted, so it is never given a polynomial on which it might stall.
HIGHEST_DEGREE = 12_000
HIGHEST_FACTORED = 120
LARGEST_FACTORED = 6000


class Restart(Exception):
    """A generator had to be refined or the ring enlarged, so earlier results are void."""


def _limit(terms: int) -> None:
    if terms > sizes.POLYNOMIAL_TERMS:
        raise sizes.TooLarge(
            f"this expands to more than {sizes.POLYNOMIAL_TERMS:,} terms", "Check the exponents."
        )


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    _limit(len(a) * len(b) // 200)
    product = a * b
    _limit(len(product))
    return product


def _raised(p: Polynomial, n: int) -> Polynomial:
    if max(p.total_degree(), 1) * n > HIGHEST_DEGREE:
        raise sizes.TooLarge(f"this expands to a degree above {HIGHEST_DEGREE:,}", "Check the exponents.")
    if len(p) > 1 and n > 1:
        _limit(n * 25)
        _limit(min(math.comb(len(p) + n - 1, n), math.prod(int(d) * n + 1 for d in p.degrees())))
    return p**n


def _factor(p: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """Past the limits only repeated factors are taken out, and then only the common monomial."""
    if p.is_zero():
        return fmpq(0), []
    if p.is_constant():
        return p.leading_coefficient(), []
    common = p.term_content()
    rest = p / common
    degree = sum(rest.degrees())
    if degree <= HIGHEST_FACTORED and degree * len(rest) <= LARGEST_FACTORED:
        return p.factor()
    if degree <= HIGHEST_FACTORED and len(rest) <= LARGEST_FACTORED:
        return p.factor_squarefree()
    constant, factors = common.factor()
    return constant * rest.leading_coefficient(), [*factors, (rest / rest.leading_coefficient(), 1)]


@dataclass(frozen=True)
class Ratio:
    """In lowest terms, with a monic denominator."""

    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def reduced(top: Polynomial, bottom: Polynomial) -> Ratio:
        if bottom.is_zero():
            raise ZeroDivisionError
        if not bottom.is_one():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
            lead = bottom.leading_coefficient()
            top, bottom = top / lead, bottom / lead
        return Ratio(top, bottom)

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio.reduced(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Ratio.reduced(_times(self.top, theirs) + _times(other.top, mine), _times(self.bottom, theirs))

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __mul__(self, other: Ratio) -> Ratio:
        bottom = self.bottom if other.bottom.is_one() else _times(self.bottom, other.bottom)
        return Ratio.reduced(_times(self.top, other.top), bottom)

    def __pow__(self, n: int) -> Ratio:
        if n == 1:
            return self
        top, bottom = (self.top, self.bottom) if n >= 0 else (self.bottom, self.top)
        return Ratio.reduced(_raised(top, abs(n)), _raised(bottom, abs(n)))


def rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


class Field:
    """Each generator stands for a root of one atom: the atom is the generator to the power `scales[atom]`."""

    def __init__(self) -> None:
        self.size = 24
        self.scales: dict[sp.Basic, int] = {}
        self.reset()

    def reset(self) -> None:
        self.ring = fmpq_mpoly_ctx.get(("g", self.size), "lex")
        self.places: dict[sp.Basic, int] = {}
        self.atoms: dict[int, sp.Expr] = {}
        self.relations: list[Polynomial] = []
        self.one = self.number(sp.S.One)
        self.zero = self.number(sp.S.Zero)

    def number(self, value: sp.Rational) -> Ratio:
        return Ratio(self.ring.constant(fmpq(value.p, value.q)), self.ring.constant(1))

    def whole(self, polynomial: Polynomial) -> Ratio:
        return Ratio(polynomial, self.one.bottom)

    def atom(
        self, atom: sp.Expr, power: sp.Rational = sp.S.One, law: tuple[int, Ratio] | None = None
    ) -> Ratio:
        """`atom ** power`. A `law` (n, value) records that atom ** n is that polynomial."""
        scale = self.scales.setdefault(atom, power.q)
        if scale % power.q:
            self.scales[atom] = math.lcm(scale, power.q)
            raise Restart
        if atom not in self.places:
            if len(self.places) == self.size:
                self.size *= 2
                raise Restart
            # Later generators rank higher, so a law's leading term is its own generator.
            place = self.places[atom] = self.size - 1 - len(self.places)
            self.atoms[place] = atom
            if law:
                self.relations.append(self.ring.gen(place) ** (law[0] * scale) - law[1].top)
        return self.whole(self.ring.gen(self.places[atom])) ** (power.p * scale // power.q)

    def settled(self, ratio: Ratio) -> Ratio:
        """Apply the laws of the radicals."""
        if not self.relations:
            return ratio
        top, bottom = ratio.top, ratio.bottom
        for relation in reversed(self.relations):
            top, bottom = top % relation, bottom % relation
            # A radical that divides the whole denominator is moved up, which makes the form unique.
            lead = relation.monomial(0)
            place = next(i for i, degree in enumerate(lead) if degree)
            if not bottom.is_zero() and (low := bottom.term_content().degrees()[place]):
                lift = self.ring.gen(place) ** (lead[place] - low)
                top, bottom = top * lift % relation, bottom * lift % relation
        return Ratio.reduced(top, bottom)

    def powers(self, exponents: tuple[int, ...]) -> list[tuple[sp.Expr, sp.Rational]]:
        """The atoms of one monomial, with their powers."""
        found = [
            (self.atoms[place], int(exponents[place])) for place in sorted(self.atoms) if exponents[place]
        ]
        return [(atom, sp.Rational(n, self.scales[atom])) for atom, n in found]

    def monomial(self, exponents: tuple[int, ...], coefficient: sp.Rational = sp.S.One) -> sp.Expr:
        return sp.Mul(coefficient, *(atom_power(atom, power) for atom, power in self.powers(exponents)))

    def polynomial(self, p: Polynomial) -> sp.Expr:
        return sp.Add(*(self.monomial(exponents, rational(c)) for exponents, c in p.terms()))

    def expression(self, ratio: Ratio) -> sp.Expr:
        ratio = self.settled(ratio)
        return self.polynomial(ratio.top) / self.polynomial(ratio.bottom)

    def factors(self, ratio: Ratio) -> tuple[sp.Rational, list[tuple[Polynomial, int]]]:
        ratio = self.settled(ratio)
        (above, tops), (below, bottoms) = _factor(ratio.top), _factor(ratio.bottom)
        return rational(above / below), [*((p, int(n)) for p, n in tops), *((p, -int(n)) for p, n in bottoms)]


class Radicand(sp.Expr):
    """Marks a compound base, whose roots are a generator of their own."""

    is_commutative = True


@lru_cache(maxsize=8192)
def atom_power(atom: sp.Expr, power: sp.Rational) -> sp.Expr:
    if isinstance(atom, Radicand):
        return atom.args[0] ** power
    if isinstance(atom, sp.exp):
        return sp.exp(atom.args[0] * power)
    if isinstance(atom, sp.Piecewise) and power != 1:
        return sp.Pow(atom, power, evaluate=False)  # SymPy would raise each branch, and lose the atom.
    if atom.is_Pow:
        return atom.base ** (atom.exp * power)
    return atom**power
