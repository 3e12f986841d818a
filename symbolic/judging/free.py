"""Claims that stand alone, with no model file: as text, or as SymPy objects."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.domain import Domain
from symbolic.calculus.context import Context, negation
from symbolic.calculus.derivatives import derivative
from symbolic.calculus.integrals import integrate
from symbolic.calculus.limits import limit_in_every_case
from symbolic.calculus.sums import summate
from symbolic.calculus.throughout import at_every_term, throughout
from symbolic.errors import InputError, Unsupported, did_you_mean, located
from symbolic.judging.comparing import comparison
from symbolic.judging.confirmation import relations_tried_again
from symbolic.judging.coverage import settled
from symbolic.judging.deciding import decide
from symbolic.judging.explaining import Mismatch, explained, is_reversed
from symbolic.judging.inhabited import require_inhabited
from symbolic.judging.judge import SECONDS, judge, limited
from symbolic.model import Declaration, Model
from symbolic.nodes import inner_first, ordered_symbols, outermost, rewritten, substitute
from symbolic.normal.signs import Sign, required_sign
from symbolic.reading import Node, Notation, read, read_statements
from symbolic.reading.notation import ascii_name
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict


def free_claim(
    says: str,
    assume: Iterable[str] = (),
    real: Iterable[str] = (),
    integer: Iterable[str] = (),
    small: Iterable[str] = (),
) -> Claim:
    """Each name is a symbol, which is positive unless it is listed as real."""
    assume = tuple(assume)
    real, integer, small = ([ascii_name(name) for name in names] for names in (real, integer, small))
    notation = Notation(open=True).with_symbols([*real, *integer, *small])
    with located("claim", says):
        formulas = list(read_statements(says, notation))
    for source in assume:
        with located("assumption", source):
            formulas.append(read(source, notation))
    trees = [tree for formula in formulas for tree in (formula.tree, *formula.ranges)]
    names = set().union(*(tree.free_names() for tree in trees))
    names |= {"e"} if _uses_e_as_a_symbol(trees) else set()
    bound = {variable.text for tree in trees for node in tree.walk() for variable in node.variables}
    for name in (n for n in (*real, *integer, *small) if n not in names | bound):
        raise InputError(
            f"{name} is not in the claim", f"{did_you_mean(name, names)}Name one of its symbols."
        )
    domains = dict.fromkeys(names, "positive") | dict.fromkeys(real, "real")
    domains |= {name: "integer" if name in real else "positive integer" for name in integer}
    symbols = [Declaration(name, domain=domains[name]) for name in sorted(domains)]
    return Claim.read(Model(symbols), says, assume, [name for name in small if name in domains])


def _uses_e_as_a_symbol(trees: Iterable[Node]) -> bool:
    """An `e` is Euler's number where it is raised to a formula, or stands beside exp or log."""
    nodes = [node for tree in trees for node in tree.walk()]
    e = Node("constant", "e")
    as_base = any(n.kind == "pow" and n.args[0] == e and n.args[1].kind != "number" for n in nodes)
    constant = not any(n.kind == "name" for n in nodes)
    return e in nodes and not (as_base or constant or any(n.is_builtin("exp", "log", "limit") for n in nodes))


def prove(
    claim: Any, assume: Iterable[Any] = (), *, small: Iterable[Any] = (), seconds: float = SECONDS
) -> Judgement:
    """Judge a SymPy relation, or a claim written as text. The result's `verdict` compares equal to its name.

    A SymPy symbol ranges over the real numbers that its own assumptions allow; a name in text is positive.
    `small` lists the rates in which the right side may be a truncation.
    """
    assume = [assume] if isinstance(assume, str | sp.Basic) else list(assume)
    if isinstance(claim, str):
        if not all(isinstance(a, str) for a in assume):
            raise InputError("a claim in text needs its assumptions in text", 'Write assume=["x < 1"].')
        return judge(free_claim(claim, assume, small=map(str, small)), seconds)
    parts = [_as_condition(claim, "the claim"), *(_as_condition(a, "an assumption") for a in assume)]
    symbols = ordered_symbols(*parts)
    if len({s.name for s in symbols}) < len(symbols):
        raise InputError(
            "two different symbols have one name", "Make each symbol once, with its assumptions."
        )
    found = limited(seconds, lambda: _judge_relations(parts[0], parts[1:], {str(s) for s in small}, seconds))
    return relations_tried_again(parts[0], parts[1:], found, seconds)


