"""Whether any point meets some conditions. With none, every claim would hold."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.domain import Domain
from symbolic.balls import holds
from symbolic.calculus.faces import faces
from symbolic.errors import InputError
from symbolic.nodes import is_abstract
from symbolic.normal.signs import Sign, required_sign
from symbolic.proving.prover import Prover
from symbolic.refuting.assertion import Assertion
from symbolic.refuting.search import counterexample
from symbolic.refuting.space import patches, scattered
from symbolic.refuting.witness import in_own_domain, lies_in

REACH = 200


@lru_cache(maxsize=256)
def is_inhabited(domain: Domain) -> bool | None:
    """None where no point was found, and no contradiction either."""
    found = _has_regular_point(domain)
    for face in () if found else faces(sp.S.Zero, domain):
        on_face = is_inhabited(face.domain)
        if on_face and face.is_exact:
            return True
        found = found if on_face is False else None
    return found


def _has_regular_point(domain: Domain) -> bool | None:
    """One at which no closed form in a condition divides by zero."""
    if not domain.charts:
        return False
    concrete = Domain(tuple(c for c in domain.conditions if not is_abstract(c)))
    whole = Assertion(sp.S.Zero, sp.S.Zero, Sign.ZERO, concrete)
    for patch, place, _ in scattered(patches(whole.symbols, concrete), 12, edges=True):
        if (point := patch.exact(place)) is not None and lies_in(whole, point):
            return True
    is_pinned = any(isinstance(c, sp.Eq) for c in domain.conditions)
    if Prover(budget=10 if is_pinned else 100).show(sp.S.NegativeOne, Sign.NONNEGATIVE, domain):
        return False
    for condition in concrete.conditions:
        if isinstance(condition, Relational):
            others = Domain(tuple(c for c in concrete.conditions if c != condition))
            difference, sign = required_sign(condition)
            if counterexample(Assertion(difference, sp.S.Zero, ~sign, others), thorough=True, share=0.3):
                return True
    return False if any(_has_no_value(n, domain) for n in whole.symbols if n.is_integer) else None


def _has_no_value(n: sp.Symbol, domain: Domain) -> bool:
    """An integer between bounds such as 1.2 < n < 1.8, which the charts take as real."""
    own = Domain(tuple(c for c in domain.conditions if c.free_symbols == {n}))
    if not (own.truth(n <= REACH) and own.truth(n >= -REACH)):
        return False
    values = (sp.Integer(k) for k in range(-REACH, REACH + 1))
    return all(holds(sp.And(*own.conditions), {n: k}) is False for k in values if in_own_domain(n, k))


def require_inhabited(domain: Domain, stated: Iterable[str], place: str) -> bool:
    """Refuse contradictory assumptions. False means that no point was found, though there may be one."""
    found = is_inhabited(domain)
    if found is False:
        remedy = "They contradict each other or a symbol's domain. Remove or correct one."
        raise InputError(f"no point meets the assumptions: {'; '.join(stated)}", remedy, place=place)
    return bool(found)
