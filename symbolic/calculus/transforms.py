"""Turning an integral into plainer ones, by a change of variable or by parts."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symbolic.algebra.normal import canonical, is_zero
from symbolic.calculus.context import Context
from symbolic.calculus.powers import neat
from symbolic.calculus.ranges import Accumulate
from symbolic.calculus.throughout import require_at
from symbolic.nodes import OdeSolution, inner_first, is_undefined, ordered_symbols, outermost, substitute
from symbolic.nodes.building import standing_integral
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line, singular_bases

Method = Callable[[sp.Expr, sp.Symbol, sp.Expr, sp.Expr, Context], sp.Expr | None]


def left_standing(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr:
    """The integral itself, in one standard form. Under (x - c)^p, the variable is counted from c."""
    roots = [base for base, rooted in singular_bases(body, x) if rooted]
    if len(roots) == 1 and not (shift := roots[0] - x).has(x) and shift != 0:
        u = sp.Dummy(x.name, real=True)
        body, x, low, high = substitute(body, {x: u - shift}), u, low + shift, high + shift
    constant, rest = body.as_independent(x, as_Add=False)
    # Where a factor is zero, so is the integral, even if that of the rest is infinite.
    may_diverge = (
        low.is_infinite or high.is_infinite or any(not rooted for _, rooted in singular_bases(rest, x))
    )
    kept = sp.S.One
    for factor in sp.Mul.make_args(constant):
        if _may_cancel(factor, rest) or (may_diverge and Sign.ZERO in context.sign(factor)):
            kept *= factor
    constant, rest = constant / kept, rest * kept
    if constant.could_extract_minus_sign() and context.sign(high - low) not in Sign.NONNEGATIVE:
        constant, low, high = -constant, high, low
    return constant * standing_integral(rest, (x, low, high))


def _may_cancel(factor: sp.Expr, body: sp.Expr) -> bool:
    """Whether a factor has a pole that the body may remove, which can be evaluated only inside."""
    divisors = [n.base for n in inner_first(factor) if n.is_Pow and n.exp.is_negative]
    return any(
        not d.is_Symbol or body.has(sp.erf, sp.erfi) or is_zero(substitute(body, {d: 0}))
        for d in divisors
        if d.free_symbols & body.free_symbols
    )


def by_exponential(
    method: Method, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr | None:
    """A function of exp(c x) alone, such as a logistic curve, by u = exp(c x)."""
    lines = {n: line(n.args[0], x) for n in inner_first(body) if isinstance(n, sp.exp) and n.has(x)}
    exponents = {n: found for n, found in lines.items() if found}
    if low.is_infinite or high.is_infinite or len(exponents) < len(lines):
        return None
    u = sp.Dummy("u", positive=True)
    for _, rate in exponents.values():
        powers = {n: sp.exp(offset) * u ** canonical(c / rate) for n, (offset, c) in exponents.items()}
        moved = body.xreplace(powers)
        if not moved.has(x) and moved.is_rational_function(u):
            return method(moved / (rate * u), u, sp.exp(rate * low), sp.exp(rate * high), context)
    return None


def by_base(
    method: Method, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr | None:
    """g(B) times the derivative of B, by u = B, for a positive and continuous B such as 1 + a x^b."""
    u = sp.Dummy("u", positive=True)
    for base, _ in singular_bases(body, x) if not (low.is_infinite or high.is_infinite) else ():
        plain = all(isinstance(f, sp.exp) for f in base.atoms(sp.Function) if f.has(x))
        if not plain or not base.is_Add or line(base, x) or context.sign(base) != Sign.POSITIVE:
            continue
        if any(
            n.is_Pow and n.base.has(x) and context.sign(n.exp) != Sign.POSITIVE for n in inner_first(base)
        ):
            continue
        if not (moved := canonical(body.xreplace({base: u}) / base.diff(x))).has(x):
            return method(moved, u, substitute(base, {x: low}), substitute(base, {x: high}), context)
    return None


def by_parts(
    integrate: Accumulate, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr | None:
    """w(x) times a logarithm, or an integral that runs to or from x, where w has an elementary integral."""
    inner = [n for n in inner_first(body) if isinstance(n, sp.Integral | sp.log) and n.has_free(x)]
    if len(inner) != 1 or low.is_infinite or high.is_infinite:
        return None
    mark, s = sp.Dummy("F", real=True), sp.Dummy("s", **x.assumptions0)
    straight, slope = line(body.xreplace({inner[0]: mark}), mark), _plain_slope(inner[0], x)
    if straight is None or slope is None:
        return None
    rest, weight = straight
    # The weight's integral starts from the end at which the body does not vanish, as authors write it.
    anchor, far = (high, low) if is_zero(substitute(body, {x: low})) else (low, high)
    quiet = Context(context.domain.given(*_between(x, low, high, context)), context.expandable)
    gathered = integrate(substitute(weight, {x: s}), s, anchor, x, quiet)
    elementary = _functions(weight) | {sp.sin, sp.cos} | (set() if isinstance(inner[0], sp.log) else {sp.log})
    if gathered.has(sp.Integral) or not _functions(gathered) <= elementary:
        return None
    require_at(quiet.guards, {x: far}, context)
    if isinstance(inner[0], sp.log):
        for end in (low, high):
            context.require_sign(substitute(inner[0].args[0], {x: end}), Sign.NONNEGATIVE)
    edge = substitute(inner[0], {x: far})
    if edge != 0:
        edge *= substitute(gathered, {x: far}) * (1 if far == high else -1)
    if is_undefined(edge):
        return None
    parts = [integrate(part, x, low, high, context) for part in (rest, neat(-gathered * slope))]
    # Two parts that are each infinite would hide a finite whole.
    if sum(part.has(sp.Integral) for part in parts) > 1 and singular_bases(rest, x):
        return None
    return edge + sp.Add(*parts)


def _plain_slope(factor: sp.Integral | sp.log, x: sp.Symbol) -> sp.Expr | None:
    """The derivative of the logarithm of a line, or of an integral that has x only in its limits."""
    if isinstance(factor, sp.log):
        return factor.diff(x) if line(factor.args[0], x) else None
    f, u, first, last = outermost(factor)
    if f.has_free(x) or not {first.diff(x), last.diff(x)} <= {0, 1}:
        return None
    return sum(sign * substitute(f, {u: end}) for sign, end in ((1, last), (-1, first)) if end.has(x))


def _between(x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> list[sp.Basic]:
    return [low <= x, x <= high] if context.domain.truth(low <= high) else []


def _functions(expr: sp.Expr) -> set[type]:
    return {f.func for f in expr.atoms(sp.Function)}


def by_level(
    integrate: Accumulate, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr | None:
    """A function of a stock that follows y' = h(y), with the stock as the variable: dt is dy/h(y)."""
    stocks = [n for n in inner_first(body) if isinstance(n, OdeSolution) and n.has_free(x)]
    if len(stocks) != 1 or stocks[0].args[3] != x or low.is_infinite or high.is_infinite:
        return None
    rule, start, initial, _ = stocks[0].args
    y = sp.Dummy("y", real=True)
    moved = body.xreplace({stocks[0]: y})
    if (
        moved.has_free(x)
        or sp.Tuple(rule, start, initial).has_free(x)
        or not _never_rests(stocks[0], context)
    ):
        return None
    ends = [_level_at(integrate, OdeSolution(rule, start, initial, end), context) for end in (low, high)]
    return integrate(moved / rule(start, y), y, ends[0], ends[1], context)