def _as_condition(value: Any, what: str) -> sp.Basic:
    if isinstance(value, bool):
        remedy = "Python's == compares how expressions are written. Use sympy.Eq(a, b)."
        raise InputError(f"{what} is already {value}", remedy)
    if isinstance(value, sp.AppliedPredicate) and value.function.name in (
        "positive",
        "nonnegative",
        "negative",
    ):
        return {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt}[value.function.name](
            value.arguments[0], 0
        )
    if not isinstance(value, Relational | sp.And | sp.Or | sp.logic.boolalg.BooleanAtom):
        raise InputError(f"{what} is not a SymPy relation", "Write one such as sympy.Eq(a, b) or a < b.")
    return value


def _judge_relations(claim: sp.Basic, assume: list[sp.Basic], small: set[str], seconds: float) -> Judgement:
    real = {s: _real(s) for s in ordered_symbols(claim, *assume)}
    outside = Context()
    domain = Domain().given(*(_prepared(a, real, outside) for a in assume), *outside.guards)
    has_point = require_inhabited(domain, map(str, assume), "")
    if isinstance(claim, sp.Or):
        raise Unsupported("a claim with `or` is not judged")
    judgement = Judgement(Verdict.PROVED)
    for part in sorted(sp.And.make_args(claim), key=sp.default_sort_key):
        # SymPy may have decided the relation as it was written, from the symbols' assumptions.
        stated = part if isinstance(part, Relational) else sp.Eq(0, 0 if part else 1, evaluate=False)
        # An assumption never reaches a variable that the claim binds.
        bound = {_real(x) for x in _bound_in(stated)}
        context = Context(Domain(tuple(c for c in domain.conditions if not c.free_symbols & bound)))
        left, right = (_prepared(side, real, context) for side in stated.args)
        question = comparison(left, right, required_sign(stated)[1], domain, context.guards)
        found = decide(question, lambda q=question: [(q, {})], (), seconds / 2)  # type: ignore[misc]
        found = settled(question, found, has_point)
        if found.verdict is Verdict.REFUTED and _is_rounding(part, found):
            return Judgement(
                Verdict.UNDECIDED, "the sides differ only by a float's rounding; use exact numbers"
            )
        if found.verdict is Verdict.REFUTED and isinstance(part, Relational) and question.sides():
            rates = [s for s in real.values() if s.name in small]
            sides = (right, left) if is_reversed(left, right, rates) else (left, right)
            found = explained(found, Mismatch(sides, question.domain), rates, loosely=False)
        if found.verdict is Verdict.REFUTED:
            return found
        if judgement.verdict is Verdict.PROVED:
            where = tuple(dict.fromkeys(judgement.where + found.where))
            judgement = (
                replace(found, steps=judgement.steps + found.steps, where=where) if found.steps else found
            )
    return judgement


def _bound_in(expr: sp.Basic) -> set[sp.Symbol]:
    variables = {
        x for node in expr.atoms(sp.Derivative, sp.Integral, sp.Sum, sp.Subs) for x in node.variables
    }
    return {x for x in variables | {node.args[1] for node in expr.atoms(sp.Limit)} if x.is_Symbol}


def _is_rounding(claim: sp.Basic, refutation: Judgement) -> bool:
    """SymPy has already rounded sqrt(2.0) or 1/3.0 by the time that the claim arrives."""
    rounded = any(sp.Rational(str(f)).q > 10**11 for f in claim.atoms(sp.Float))
    sides = [value for _, value in refutation.values]
    return rounded and len(sides) == 2 and bool(abs(sides[0] - sides[1]) <= 1e-12 * abs(sides[0]))


