"""Rules that use the facts, or show that they are not needed."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.charts import Chart, Fact, with_whole_exponents
from symbolic.algebra.normal import is_zero
from symbolic.calculus.equations import all_roots, definedness
from symbolic.calculus.faces import continued
from symbolic.nodes import (
    Root,
    differentiated,
    inner_first,
    ordered_symbols,
    rewritten,
    substitute,
    tree_size,
    value_at,
)
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line
from symbolic.proving.goals import Goal, Names, Part, Reduction, Role
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.steps import Step, equation, step

LARGEST_SOLVED = 16


def by_contradiction(goal: Goal, tools: Tools) -> Reductions:
    if not goal.facts or tools.probe.finds_point(goal.facts):
        return
    if not goal.domain.charts:
        yield Reduction(step("No point meets these conditions."))
    for fact, sign in goal.facts:
        others = Goal(fact, tuple(other for other in goal.facts if other != (fact, sign)))
        for side in (1, -1):
            if (Sign.POSITIVE if side > 0 else Sign.NEGATIVE) not in sign:
                part = Part(others.about(side * fact), Role.STRICT if Sign.ZERO in sign else Role.WEAK)
                yield Reduction(
                    step("No point meets these conditions, as {} fails.", sign.relation(fact)), [part]
                )


def without_facts(goal: Goal, tools: Tools) -> Reductions:
    """Leave out the facts that the goal seems not to need, since each one complicates its form."""
    if not goal.facts:
        return
    linked = goal.domain.about(goal.expr).conditions
    facts = tuple((fact, sign) for fact, sign in goal.facts if sign.relation(fact) in linked)
    if facts != goal.facts:
        yield Reduction(None, [Part(Goal(goal.expr, facts))], equivalent=tools.probe.finds_point(goal.facts))
        return
    # That a symbol is not zero costs nothing to keep, and strictness often needs it.
    lengths = [limit[2] - limit[1] for node in goal.expr.atoms(sp.Integral) for limit in node.limits]
    for fact in (f for f in goal.facts if not (f[0].is_Symbol or f[0] in lengths or -f[0] in lengths)):
        fewer = Goal(goal.expr, tuple(other for other in facts if other != fact))
        facts = fewer.facts if tools.probe.holds_throughout(fewer) else facts
    if facts != goal.facts:
        yield Reduction(None, [Part(Goal(goal.expr, facts))])


def in_chart(goal: Goal, chart: Chart, names: Names) -> tuple[Goal, Step | None] | None:
    """The goal in a chart's symbols, and a step that names them. None at a pole, which is no point."""
    own = set(ordered_symbols(goal.expr, *(fact for fact, _ in goal.facts)))
    moves = {old: new for old, new in chart.substitution.items() if old in own}
    # A symbol that only learns its sign keeps its name, and needs no mention.
    kept = {
        new: sp.Symbol(old.name, **new.assumptions0)
        for old, new in moves.items()
        if new.is_Dummy and new not in own
    }
    renamed: dict[sp.Symbol, sp.Symbol] = {}
    for gap in ordered_symbols(*moves.values(), *(fact for fact, _ in chart.facts)):
        if gap not in own and gap not in kept:
            renamed[gap] = names.fresh(goal, "pquvw", *renamed.values(), **gap.assumptions0)
    moves = {old: substitute(new, renamed | kept) for old, new in moves.items()}
    moved = Goal(sp.S.One, tuple((substitute(fact, renamed | kept), sign) for fact, sign in chart.facts))
    expr = continued(with_whole_exponents(goal.expr, moves), moves, moved.domain)
    if expr.is_infinite:
        return None
    moves = {old: new for old, new in moves.items() if not (new.is_Symbol and new.name == old.name)}
    ranges = [
        sp.Gt(s, 0, evaluate=False) if s.is_positive else sp.Ge(s, 0, evaluate=False)
        for s in renamed.values()
    ]
    text = "Put " + ", ".join("{}" for _ in moves)
    if ranges:
        text += ", with " + ", ".join("{}" for _ in ranges)
    told = step(text + ".", *(equation(old, new) for old, new in moves.items()), *ranges)
    return Goal(expr, moved.facts), told if moves else None


