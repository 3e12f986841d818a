"""Claims decided beside plain SymPy, and single-edit mutants of the bundled formulas caught and repaired."""

from __future__ import annotations

import argparse
import random
import statistics
import time
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import sympy as sp

from derivations import load
from derivations.modelfile.bundled import bundled_papers
from symbolic import InputError
from symbolic.judging import free_claim, judge
from symbolic.judging.posing import questions
from symbolic.judging.repair import edits
from symbolic.printing import plain
from symbolic.reading import Node
from symbolic.reading.tree import number
from symbolic.statement import Claim
from symbolic.timelimit import attempt

CLAIMS = Path(__file__).parent.parent / "tests" / "symbolic" / "judging" / "claims.toml"
SYMPY_SECONDS = 1.0


def by_sympy(claim: Claim) -> bool | None:
    """`simplify` and `ask` on the same sign conditions that stockproof starts from."""
    answers = []
    for assertion in (a for question in questions(claim) for a in question.assertions()):
        answer = assertion.wanted.relation(sp.simplify(assertion.gap)).doit()
        if answer not in (sp.true, sp.false):
            answer = sp.ask(answer, sp.And(*assertion.domain.conditions))
        answers.append(None if answer is None else bool(answer))
    return False if False in answers else None if None in answers else True


def claims_table() -> None:
    rows: dict[str, list[tuple[bool | None, float]]] = {"stockproof": [], "SymPy": []}
    for expected, cases in tomllib.loads(CLAIMS.read_text(encoding="utf-8")).items():
        for claim in (free_claim(case.pop("says"), **case) for case in cases):
            start = time.process_time()
            verdict = judge(claim, repair=False).verdict
            middle = time.process_time()
            answer = attempt(SYMPY_SECONDS, lambda claim=claim: by_sympy(claim))  # type: ignore[misc]
            decided = verdict not in ("supported", "undecided")
            rows["stockproof"].append((verdict == expected if decided else None, middle - start))
            right = None if answer is None else answer == (expected == "proved")
            rows["SymPy"].append((right, time.process_time() - middle))
    print("| tool | claims | right | wrong | median s | slowest s |\n|---|---|---|---|---|---|")
    for tool, results in rows.items():
        outcomes, seconds = zip(*results, strict=True)
        counts = f"{len(outcomes)} | {outcomes.count(True)} | {outcomes.count(False)}"
        print(f"| {tool} | {counts} | {statistics.median(seconds):.2f} | {max(seconds):.1f} |")


def mutants(side: Node) -> Iterator[tuple[str, Node]]:
    names = sorted({node.text for _, node in edits.sites(side) if node.kind == "name"})
    for path, node in edits.sites(side):
        parent = side.at(path[:-1]).kind if path else ""
        if parent == "add":
            yield "sign", side.replaced(path, edits.negated(node))
        if parent in ("add", "mul"):
            yield "lost term" if parent == "add" else "lost factor", edits.without(side, path)
        if node.kind == "number" and node.text.isdigit():
            yield "constant", side.replaced(path, number(int(node.text) + 1))
        if node.kind == "name":
            other = Node("name", names[names.index(node.text) - 1])
            yield "symbol", side.replaced(path, other)
            yield "power", side.replaced(path, Node("pow", "", (node, number(2))))
            yield "extra factor", side.replaced(path, edits.times(node, other))
            yield "extra term", side.replaced(path, edits.plus(node, other))
        if node.kind == "add" and parent and parent != "add":
            shorter = side.replaced(path, edits.joined("add", list(node.args[:-1])))
            yield "bracket", shorter.replaced(path[:-1], edits.plus(shorter.at(path[:-1]), node.args[-1]))


def mutated_claims(name: str, count: int) -> Iterator[tuple[str, Claim]]:
    """Edits to the last side of each proved identity, which is judged exactly."""
    chance = random.Random(name)
    claims = [replace(c, small=()) for c in load(name).claims if set(c.says.tree.text.split()) == {"="}]
    options = [
        (kind, claim, side)
        for claim in claims
        for kind, side in mutants(claim.says.tree.args[-1])
        if side != claim.says.tree.args[-1]
    ]
    chance.shuffle(options)
    is_true: dict[str, bool] = {}
    for kind, claim, side in options:
        if claim.label not in is_true:
            is_true[claim.label] = judge(claim, repair=False).verdict == "proved"
        if is_true[claim.label]:
            tree = claim.says.tree.replaced((len(claim.says.tree.args) - 1,), edits.unmarked(side))
            yield kind, replace(claim, says=claim.model.read(plain(tree, claim.model.notation)))
            if (count := count - 1) == 0:
                return


def mutants_table(papers: list[str], count: int, show: bool) -> None:
    print("| paper | mutants | still true | caught | repaired | median s |\n|---|---|---|---|---|---|")
    for name in papers:
        verdicts, seconds, mended = [], [], 0
        for kind, claim in mutated_claims(name, count):
            start = time.process_time()
            try:
                judgement = judge(claim)
            except InputError:  # The edit divides by zero, so it is no formula.
                continue
            verdicts.append(judgement.verdict)
            seconds.append(time.process_time() - start)
            mended += judgement.repair is not None
            if show and (not judgement.repair or seconds[-1] > 3):
                print(f"  {claim.label}, {kind}, {seconds[-1]:.1f} s: {judgement.verdict}: {claim.says.text}")
        counts = f"{len(verdicts)} | {verdicts.count('proved')} | {verdicts.count('refuted')} | {mended}"
        print(f"| {name} | {counts} | {statistics.median(seconds):.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("claims", "mutants"))
    parser.add_argument("--paper", action="append", help="mutate only this paper")
    parser.add_argument("--count", type=int, default=30, help="mutants for each paper")
    parser.add_argument("--show", action="store_true", help="list the mutants that are slow or not repaired")
    options = parser.parse_args()
    if options.only != "mutants":
        claims_table()
        print()
    if options.only != "claims":
        mutants_table(options.paper or list(bundled_papers()), options.count, options.show)