def _real(symbol: sp.Symbol) -> sp.Symbol:
    if symbol.is_real is False:
        raise InputError(f"{symbol} is not real", "Use real symbols.")
    return symbol if symbol.is_real else sp.Symbol(symbol.name, **(symbol.assumptions0 | {"real": True}))


def _prepared(expr: sp.Basic, real: dict[sp.Symbol, sp.Symbol], context: Context) -> Any:
    """Exact numbers and real symbols, with the calculus carried out and definedness noted in the context."""
    if isinstance(expr, Relational | sp.And | sp.Or):
        return expr.func(*(_prepared(arg, real, context) for arg in expr.args), evaluate=False)
    expr = expr.xreplace({f: sp.Rational(str(f)) for f in expr.atoms(sp.Float)})
    _require_defined(expr, real, context)

    def worked_out(node: Any) -> sp.Expr | None:
        if isinstance(node, sp.Integral | sp.Sum):
            if len(node.limits[-1]) != 3:
                raise Unsupported("an integral here has no limits")
            body, t, low, high = outermost(node)
            is_finite_sum = isinstance(node, sp.Sum) and high is not sp.oo
            if is_finite_sum and context.sign(high - low + 1) not in Sign.NONNEGATIVE:
                context.require(high - low + 1 >= 0)  # Past this, SymPy's sums count backwards.
            new = sp.Dummy(t.name, real=True, integer=isinstance(node, sp.Sum) or None)
            body = rewritten(substitute(body, {t: new}), worked_out)
            return (summate if isinstance(node, sp.Sum) else integrate)(body, new, low, high, context)
        if isinstance(node, sp.Derivative):
            result = node.expr
            for x, order in node.variable_count:
                result = derivative(result, x, int(order), context)
            return result
        if isinstance(node, sp.Limit):
            body, x, point, side = node.args
            if not point.is_finite or str(side) == "+-":
                return limit_in_every_case(body, x, point, context.branch())
            h = sp.Dummy("h", positive=True)
            near = substitute(body, {x: point + (h if str(side) == "+" else -h)})
            return limit_in_every_case(near, h, sp.S.Zero, context.branch())
        return None

    return rewritten(
        expr.xreplace({s: _real(s) for s in expr.atoms(sp.Symbol) if s.name not in "+-"}), worked_out
    )


def _require_defined(expr: sp.Basic, real: dict[sp.Symbol, sp.Symbol], context: Context) -> None:
    opaque = sp.Piecewise | sp.Integral | sp.Sum | sp.Limit
    for node in inner_first(expr, lambda n: not isinstance(n, opaque)):
        if isinstance(node, sp.Piecewise):
            _require_cases_defined(node, real, context)
        elif isinstance(node, sp.Integral | sp.Sum) and len(node.limits[-1]) == 3:
            body, t, low, high = outermost(node)
            x, inner = sp.Dummy(t.name, real=True, integer=isinstance(node, sp.Sum) or None), context.branch()
            _require_defined(substitute(body, {t: x}), real, inner)
            along = at_every_term if isinstance(node, sp.Sum) else throughout
            ends = (low.xreplace(real), high.xreplace(real))
            context.require(*(along(guard, x, ends[0], ends[1], context.domain) for guard in inner.guards))
        base = node.args[0].xreplace(real) if isinstance(node, sp.log | sp.Pow) else None
        if base is None or base.has(sp.Derivative, sp.Limit):
            continue
        if isinstance(node, sp.log) or not node.exp.is_integer:
            context.require_sign(base, Sign.POSITIVE if isinstance(node, sp.log) else Sign.NONNEGATIVE)
        if node.is_Pow and node.exp.is_negative:
            context.require_sign(base, Sign.NONZERO)


def _require_cases_defined(cases: sp.Piecewise, real: dict[sp.Symbol, sp.Symbol], context: Context) -> None:
    passed: list[sp.Basic] = []
    for value, stated in cases.args:
        condition = stated.xreplace(real)
        inner = context.branch(*passed, condition)
        _require_defined(value, real, inner)
        context.merge(inner, *passed, condition)
        passed.append(negation(condition))
    context.require(negation(sp.And(*passed)))