def by_charts(goal: Goal, tools: Tools) -> Reductions:
    """Absorb the facts by substitutions such as P = D + p."""
    charts = goal.domain.charts if goal.facts else []
    if any(chart.substitution or set(chart.facts) != set(goal.facts) for chart in charts):
        found = list(filter(None, (in_chart(goal, chart, tools.names) for chart in charts)))
        if len(found) == 1:
            yield Reduction(found[0][1], [Part(found[0][0])])
        else:
            yield Reduction(None, [Part(moved, heading=told) for moved, told in found])


def by_plain_charts(goal: Goal, tools: Tools) -> Reductions:
    """The substitution first, where nothing more is needed after it."""
    for reduction in by_charts(goal, tools):
        if all(part.goal.evident(part.goal.expr) in Sign.NONNEGATIVE for part in reduction.parts):
            yield reduction


def by_solving_facts(goal: Goal, tools: Tools) -> Reductions:
    """A fact such as exp(x) < 2, monotone in x, says on which side of its root x lies."""
    for fact, sign in goal.facts:
        symbols = ordered_symbols(fact)
        if tree_size(fact) > LARGEST_SOLVED or any(line(fact, x) for x in symbols):
            continue
        for x in symbols:
            free = goal.ignoring(x)
            slope = free.evident(differentiated(fact, x)) if free.is_smooth(fact, x) else Sign.ANY
            roots = all_roots(fact, x, free.domain) if slope.is_strict else None
            if not roots or len(roots) != 1 or not all(map(free.domain.truth, definedness(roots[0]))):
                continue
            root = roots[0]
            if free.evident(root) in free.evident(x) and is_zero(substitute(fact, {x: root}), free.evident):
                solved: Fact = (x - root, sign * slope)
                facts = tuple(solved if other == (fact, sign) else other for other in goal.facts)
                told = step("{} means {}.", sign.relation(fact), solved[1].relation(solved[0]))
                yield Reduction(told, [Part(Goal(goal.expr, facts))], equivalent=True)


def by_linear_bound(goal: Goal, tools: Tools) -> Reductions:
    """Take away the multiple of a fact that cancels one symbol."""
    for fact, sign in goal.facts:
        for x in ordered_symbols(fact) if sign.is_definite else ():
            own, known = line(goal.expr, x), line(fact, x)
            if own and known and goal.evident(known[1]).is_strict:
                side = -1 if Sign.NEGATIVE in sign else 1
                multiple = own[1] / known[1]
                rest = Goal(own[0] - multiple * known[0], tuple(f for f in goal.facts if f != (fact, sign)))
                parts = [Part(rest, Role.SOME)]
                if sign != Sign.ZERO:
                    parts.append(
                        Part(goal.about(side * multiple), Role.SOME if sign.is_strict else Role.WEAK)
                    )
                yield Reduction(
                    step("It is {} plus {} times {}.", rest.expr, side * multiple, side * fact), parts
                )


def with_named_root(goal: Goal, names: Names) -> tuple[Goal, Step] | None:
    """An implied root as a new symbol, with its equation and range as facts."""
    whole = sp.Tuple(goal.expr, *(fact for fact, _ in goal.facts))
    root = next(
        (n for n in inner_first(whole) if isinstance(n, Root) and n.free_symbols <= whole.free_symbols), None
    )
    if root is None:
        return None
    low, high = root.args[1:]
    at_low = None if low.is_infinite else value_at(root.rule.expr, {root.rule.variables[0]: low})
    above = Sign.POSITIVE if at_low is not None and goal.evident(at_low).is_strict else Sign.NONNEGATIVE
    kind = "real" if not low.is_nonnegative else "positive" if above.is_strict else "nonnegative"
    r = names.fresh(goal, "ruv", **{kind: True})
    residual = substitute(root.rule.expr, {root.rule.variables[0]: r})
    facts = [(rewritten(fact, {root: r}.get), sign) for fact, sign in goal.facts] + [(residual, Sign.ZERO)]
    if not low.is_infinite and low != 0:
        facts.append((r - low, above))
    if not high.is_infinite:
        facts.append((high - r, Sign.NONNEGATIVE))
    told = step("Write {} for the root, so that {}.", r, equation(residual, 0))
    return Goal(rewritten(goal.expr, {root: r}.get), tuple(facts)), told


def by_naming_roots(goal: Goal, tools: Tools) -> Reductions:
    if named := with_named_root(goal, tools.names):
        yield Reduction(named[1], [Part(named[0])], equivalent=True)
