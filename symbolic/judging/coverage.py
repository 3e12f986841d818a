"""What a proof covers: some point, and which of those that the assumptions allow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import factored
from symbolic.algebra.tidy import tidy, weight
from symbolic.calculus.context import negation
from symbolic.calculus.faces import plain_part, with_same_zeros
from symbolic.calculus.growth import Asymptotics, Unknown
from symbolic.calculus.ranges import at_most
from symbolic.calculus.throughout import simplified
from symbolic.errors import InputError
from symbolic.judging.infinities import by_finiteness
from symbolic.judging.inhabited import is_inhabited
from symbolic.judging.questions import Question
from symbolic.nodes import (
    Exists,
    Iterate,
    OdeSolution,
    Root,
    is_abstract,
    outermost,
    substitute,
    value_at,
    without_exists,
)
from symbolic.normal.signs import RELATIONS, Sign, product_sign, required_sign
from symbolic.proving.pieces import is_continuous
from symbolic.proving.prover import Prover
from symbolic.proving.relations import relation
from symbolic.verdicts import Judgement, Verdict

BUDGET = 20


def settled(question: Question, judgement: Judgement, has_point: bool) -> Judgement:
    """A proof with the conditions that it needs. One over a domain with no point in it would say nothing."""
    if judgement.verdict is not Verdict.PROVED:
        return judgement
    domain, where = question.domain, needed(question.existence, question.assumed)
    is_pinned = any(c.has(sp.Eq) for c in domain.conditions)
    if not has_point and not is_pinned:
        return Judgement(Verdict.UNDECIDED, "no point that meets the assumptions could be found")
    if any(without_exists(condition) != sp.true for condition in where):
        found = is_inhabited(domain)
        if found is False or sp.false in where:
            return Judgement(Verdict.UNDECIDED, "the two sides are not both defined at any point")
        if found is None and not is_pinned and not is_inhabited(domain.light):
            return Judgement(Verdict.UNDECIDED, "no point could be found at which both sides are defined")
    return replace(judgement, where=where)


def needed(conditions: Iterable[sp.Basic], assumed: Domain) -> tuple[sp.Basic, ...]:
    """The conditions that do not follow from the assumptions and each other, in a readable form."""
    parts = dict.fromkeys(part for condition in conditions for part in sp.And.make_args(condition))
    # A sign that is found with a closed form among the assumptions holds only where that form is defined.
    plain = plain_part(assumed)
    open_parts = (simplified(c, plain.light) for c in parts if not _is_unit_mass(c))
    kept = list(dict.fromkeys(p for c in open_parts for p in sp.And.make_args(_readable(c, plain.light))))
    for condition in sorted(kept, key=weight, reverse=True):
        others = assumed.given(*(without_exists(c) for c in kept if c != condition))
        if _follows(condition, others):
            kept.remove(condition)
        elif isinstance(condition, sp.Or):
            kept[kept.index(condition)] = _readable(
                simplified(condition, plain_part(others).light), plain.light
            )
    return tuple(dict.fromkeys(kept))


def _is_unit_mass(condition: sp.Basic) -> bool:
    """That an unspecified density is one is assumed, as the claim speaks of every such law."""
    return isinstance(condition, sp.Eq) and condition.rhs == 1 and is_abstract(condition.lhs)


def _follows(condition: sp.Basic, domain: Domain) -> bool:
    if condition in (sp.true, sp.false):
        return bool(condition)
    if condition in domain.conditions:
        return True
    if isinstance(condition, sp.And):
        return all(_follows(part, domain) for part in condition.args)
    if isinstance(condition, sp.Or):
        for part in sorted(condition.args, key=weight, reverse=True)[:2]:
            others = (other for other in condition.args if other != part and not other.has(Exists))
            if _follows(part, domain.given(*map(negation, others))):
                return True
        return False
    with suppress(InputError, Unknown):
        if isinstance(condition, Exists):
            return _surely_exists(condition.args[1], domain)
        if (counted := _counted(condition, domain)) is not None:
            return _follows(*counted)
        return isinstance(condition, Relational) and _is_shown(*required_sign(condition), domain)
    return False


@lru_cache(maxsize=1024)
def _is_shown(expr: sp.Expr, wanted: Sign, domain: Domain) -> bool:
    near = domain.about(expr)
    return any(
        relation(Prover(budget=BUDGET), expr, wanted, d) is not None
        for d in dict.fromkeys((near.light, near))
    )


def _counted(condition: sp.Basic, domain: Domain) -> tuple[sp.Basic, Domain] | None:
    """For a count of failures that must be zero: what must not fail, and the range in which."""
    if not isinstance(condition, sp.Le | sp.Lt) or not isinstance(condition.lhs, sp.Integral | sp.Sum):
        return None
    body, x, low, high = outermost(condition.lhs)
    if not isinstance(body, sp.Piecewise) or body.args[0].expr != 0 or len(body.args) != 2:
        return None
    if condition.rhs != (0 if isinstance(condition, sp.Le) else 1):
        return None
    return body.args[0].cond, domain.given(at_most(low, x), at_most(x, high))


def _surely_exists(quantity: sp.Expr, domain: Domain) -> bool:
    if quantity.has(OdeSolution, Iterate):
        return False
    roots = quantity.atoms(Root)
    if not all(root.free_symbols <= quantity.free_symbols and _is_bracketed(root, domain) for root in roots):
        return False
    return all(case.is_finite and not case.unsettled for case in by_finiteness((quantity,), domain))


def _is_bracketed(root: Root, domain: Domain) -> bool:
    """Whether the equation is continuous over its range, with opposite signs at the two ends."""
    (x,), f = root.rule.variables, root.rule.expr
    low, high = root.args[1:]
    inside = domain.given(at_most(low, x), at_most(x, high))
    if not _follows(at_most(low, high), domain) or not is_continuous(Prover(budget=BUDGET), f, [x], inside):
        return False
    first, last = (next(_signs_at(f, x, end, domain), None) for end in (low, high))
    return first is not None and last == -first


def _signs_at(f: sp.Expr, x: sp.Symbol, end: sp.Expr, domain: Domain) -> Iterator[Sign]:
    if end.is_infinite:
        y = sp.Dummy("y", positive=True)
        yield Asymptotics(y, domain).of(substitute(f, {x: sp.sign(end) * y})).exact().sign
    elif (value := value_at(f, {x: end})) is not None:
        yield from (sign for sign in (Sign.POSITIVE, Sign.NEGATIVE) if _is_shown(value, sign, domain))


def _readable(condition: sp.Basic, domain: Domain) -> sp.Basic:
    """Without factors of known sign, or an alternative that another takes in."""
    if isinstance(condition, sp.And | sp.Or):
        parts = list(dict.fromkeys(_readable(part, domain) for part in condition.args))
        for part in list(parts) if isinstance(condition, sp.Or) else ():
            if any(other != part and domain.given(part).light.truth(other) for other in parts):
                parts.remove(part)
        return condition.func(*parts)
    if not isinstance(condition, Relational) or condition.has(sp.Integral, sp.Sum, sp.Piecewise, sp.floor):
        return condition
    expr, wanted = required_sign(condition)
    try:
        constant, factors = factored(expr, domain.sign)
    except InputError:
        return condition
    doubtful = [(f, n) for f, n in factors if not domain.sign(f).is_strict]
    if wanted == Sign.NONZERO and doubtful and all(n > 0 for _, n in doubtful):
        plainer = (part for f, _ in doubtful for part in with_same_zeros(f, domain))
        return sp.And(*(_balanced(f, wanted) for f in plainer if not domain.sign(f).is_strict))
    if len(doubtful) != 1 or doubtful[0][1] % 2 == 0 or weight(doubtful[0][0]) > 2 * weight(expr):
        return _balanced(expr, wanted)
    known = product_sign(
        domain.sign(f).power(n) for f, n in [(constant, 1), *factors] if (f, n) not in doubtful
    )
    ((factor, power),) = doubtful
    wanted = wanted * known if power > 0 else wanted * known & Sign.NONZERO
    if factor.is_Pow and factor.exp.is_positive and domain.sign(factor.base) in Sign.NONNEGATIVE:
        factor = factor.base
    return _balanced(factor, wanted) if wanted else sp.false


def _balanced(expr: sp.Expr, wanted: Sign) -> sp.Basic:
    """With no minus sign on either side, as in a + c2 >= 2*c1, and a number on the right."""
    if wanted in (Sign.ZERO, Sign.NONZERO) and expr.could_extract_minus_sign():
        expr = -expr
    below = sp.Add(*(term for term in sp.Add.make_args(expr) if term.could_extract_minus_sign()))
    left, right = tidy(expr - below), tidy(-below)
    if left.is_number or (not right.is_number and wanted in (Sign.NEGATIVE, Sign.NONPOSITIVE)):
        left, right, wanted = right, left, -wanted
    scale, rest = left.as_coeff_Mul()
    if right.is_number and scale > 0:
        left, right = rest, right / scale
    return RELATIONS[wanted](left, right, evaluate=False)
