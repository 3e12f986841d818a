"""A claim and its judgement, put to the second evaluator."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from symbolic.confirming.evidence import Contradiction
from symbolic.confirming.proofs import holds_at_points
from symbolic.confirming.region import Region
from symbolic.confirming.samples import Samples
from symbolic.confirming.witnesses import fails_at_witness
from symbolic.errors import InputError
from symbolic.literal import NoValue
from symbolic.model import Entry, Model
from symbolic.model.instances import instances
from symbolic.reading import Node
from symbolic.reading.tree import EXTREMES
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict

# How many choices of the unspecified functions are tried while none has confirmed a proof.
MOST_INSTANCES = 3


def confirmed(claim: Claim, judgement: Judgement, samples: Samples | None = None) -> Judgement:
    """The judgement with `confirmed` set; or `undecided`, where the second evaluator clearly disagrees."""
    if judgement.verdict not in (Verdict.PROVED, Verdict.REFUTED):
        return judgement
    try:
        return replace(judgement, confirmed=_agrees(claim, judgement, samples or Samples()))
    except (NoValue, InputError):
        return replace(judgement, confirmed=False)
    except Contradiction as contradiction:
        return Judgement(
            Verdict.UNDECIDED, contradiction.reason(judgement.verdict), notation=judgement.notation
        )


def _agrees(claim: Claim, judgement: Judgement, samples: Samples) -> bool:
    says, model = claim.says.tree, claim.model
    formulas = (*map(model.read, model.assume), *claim.assume)
    assumptions = [tree for formula in formulas for tree in (formula.tree, *formula.ranges)]
    heads = [side for side in says.args if side.is_builtin(*EXTREMES)] if says.kind == "relation" else [says]
    model = model.freeing(*(v.text for head in heads for v in head.args[1:] if v.text in model.entries))

    def region(special: Model) -> Region:
        return Region(samples.checker(special), says, assumptions)

    if judgement.verdict is Verdict.REFUTED:
        return fails_at_witness(region(_with_choices(model, judgement.instance)), says, judgement)
    names = Node("list", "", (says, *assumptions)).free_names()
    cases = [instance.model for instance in islice(instances(model, names), MOST_INSTANCES)]
    return any(holds_at_points(region(special), says) for special in cases or [model])


def _with_choices(model: Model, choices: Mapping[str, str]) -> Model:
    entries = []
    for head, formula in choices.items():
        symbol = model.symbols[re.split(r"[(\[]", head)[0]]
        stated = symbol.name, symbol.arguments, symbol.indexed, symbol.spellings, symbol.about
        entries.append(Entry(*stated, texts={"is": formula}))
    return model.variant(entries=entries)