def _never_rests(stock: OdeSolution, context: Context) -> bool:
    """Whether the slope is free of time, and is never zero along the way."""
    (t, y), h = stock.rule.variables, stock.rule.expr
    if h.has(t):
        return False
    # A solution that moves at first cannot reach a rest point, unless the slope has a jump or a root there.
    smooth = not h.has(sp.Piecewise, sp.floor, sp.ceiling) and not any(r for _, r in singular_bases(h, y))
    return context.sign(substitute(h, {y: stock.args[2]}) if smooth else h).is_strict


def _level_at(integrate: Accumulate, stock: sp.Expr, context: Context) -> sp.Expr:
    """The stock at a time that was itself found as the time to reach some level, or else as it stands."""
    if isinstance(stock, OdeSolution) and not (time := stock.args[3]).is_Atom:
        for level in (sp.S.Zero, *ordered_symbols(time)):
            duration = travel_time(integrate, stock, level, Context(context.domain, context.expandable))
            if duration is not None and is_zero(stock.args[1] + duration - time, context.sign):
                return level
    return stock


def travel_time(
    integrate: Accumulate, stock: OdeSolution, level: sp.Expr, context: Context
) -> sp.Expr | None:
    """How long y' = h(y) takes from its initial value to a level, where h plainly keeps one sign between."""
    (t, y), h, initial = stock.rule.variables, stock.rule.expr, stock.args[2]
    share = sp.Dummy("p", positive=True)
    on_the_way = (
        substitute(h, {y: point}) for point in (initial, level, (initial + share * level) / (1 + share))
    )
    signs = {None if is_undefined(slope) else context.sign(slope) for slope in on_the_way}
    if h.has(t) or signs not in ({Sign.POSITIVE}, {Sign.NEGATIVE}):
        return None
    v = sp.Dummy(y.name, real=True)
    return integrate(substitute(1 / h, {y: v}), v, initial, level, context)
