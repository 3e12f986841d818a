"""Cutting a problem into regions, on each of which the objective is one smooth formula over a box.

Each case is taken apart, with its condition as a constraint. Each constraint that is linear in a real
decision then becomes a bound on it, and a decision whose bounds move is replaced by its share of the way
between them. An optimum on a join or on such an edge thus lies exactly on a face of a box.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

import sympy as sp
from sympy.core.relational import Relational

from numeric.optimise.problem import Decision, Limit, Problem
from symbolic.frozen import cached_property
from symbolic.nodes import Implicit, binds, inner_first, substitute
from symbolic.nodes.cases import as_cases, choose

MOST_CASES = 64
MOST_REGIONS_IN_CASE = 24


@dataclass(frozen=True)
class Region:
    """`formula`, `stated` and `unabsorbed` are in the decisions, which `placement` gives in terms of `axes`.

    `stated` is all that a point of the region must meet. `unabsorbed` is what the box leaves of that.
    """

    formula: sp.Expr
    axes: tuple[Decision, ...]
    placement: Mapping[sp.Symbol, sp.Expr]
    stated: tuple[Limit, ...]
    unabsorbed: tuple[Limit, ...]

    def placed(self, expr: sp.Expr) -> sp.Expr:
        moved = {x: value for x, value in self.placement.items() if x != value}
        return substitute(expr, moved) if moved else expr

    @cached_property
    def limits(self) -> list[Limit]:
        """The constraints that move with the axes."""
        moving = (limit for limit in self.unabsorbed if limit.has(*self.placement))
        return [replace(x, left=self.placed(x.left), right=self.placed(x.right)) for x in moving]

    @cached_property
    def conditions(self) -> list[Limit]:
        """The constraints on parameters and integers alone."""
        return [limit for limit in self.unabsorbed if not limit.has(*self.placement)]


def regions(problem: Problem) -> list[Region]:
    reals = problem.reals
    holes = {ne: sp.true for guard in problem.guards for ne in guard.atoms(sp.Ne) if _is_hole(ne, reals)}
    guards = sp.Tuple(*(guard.xreplace(holes) for guard in problem.guards))
    with_holes = [guard for guard in problem.guards if guard.has(*holes)]
    whole = sp.Tuple(problem.objective, sp.Tuple(*problem.constraints), guards)
    smooth = list(islice(_smooth_cases(as_cases(whole, *reals), reals), MOST_CASES + 1)) if reals else [whole]
    plain_ends = [Limit(*pair) for d in problem.integers for pair in ((d.low, d.symbol), (d.symbol, d.high))]
    found = []
    for formula, constraints, guards in smooth if len(smooth) <= MOST_CASES else [whole]:
        stated = [limit for c in (*problem.bounds, *constraints) for limit in limits_of(c, False)]
        stated += [
            limit for c in guards for limit in limits_of(c, True) if replace(limit, guard=False) not in stated
        ]
        stated += [limit for guard in with_holes for limit in limits_of(guard, True) if limit.left.has(sp.Ne)]
        # That two reals differ rules out no part of a box, so only the final point is held to it.
        usable = [x for x in dict.fromkeys(stated) if not any(d.has(*reals) for d in divisors(x))]
        usable = [limit for limit in usable if limit not in plain_ends]
        stated += problem.excluded_zeros
        layouts = list(islice(_layouts(reals, usable, True), MOST_REGIONS_IN_CASE + 1))
        if len(layouts) > MOST_REGIONS_IN_CASE:
            layouts = list(_layouts(reals, usable, False))
        found += [Region(formula, *_box(ranges), tuple(stated), tuple(rest)) for ranges, rest in layouts]
    return found


def divisors(limit: Limit) -> list[sp.Expr]:
    """What the limit needs to be other than zero, in some case at least."""
    found = inner_first(limit.left, lambda node: not binds(node))
    return [node.lhs - node.rhs for node in found if isinstance(node, sp.Ne)]


def _is_hole(divisor: sp.Ne, reals: Sequence[sp.Symbol]) -> bool:
    """Whether it fails on no more than a thin set. One with cases may be zero all over one."""
    return divisor.has(*reals) and not divisor.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs)


def _smooth_cases(whole: sp.Tuple, reals: Sequence[sp.Symbol]) -> Iterator[sp.Tuple]:
    if sp.false in (*whole[1], *whole[2]):
        return
    join = _first_join(whole, reals)
    if join is None:
        yield whole
        return
    for side in (True, False):
        formula, constraints, guards = choose(whole, join, side)
        taken = join if side else join.negated
        yield from _smooth_cases(sp.Tuple(formula, sp.Tuple(*constraints, taken), guards), reals)


def _first_join(whole: sp.Tuple, reals: Sequence[sp.Symbol]) -> Relational | None:
    """The outermost comparison of real decisions that chooses a case, or an alternative of an `or`."""
    free = whole.free_symbols
    for node in reversed(list(inner_first(whole))):
        if isinstance(node, sp.Piecewise | sp.Or):
            tests = [branch.cond for branch in node.args] if isinstance(node, sp.Piecewise) else node.args
            for part in inner_first(sp.Tuple(*tests)):
                if isinstance(part, Relational) and part.free_symbols <= free and part.has(*reals):
                    return part
    return None


def limits_of(condition: sp.Basic, guard: bool) -> list[Limit]:
    if condition == sp.true:
        return []
    if isinstance(condition, sp.And):
        parts = sorted(condition.args, key=sp.default_sort_key)
        return [limit for part in parts for limit in limits_of(part, guard)]
    if isinstance(condition, sp.Eq):
        return [Limit(a, b, guard=guard) for a, b in (condition.args, condition.args[::-1])]
    if isinstance(condition, Relational) and not isinstance(condition, sp.Ne):
        return [Limit(condition.lts, condition.gts, "=" not in condition.rel_op, guard)]
    return [Limit(sp.Piecewise((0, condition), (1, True)), sp.S.Zero, guard=guard)]


Layout = tuple[list[Decision], list[Limit]]


def _layouts(reals: Sequence[sp.Symbol], limits: list[Limit], branching: bool) -> Iterator[Layout]:
    """Fourier-Motzkin elimination from the last decision back, with a layout for each choice of bounds."""
    undecided = []
    for limit in dict.fromkeys(limits):
        excess = limit.excess
        if not excess.is_Rational:
            undecided.append(limit)
        elif excess > 0 or (limit.strict and excess == 0):
            return
    if not reals:
        yield [], undecided
        return
    *earlier, x = reals
    lows: list[Limit] = []
    highs: list[Limit] = []
    rest: list[Limit] = []
    curved: list[Limit] = []
    for limit in undecided:
        bound = _as_bound(limit, x, earlier, Limit(limit.right, limit.left) in undecided)
        if bound is None or (not branching and bound.has(*earlier)):
            (curved if limit.has(x) else rest).append(limit)
        else:
            (highs if bound.left == x else lows).append(bound)
    rest += [Limit(a.left, b.right, a.strict or b.strict) for a, b in product(lows, highs)]
    starts = _candidates([bound.left for bound in lows], sp.Max, earlier) or [-sp.oo]
    ends = _candidates([bound.right for bound in highs], sp.Min, earlier) or [sp.oo]
    fixed = next((bound.left for bound in lows if any(bound.left == other.right for other in highs)), None)
    if fixed is not None:
        starts = ends = [fixed]
    for (i, low), (j, high) in product(enumerate(starts), enumerate(ends)):
        # Ties go to the earlier candidate, so that the regions do not overlap.
        chosen = [Limit(other, low, k < i) for k, other in enumerate(starts) if k != i]
        chosen += [Limit(high, other, k < j) for k, other in enumerate(ends) if k != j]
        for ranges, left in _layouts(earlier, rest + chosen, branching):
            yield [*ranges, Decision(x, low, high)], left + curved


def _as_bound(limit: Limit, x: sp.Symbol, earlier: Sequence[sp.Symbol], is_equation: bool) -> Limit | None:
    """The limit with x alone on one side, where it is linear in x with a slope of known sign.

    A slope that other decisions move gives an awkward bound, which pays only where it removes x altogether.
    """
    if not limit.has(x):
        return None
    is_alone = x in (limit.left, limit.right) and limit.left.has(x) != limit.right.has(x)
    if is_alone and not limit.guard:
        return limit
    if any(binds(node) or isinstance(node, Implicit) for node in inner_first(limit.excess)):
        return None
    slope = limit.excess.diff(x)
    is_signed = not slope.has(x) and (slope.is_positive or slope.is_negative)
    if not is_signed or (slope.has(*earlier) and not is_equation):
        return None
    if limit.excess.has(sp.Piecewise, sp.floor, sp.ceiling, sp.sign):
        return None
    if limit.guard and not limit.excess.is_polynomial(*limit.excess.free_symbols):
        return None  # It may have no value somewhere, and a guard is met there.
    edge = -substitute(limit.excess, {x: 0}) / slope
    return Limit(x, edge, limit.strict) if slope.is_positive else Limit(edge, x, limit.strict)


def _candidates(bounds: list[sp.Expr], extreme: type, earlier: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The bounds that may be the tightest. Those that no real decision moves count as one."""
    fixed = [bound for bound in bounds if not bound.has(*earlier)]
    moving = [bound for bound in dict.fromkeys(bounds) if bound.has(*earlier)]
    return [extreme(*fixed), *moving] if fixed else moving


def _box(ranges: list[Decision]) -> tuple[tuple[Decision, ...], dict[sp.Symbol, sp.Expr]]:
    axes = []
    placement: dict[sp.Symbol, sp.Expr] = {}
    for decision in ranges:
        x, ends = decision.symbol, sp.Tuple(decision.low, decision.high)
        low, high = (substitute(end, placement) for end in ends)
        share = sp.Dummy(x.name, nonnegative=True)
        if low == high:
            placement[x] = low
        elif not ends.has(*placement) and not any(s.is_integer for s in ends.free_symbols):
            axes.append(decision)
            placement[x] = x
        elif low.is_infinite or high.is_infinite:
            axes.append(Decision(share, sp.S.Zero, sp.oo))
            placement[x] = high - share if low.is_infinite else low + share
        else:
            axes.append(Decision(share, sp.S.Zero, sp.S.One))
            placement[x] = low + share * (high - low)
    return tuple(axes), placement
