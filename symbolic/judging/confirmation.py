"""Putting a verdict to the second evaluator, whose own failure leaves it standing, unconfirmed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from symbolic.confirming import Samples, confirmed
from symbolic.errors import Unsupported
from symbolic.guarding import or_else
from symbolic.model import Declaration, Model
from symbolic.model.entries import DOMAINS
from symbolic.printing import plain, to_tree
from symbolic.reading import Formula
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict

CONFIRMABLE = (Verdict.PROVED, Verdict.REFUTED)


def tried_again(claim: Claim, judgement: Judgement, samples: Samples, seconds: float) -> Judgement:
    if judgement.verdict not in CONFIRMABLE:
        return judgement
    return or_else(
        replace(judgement, confirmed=False), partial(confirmed, claim, judgement, samples), seconds
    )


def relations_tried_again(
    claim: sp.Basic, assume: Sequence[sp.Basic], judgement: Judgement, seconds: float
) -> Judgement:
    """The same for SymPy relations. A witness does not say which of several it breaks."""
    if judgement.verdict not in CONFIRMABLE:
        return judgement
    claims: list[Claim] = or_else([], partial(_as_claims, claim, assume))
    if not claims or (claims[1:] and judgement.verdict is Verdict.REFUTED):
        return replace(judgement, confirmed=False)
    samples = Samples()
    found = [tried_again(part, judgement, samples, seconds) for part in claims]
    disputed = [each for each in found if each.verdict is Verdict.UNDECIDED]
    return disputed[0] if disputed else replace(judgement, confirmed=all(each.confirmed for each in found))


def _as_claims(claim: sp.Basic, assume: Sequence[sp.Basic]) -> list[Claim]:
    whole = sp.Tuple(claim, *assume)
    if whole.has(sp.Limit):
        raise Unsupported("a formula has no way to say from which side a limit is taken")
    model = Model(map(_declared, sorted(whole.free_symbols, key=str)))
    assumed = tuple(map(_formula, assume))
    return [Claim(model, _formula(part), assumed) for part in sorted(sp.And.make_args(claim), key=str)]


def _formula(condition: sp.Basic) -> Formula:
    return Formula(plain(condition), to_tree(condition))


def _declared(symbol: sp.Symbol) -> Declaration:
    facts = sp.Symbol(symbol.name, **(symbol.assumptions0 | {"real": True})).assumptions0
    for domain in DOMAINS:
        declaration = Declaration(symbol.name, domain=domain)
        if declaration.value.assumptions0 == facts:
            return declaration
    raise Unsupported(f"no domain matches the assumptions of {symbol}")
