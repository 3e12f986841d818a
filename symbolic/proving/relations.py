"""Proving one equation or inequality, on the faces where a closed form is 0/0 too."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.signs import Sign
from symbolic.proving.faces import continued_or_none, divisors, face_of
from symbolic.proving.goals import indented
from symbolic.proving.identities import Steps, identity
from symbolic.proving.prover import Prover
from symbolic.steps import equation, step


def relation(prover: Prover, expr: sp.Expr, wanted: Sign, domain: Domain) -> Steps | None:
    """A weak relation reaches a face by continuity. A strict one has to be shown there afresh."""
    if wanted == Sign.ZERO:
        return identity(prover, expr, domain)
    proof = prover.show(expr, wanted, domain)
    if proof is None:
        return None
    steps = proof.steps or (step("{} is plain from its form.", wanted.relation(expr)),)
    if wanted & Sign.ZERO:
        return steps
    more = on_faces(prover, expr, domain, lambda value, face: relation(prover, value, wanted, face))
    return None if more is None else steps + more


def on_faces(
    prover: Prover,
    expr: sp.Expr,
    domain: Domain,
    prove: Callable[[sp.Expr, Domain], Steps | None],
    apart_from: tuple[sp.Symbol, ...] = (),
) -> Steps | None:
    steps: Steps = ()
    for divisor in divisors(expr, domain):
        if divisor.has(*apart_from) or prover.show(divisor, Sign.NONZERO, domain):
            continue
        face = face_of(divisor, domain)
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
