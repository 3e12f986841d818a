"""A claim in words and formulas."""

from __future__ import annotations

from collections.abc import Sequence

from derivations.reporting.content.blocks import Lemma, Math, Text, listed, name, proof, relation
from symbolic.printing import conjunction
from symbolic.reading import Node, Notation
from symbolic.reading.tree import CURVATURES, TRENDS, number
from symbolic.statement import Claim
from symbolic.verdicts import Judgement

COMPARISONS = {"positive": ">", "nonnegative": ">="}


def worded(tree: Node, notation: Notation) -> Text:
    """`convex(TC, T)` as "TC is convex in T". An equation or inequality stays a formula."""
    if not tree.is_builtin(*CURVATURES, *TRENDS):
        return (Math(tree, notation),)
    subject, *variables = (Math(arg, notation) for arg in tree.args)
    jointly = " jointly" if len(variables) > 1 else ""
    words = f" is {tree.text.replace('_', ' ')}{jointly} in "
    return (subject, words, *listed(((v,) for v in variables), " and "))


def stated(claim: Claim) -> Text:
    """Each row of the claim, with the conditions that are its own."""
    return listed((_with_conditions(row, [f.tree for f in row.assume]) for row in claim.rows), "; and ")


def _with_conditions(row: Claim, trees: Sequence[Node]) -> Text:
    notation = row.model.notation
    conditions = listed((Math(tree, notation),) for tree in trees)
    return (*worded(row.says.tree, notation), *((", for ", *conditions) if conditions else ()))


def scope(judgement: Judgement) -> Text:
    """The conditions under which a proof holds, beyond the assumptions."""
    if not judgement.where:
        return ()
    return (Math(conjunction(judgement.where, judgement.notation), judgement.notation),)


def lemma(claim: Claim, judgement: Judgement) -> Lemma:
    hypotheses = listed(_hypotheses(claim), " and ")
    opening = ("Let ", *hypotheses, ". Then ") if hypotheses else ()
    rows = (_with_conditions(row, row.says.ranges if claim.further else ()) for row in claim.rows)
    closing = (", where ", *scope(judgement)) if judgement.where else ()
    statement = (*opening, *listed(rows, " and "), *closing, ".")
    return Lemma(claim.label, statement, proof(judgement.steps, judgement.notation))


def _hypotheses(claim: Claim) -> list[Text]:
    """The domain of each symbol that the claim rests on, then every assumption that all its rows share."""
    model, notation = claim.model, claim.model.notation
    shared = [f for f in claim.assume if not claim.further or f.tree not in claim.says.ranges]
    conditions = [*(model.read(text) for text in model.assume), *shared]
    trees = [tree for condition in conditions for tree in (condition.tree, *condition.ranges)]
    said = [tree for row in claim.rows for tree in (row.says.tree, *row.says.ranges)]
    used = set().union(*(tree.free_names() for tree in (*said, *trees)))
    used |= model.depends_on(*used)
    groups: dict[str, list[str]] = {}
    for symbol in model.symbols.values():
        if symbol.name in used and not symbol.arguments:
            groups.setdefault(symbol.domain, []).append(symbol.name)
    result: list[Text] = []
    for domain, names in groups.items():
        if domain in COMPARISONS:
            last = Math(relation(COMPARISONS[domain], Node("name", names[-1]), number(0)), notation)
            result.append(listed([*((name(n, notation),) for n in names[:-1]), (last,)]))
        else:
            result.append((*listed((name(n, notation),) for n in names), f" be {_noun(domain, len(names))}"))
    return result + [(Math(tree, notation),) for tree in trees]


def _noun(domain: str, count: int) -> str:
    if domain == "real":
        return domain
    if count > 1:
        return f"{domain}s"
    return "an integer" if domain == "integer" else f"a {domain}"
