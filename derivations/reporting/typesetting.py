"""`Paper.latex` and the `latex` command."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from derivations.modelfile.contents import ModelFile
from derivations.reporting.content import derivation
from derivations.reporting.content.blocks import Block, Lemma
from derivations.reporting.content.claims import lemma
from derivations.reporting.content.entries import Form, regenerate
from derivations.reporting.formats import tex
from symbolic import printing
from symbolic.errors import InputError
from symbolic.reading.notation import ascii_name
from symbolic.verdicts import Verdict

NARROWEST = 20


class Latex(str):
    """LaTeX source. A notebook shows a fragment typeset."""

    def _repr_latex_(self) -> str | None:
        return None if r"\documentclass" in self or r"\begin{lemma}" in self else str(self)


def latex(
    paper: ModelFile,
    names: Sequence[str],
    form: Form,
    proofs: Sequence[str],
    *,
    steps: bool,
    document: bool,
    width: float,
) -> Latex:
    if not width >= NARROWEST:
        raise InputError(
            f"a line {width:g} wide is too narrow", f"Give {NARROWEST} or more.", place="--width"
        )
    lemmas = _lemmas(paper, proofs)
    if not names and not lemmas:
        return Latex(tex.document(derivation.whole(paper, form), limit=width))
    blocks: list[Block] = []
    for name in names:
        blocks += derivation.entry_blocks(paper.model, regenerate(paper.model, name, form), steps)
    if document:
        return Latex(tex.document(derivation.document(paper, [*blocks, *lemmas]), limit=width))
    return Latex(tex.fragment([*blocks, *lemmas], width))


def entries_as_json(paper: ModelFile, names: Iterable[str], form: Form, width: float) -> list[dict[str, Any]]:
    notation = paper.model.notation
    entries = []
    for name in names:
        found = regenerate(paper.model, name, form)
        where = [printing.plain(condition, notation) for condition in found.where]
        for tree in found.equations:
            forms = {"latex": printing.latex(tree, notation, width), "plain": printing.plain(tree, notation)}
            entries.append({"name": name, **forms} | ({"where": where} if where else {}))
    return entries


def form_for(
    paper: ModelFile, expand: bool, keep: Iterable[str], order: int | None, small: Iterable[str]
) -> Form:
    kept, rates = (tuple(map(ascii_name, names)) for names in (keep, small))
    if order is None and rates:
        raise InputError("small symbols are for a truncation", "Add --order 1.", place="--small")
    form = Form(expand or bool(kept), kept)
    return form if order is None else replace(form, order=order, small=paper.small_rates(rates))


def _lemmas(paper: ModelFile, labels: Sequence[str]) -> list[Lemma]:
    if not labels:
        return []
    from symbolic.judging import judge

    lemmas = []
    for claim in paper.claims_labelled(labels):
        judgement = judge(claim)
        if judgement.verdict != Verdict.PROVED:
            cause = f"there is no proof to print, as the claim is {judgement.verdict}"
            raise InputError(cause, "Run `check` to see why.", place=paper.model.place(claim.place))
        lemmas.append(lemma(claim, judgement))
    return lemmas
