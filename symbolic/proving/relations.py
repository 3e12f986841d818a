"""Proving one equation or inequality, on the faces where a closed form is 0/0 too."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import is_zero
from symbolic.calculus.faces import continued_or_none, divisors_in_play, face_of, is_set_apart, plain_part
from symbolic.normal.signs import Sign
from symbolic.proving.goals import indented
from symbolic.proving.identities import BY_NORMAL_FORM, Steps, identity
from symbolic.proving.prover import Prover
from symbolic.steps import equation, step


def relation(prover: Prover, expr: sp.Expr, wanted: Sign, domain: Domain) -> Steps | None:
    """A weak relation reaches a face by continuity, unless that is set apart. A strict one never does."""
    if wanted == Sign.ZERO and is_zero(expr):
        return (step(BY_NORMAL_FORM),)
    if wanted == Sign.ZERO:
        steps = identity(prover, expr, domain)
    elif proof := prover.show(expr, wanted, domain):
        steps = proof.steps or (step("{} is plain from its form.", wanted.relation(expr)),)
    else:
        steps = None
    if steps is None:
        return None

    def on_face(value: sp.Expr, face: Domain) -> Steps | None:
        return relation(prover, value, wanted, face)

    more = on_faces(prover, expr, domain, on_face, by_continuity=Sign.ZERO in wanted)
    return None if more is None else steps + more


def on_faces(
    prover: Prover,
    expr: sp.Expr,
    domain: Domain,
    prove: Callable[[sp.Expr, Domain], Steps | None],
    apart_from: tuple[sp.Symbol, ...] = (),
    by_continuity: bool = False,
) -> Steps | None:
    steps: Steps = ()
    for divisor in divisors_in_play(expr, domain):
        if divisor.has(*apart_from) or (by_continuity and not divisor.is_rational_function()):
            continue
        face = face_of(divisor, domain)
        if face and not face.domain.light.charts:
            continue
        if by_continuity and (face is None or not is_set_apart(face, expr, domain)):
            continue
        if prover.show(divisor, Sign.NONZERO, plain_part(domain)):
            continue
        value = continued_or_none(expr, {face.symbol: face.value}, face.domain) if face else None
        if face is None or value is None:
            return None
        if not value.is_infinite:
            proof = prove(value, face.domain)
            if proof is None:
                return None
            steps += (step("At {} the formula's limit is {}.", equation(face.symbol, face.value), value),)
            steps += indented(proof)
    return steps
