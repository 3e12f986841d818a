"""Random variables and expectations."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from symbolic.algebra.cases import settle
from symbolic.algebra.normal import is_zero
from symbolic.algebra.tidy import tidy
from symbolic.balls import holds
from symbolic.calculus.context import Context
from symbolic.calculus.convergence import FINITE, infinite_part, standing
from symbolic.calculus.growth import Unknown
from symbolic.calculus.integrals import integrate
from symbolic.calculus.ranges import cases_outermost, first_case, from_singular_end, vanishes
from symbolic.calculus.sums import summate
from symbolic.calculus.throughout import throughout
from symbolic.errors import InputError
from symbolic.nodes import is_abstract, is_undefined, rewritten, substitute, without_exists
from symbolic.normal.signs import Sign

Piece = tuple[Callable[[sp.Symbol], sp.Expr], sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Law:
    """A density (or, if `whole`, a mass) on each of some ranges, or else a finite list of `outcomes`.

    Where `stages` is zero, the variable is a sum of no terms, and so is zero itself.
    """

    pieces: tuple[Piece, ...] = ()
    needs: tuple[sp.Basic, ...] = ()
    whole: bool = False
    outcomes: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    stages: sp.Expr = sp.S.One

    def at(self, values: dict[sp.Symbol, sp.Expr]) -> Law:
        """The law with some of the symbols in its parameters replaced."""

        def move(expr: sp.Basic) -> sp.Expr:
            return substitute(expr, values)

        if not values:
            return self
        x = sp.Dummy("x", real=True)
        pieces = tuple((sp.Lambda(x, move(f(x))), move(low), move(high)) for f, low, high in self.pieces)
        outcomes = tuple((move(value), move(chance)) for value, chance in self.outcomes)
        return Law(pieces, tuple(map(move, self.needs)), self.whole, outcomes, move(self.stages))

    def support(self, x: sp.Symbol) -> list[sp.Basic]:
        """The conditions for x to be a value that the variable can take."""
        if self.outcomes:
            return [sp.Or(*(sp.Eq(x, value) for value, _ in self.outcomes))]
        low, high = self.pieces[0][1], self.pieces[-1][2]
        ends = [side for side, end in ((x >= low, low), (x <= high, high)) if not end.is_infinite]
        if self.whole:
            ends.append(sp.Eq(sp.floor(x), x))
        return [*ends, sp.Or(self.stages > 0, x <= 0)]


def _uniform(low: sp.Expr, high: sp.Expr) -> Law:
    return Law(((lambda x: 1 / (high - low), low, high),), (low < high,))


def _normal(mean: sp.Expr, sd: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return sp.exp(-((x - mean) ** 2) / (2 * sd**2)) / (sd * sp.sqrt(2 * sp.pi))

    return Law(((density, -sp.oo, sp.oo),), (sd > 0,))


def _gamma(shape: sp.Expr, rate: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return rate**shape * x ** (shape - 1) * sp.exp(-rate * x) / sp.gamma(shape)

    return Law(((density, sp.S.Zero, sp.oo),), (shape > 0, rate > 0))


def _erlang(stages: sp.Expr, rate: sp.Expr) -> Law:
    if stages.is_zero:
        return Law(outcomes=((sp.S.Zero, sp.S.One),))
    return replace(_gamma(stages, rate), needs=(stages >= 0, rate > 0), stages=stages)


def _weibull(shape: sp.Expr, scale: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return shape / scale**shape * x ** (shape - 1) * sp.exp(-(x**shape) / scale**shape)

    return Law(((density, sp.S.Zero, sp.oo),), (shape > 0, scale > 0))


def _beta(a: sp.Expr, b: sp.Expr) -> Law:
    def density(x: sp.Symbol) -> sp.Expr:
        return x ** (a - 1) * (1 - x) ** (b - 1) * sp.gamma(a + b) / (sp.gamma(a) * sp.gamma(b))

    return Law(((density, sp.S.Zero, sp.S.One),), (a > 0, b > 0))


def _triangular(low: sp.Expr, mode: sp.Expr, high: sp.Expr) -> Law:
    rising = (lambda x: 2 * (x - low) / ((high - low) * (mode - low)), low, mode)
    falling = (lambda x: 2 * (high - x) / ((high - low) * (high - mode)), mode, high)
    return Law(tuple(p for p in (rising, falling) if p[1] != p[2]), (low <= mode, mode <= high, low < high))


def _poisson(mean: sp.Expr) -> Law:
    return Law(
        ((lambda k: sp.exp(-mean) * mean**k / sp.factorial(k), sp.S.Zero, sp.oo),), (mean >= 0,), whole=True
    )


def _discrete(values: sp.Tuple, chances: sp.Tuple) -> Law:
    if len(values) != len(chances):
        raise InputError(
            f"there are {len(values)} values but {len(chances)} probabilities", "Give one for each."
        )
    total = sp.Add(*chances)
    if total.is_number and total != 1:
        raise InputError(f"the probabilities add up to {total}", "Make them add up to 1.")
    needs = [chance >= 0 for chance in chances] + ([] if is_zero(total - 1) else [sp.Eq(total, 1)])
    return Law(needs=tuple(needs), outcomes=tuple(zip(values, chances, strict=True)))


# Each law with the names of its parameters, in order.
LAWS: dict[str, tuple[Callable[..., Law], str]] = {
    "uniform": (_uniform, "low, high"),
    "normal": (_normal, "mean, sd"),
    "exponential": (lambda rate: _gamma(sp.S.One, rate), "rate"),
    "erlang": (_erlang, "k, rate"),
    "gamma": (_gamma, "shape, rate"),
    "weibull": (_weibull, "shape, scale"),
    "beta": (_beta, "a, b"),
    "triangular": (_triangular, "low, mode, high"),
    "poisson": (_poisson, "mean"),
    "discrete": (_discrete, "[values], [probabilities]"),
}


def as_density(law: Law, name: str, context: Context) -> Law:
    """A density is never negative and integrates to 1: an error where it cannot be so, else a need."""
    ((density, low, high),) = law.pieces
    inside, x = context.branch(*law.needs), sp.Dummy(name, real=True)
    mass = _over_piece(sp.S.One, x, (density, low, high), False, inside)
    is_unit = vanishes(mass - 1, inside)
    # One symbol over a symbolic range is a uniform law's height, and no variable by another name.
    is_height = density(x).is_Symbol and bool((high - low).free_symbols)
    if not is_unit and not is_height and not density(x).has(x):
        raise InputError(
            f"this density does not depend on {name}, and does not integrate to 1",
            f'Write it in {name} itself, as in density = "2*{name}".',
        )
    if not is_unit:
        if inside.sign(mass - 1).is_strict or sp.false in inside.guards or _is_infinite(mass, inside):
            raise InputError("this density does not integrate to 1", "Check its constant and its range.")
        inside.require(sp.Eq(mass, 1, evaluate=False))
    if not is_abstract(density(x)):
        never_negative = throughout(Sign.NONNEGATIVE.relation(density(x)), x, low, high, inside.domain)
        is_true = None if never_negative.free_symbols else holds(never_negative, {})
        if is_true is False:
            raise InputError("this density is negative in part of its range", "Check its formula and range.")
        inside.require(sp.true if is_true else never_negative)
    return replace(law, needs=(*law.needs, *inside.guards))


def _is_infinite(mass: sp.Expr, context: Context) -> bool:
    try:
        return any(
            infinite_part(node, context.domain) != FINITE
            for node in standing(mass)
            if not mass.has(sp.Piecewise)
        )
    except Unknown:
        return False


def joint_expectation(expr: sp.Expr, laws: Mapping[sp.Symbol, Law], context: Context) -> sp.Expr:
    """The mean over some independent variables."""
    needs = [need for law in laws.values() for need in law.needs if not context.domain.truth(need)]
    inside = context.branch(*map(without_exists, needs))
    for variable, law in laws.items():
        expr = _expectation(expr, variable, law, inside)
    context.require(*needs, *inside.guards)
    return expr


def _expectation(expr: sp.Expr, variable: sp.Symbol, law: Law, inside: Context) -> sp.Expr:
    spread, at_zero = partial(_weighted, expr, variable, law), lambda _: substitute(expr, {variable: 0})
    mean = first_case([([law.stages > 0], spread), ([], at_zero)], inside)
    return _without_needless_case(mean, law.stages, inside)


def _weighted(expr: sp.Expr, variable: sp.Symbol, law: Law, context: Context) -> sp.Expr:
    total = sp.Add(*(chance * substitute(expr, {variable: value}) for value, chance in law.outcomes))
    for piece in law.pieces:
        mean = _over_piece(expr, variable, piece, law.whole, context)
        if len(law.pieces) > 1 and mean.has(sp.Integral):
            # A piece may have no width, which an integral that is left standing cannot cancel.
            mean = sp.Piecewise((mean, piece[1] < piece[2]), (0, True))
        total += mean
    return cases_outermost(total, context) if len(law.pieces) > 1 else total


def _over_piece(expr: sp.Expr, variable: sp.Symbol, piece: Piece, whole: bool, context: Context) -> sp.Expr:
    density, low, high = piece
    if whole:
        k = sp.Dummy(variable.name, integer=True, nonnegative=True)
        return summate(substitute(expr, {variable: k}) * density(k), k, low, high, context)
    x = sp.Dummy(variable.name, **{"positive" if context.sign(low) in Sign.NONNEGATIVE else "real": True})
    ordered = context.branch(*([] if low.is_infinite or high.is_infinite else [low < high]))
    mean = from_singular_end(integrate(substitute(expr, {variable: x}) * density(x), x, low, high, ordered))
    context.require(*ordered.guards)
    return tidy(_cancelled(mean, context) if mean.has(sp.gamma) else mean)


def _cancelled(expr: sp.Expr, context: Context) -> sp.Expr:
    """Cancel a density's constant against what integration brings: Gamma(k + 1)/Gamma(k) is k."""

    def rule(node: sp.Expr) -> sp.Expr | None:
        if isinstance(node, sp.gamma):
            shift, rest = node.args[0].as_coeff_Add()
            if shift.is_Integer and 0 < shift < 10 and context.sign(rest) == Sign.POSITIVE:
                return sp.rf(rest, shift) * sp.gamma(rest)
        powers = [f.base for f in node.args if f.is_Pow] if node.is_Mul else []
        return sp.powsimp(node, combine="exp") if len(set(powers)) < len(powers) else None

    return rewritten(expr, rule)


def _without_needless_case(mean: sp.Expr, stages: sp.Expr, context: Context) -> sp.Expr:
    """One formula in place of two, where the formula for some stages also holds for none."""
    if not (
        stages.is_Symbol and mean.is_Piecewise and len(mean.args) == 2 and mean.args[0].cond == (stages > 0)
    ):
        return mean
    general, special = (branch.expr for branch in mean.args)
    if general.has(sp.Integral, sp.Sum):
        return mean
    gap = settle(substitute(general - special, {stages: 0}), context.domain)
    return general if not is_undefined(gap) and vanishes(gap, context) else mean
