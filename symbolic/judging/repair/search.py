"""The order in which edits are tried. Numbers only suggest one; it is offered once judged true."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.tidy import tidy
from symbolic.balls import precision
from symbolic.errors import InputError
from symbolic.judging.repair import edits, local, spread
from symbolic.judging.repair.edits import Edit, mark, size, unmarked
from symbolic.judging.repair.samples import Bench
from symbolic.judging.truncation import near_zero
from symbolic.model import Model
from symbolic.nodes import tree_size
from symbolic.printing import latex, plain, to_tree
from symbolic.reading import Node
from symbolic.reading.tree import EXTREMES
from symbolic.refuting.assertion import effort
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Repair, Verdict

MOST_JUDGED = 6
MOST_LINKS = 3
LIKELY = 2.6
FORWARD_EDITS = 1500
DERIVED_EDITS = 12
DIRECT_WORK = 80_000
FIRST_INNER = 25
LARGEST_LIBRARY = 60
LARGEST_REMAINDER = 600
MOST_REMAINDERS = 5
LONGEST_FACTOR = 12
NESTED_BITS = 56


@dataclass(frozen=True)
class Fault:
    """A refuted link. `exact` and `printed` are places in the chain; `sides` and `series` are their values.

    `model` and the values are those of a special case, where the claim leaves a function unspecified.
    """

    claim: Claim
    model: Model
    exact: int
    printed: int
    sides: tuple[sp.Expr, sp.Expr]
    series: sp.Expr | None
    domain: Domain


Retry = Callable[[Claim], tuple[Judgement, Fault | None]]


def repaired(fault: Fault, retry: Retry, links: int = MOST_LINKS) -> Repair | None:
    if not links:
        return None
    claim, notation = fault.claim, fault.claim.model.notation
    for place, edit in islice(_candidates(fault), MOST_JUDGED):
        tree = claim.says.tree.replaced((place,), edit.tree)
        try:
            reread = claim.model.read(plain(unmarked(tree), notation))
            judgement, later = retry(replace(claim, says=reread))
        except InputError:
            continue
        change = edit.change.format(*(plain(part, notation) for part in edit.parts))
        verdict = judgement.verdict
        # The same slip is often copied into the next link of a chain.
        if later and later.printed > fault.printed and (more := repaired(later, retry, links - 1)):
            tree, verdict = more.tree.replaced((place,), edit.tree), more.verdict
            change = change if change == more.change else f"{change}; {more.change}"
        if verdict in (Verdict.PROVED, Verdict.APPROXIMATE):
            whole = (unmarked(tree), *claim.says.ranges)
            as_text, as_latex = ([show(part, notation) for part in whole] for show in (plain, latex))
            return Repair(tree, ", ".join(as_text), r", \quad ".join(as_latex), change, verdict)
    return None


def _candidates(fault: Fault) -> Iterator[tuple[int, Edit]]:
    cost = effort(*fault.sides)
    outlined = _accepted(fault, _outline, 320) if cost >= 20 else ()
    seen: set[tuple[int, Node]] = set()
    bits = 320 if cost < 20 else 100 if cost < 400 else NESTED_BITS
    for place, edit in chain(outlined, _accepted(fault, _benches, bits)):
        if (key := (place, unmarked(edit.tree))) not in seen and not _is_trivial(fault, key[1]):
            seen.add(key)
            yield place, edit


def _accepted(
    fault: Fault, make: Callable[[Fault], Iterable[tuple[int, Bench]]], bits: int
) -> Iterator[tuple[int, Edit]]:
    with precision(bits):
        benches = list(make(fault))
    stages = (_likely, _in_several_places, _larger, _inside, _by_remainder)
    for stage in stages if bits > NESTED_BITS else (_substitutions,):
        for place, bench in benches:
            found = stage(fault, bench)
            while True:
                # The precision is global, so it is held only while edits are tried, and not across a yield.
                with precision(bits):
                    edit = next((e for e in found if bench.accepts(e.tree)), None)
                if edit is None:
                    break
                yield place, edit


def _is_trivial(fault: Fault, side: Node) -> bool:
    """Copying one side over the other is no repair."""
    return side in fault.claim.says.tree.args


def _benches(fault: Fault) -> Iterator[tuple[int, Bench]]:
    trees, (exact, printed) = fault.claim.says.tree.args, fault.sides
    small = [fault.model[name] for name in fault.claim.small if name in fault.model.symbols]
    plans: list[tuple[int, sp.Expr, sp.Expr, Domain, list[sp.Symbol]]] = [
        (fault.printed, exact, printed, fault.domain, [])
    ]
    if fault.series is not None:
        if printed.is_rational_function(*small) and not exact.is_rational_function(*small):
            plans.clear()  # It was cut short, so no edit would make it exact.
        plans.append((fault.printed, fault.series, printed, near_zero(fault.domain, small), small))
    other = trees[fault.exact]
    if edits.is_arithmetic(other) and not other.is_builtin(*EXTREMES) and fault.exact in (0, len(trees) - 1):
        plans.append((fault.exact, printed, exact, fault.domain, []))
    for place, target, value, domain, tiny in plans:
        if effort(target, value) < 8000:
            bench = Bench(fault.model, domain, trees[place], target, value, tiny)
            if bench.is_usable:
                yield place, bench


def _outline(fault: Fault) -> Iterator[tuple[int, Bench]]:
    """A claim that restates a definition, with the entries that it adds up taken as plain symbols."""
    model, trees = fault.model, fault.claim.says.tree.args
    head, tree = trees[fault.exact], trees[fault.printed]
    if head.kind != "name" or head.text not in model.entries or model.entries[head.text].kind != "is":
        return
    parts = (model.uses(head.text) | tree.free_names()) - {head.text}
    named = sorted(n for n in parts if n in model.entries and not model.entries[n].arguments)
    # A subtotal of the others, which the claim does not name, is written out.
    kept = {n for n in named if model.uses(n) & tree.free_names() & set(named) and n not in tree.free_names()}
    freed = (set(named).union(*map(model.uses, kept)) - kept) & model.entries.keys()
    shallow = model.freeing(
        *sorted(n for n in freed if not (model.entries[n].is_random or model.entries[n].arguments))
    )
    exact, printed = (shallow.interpret(side, fault.domain.light).value for side in (head, tree))
    bench = Bench(shallow, fault.domain.light, tree, exact, printed) if effort(exact, printed) < 20 else None
    if bench and bench.is_usable:
        yield fault.printed, bench


def _names(fault: Fault, bench: Bench) -> list[Node]:
    """The symbols in play, and the entries that are cheap to evaluate, those in the claim first."""
    model, tree = fault.claim.model, fault.claim.says.tree
    own = set().union(*(side.free_names() for side in tree.args))
    subject = {side.text for side in tree.args if side.kind == "name"}
    reached = sorted((own | model.depends_on(*own)) - subject, key=lambda name: (name not in own, name))
    nodes = [Node("name", n) for n in reached if model.notation.names[n].kind in ("symbol", "entry")]
    nodes.sort(key=lambda node: node.text not in own and node.text not in bench.leaves.direct.places)
    return [node for node in nodes[:LARGEST_LIBRARY] if (f := bench.leaves.function(node)) and f[1] < 20]


def _library(fault: Fault, bench: Bench) -> list[Node]:
    """Parts that a slip may have lost: those elsewhere in the claim, and the functions in the exact side."""
    sides = [side for side in fault.claim.says.tree.args if not side.is_builtin(*EXTREMES)]
    parts = [
        n
        for side in sides
        for p, n in edits.sites(side)
        if p and n.args and n.kind not in ("neg", "mul", "div")
    ]
    model = fault.claim.model
    named = sorted(
        n for n in fault.claim.says.tree.free_names() if n in model.entries and not model.entries[n].arguments
    )
    defined = (model.formulas(name)["is"].tree for name in named if model.entries[name].kind == "is")
    parts += [n for tree in defined for _, n in edits.sites(tree) if n.kind == "call" and size(n) < 6]
    if fault.model is fault.claim.model:
        kernels = sorted(fault.sides[0].atoms(sp.exp, sp.log, sp.Add), key=sp.default_sort_key)
        free = (k for k in kernels if tree_size(k) < 14 and k.free_symbols <= fault.sides[0].free_symbols)
        parts += [to_tree(kernel, fault.model.notation) for kernel in free]
    return sorted(dict.fromkeys(parts), key=size)[:LARGEST_LIBRARY]


def _by_cost(found: Iterable[Edit]) -> list[Edit]:
    return sorted(found, key=lambda edit: edit.cost)


def _local(fault: Fault, bench: Bench) -> list[Edit]:
    library = _names(fault, bench) + _library(fault, bench)
    return _by_cost([*local.replacements(bench, library), *local.insertions(bench, ())])


def _substitutions(fault: Fault, bench: Bench) -> Iterator[Edit]:
    """All that can be afforded where each sample costs a nested integral."""
    yield from _by_cost(local.replacements(bench, _names(fault, bench)))


def _likely(fault: Fault, bench: Bench) -> Iterator[Edit]:
    yield from (edit for edit in _local(fault, bench) if edit.cost <= LIKELY)


def _in_several_places(fault: Fault, bench: Bench) -> Iterator[Edit]:
    names = _names(fault, bench)
    yield from _by_cost(spread.repeated_factors(bench, names))
    yield from islice(spread.moved_brackets(bench.tree), FORWARD_EDITS)
    yield from islice(spread.repeated_parts(bench, names), FORWARD_EDITS)


def _larger(fault: Fault, bench: Bench) -> Iterator[Edit]:
    entries = [name for name in _names(fault, bench) if name.text in fault.claim.model.entries]
    library = [*entries, *_library(fault, bench)]
    found = [*_local(fault, bench), *(local.insertions(bench, library) if library else ())]
    yield from (edit for edit in _by_cost(found) if edit.cost <= 3 + size(bench.tree) / 2)


def _inside(fault: Fault, bench: Bench) -> Iterator[Edit]:
    """Edits within calls, sums and integrals, until the work of evaluating them has used up its budget."""
    leaves = bench.leaves
    derived, work = len(leaves.functions), leaves.direct.work
    inner = spread.inner_edits(bench.tree, _names(fault, bench))
    for edit in chain(islice(inner, FIRST_INNER), spread.moved_brackets(bench.tree, inside=True), inner):
        if len(leaves.functions) - derived > DERIVED_EDITS or leaves.direct.work - work > DIRECT_WORK:
            return
        leaves.direct.work += size(edit.tree)
        yield edit


def _by_remainder(fault: Fault, bench: Bench) -> Iterator[Edit]:
    """A lost term or factor too long to recognise, worked out exactly where the formula is linear in it."""
    (exact, printed), tree, model = bench.sides, bench.tree, bench.leaves.model
    is_special = fault.model is not fault.claim.model
    if is_special or bench.is_truncated or tree_size(exact - printed) > LARGEST_REMAINDER:
        return
    longest = min(size(tree) + 3, 30, size(to_tree(tidy(exact))) - 1)

    def value(node: Node) -> sp.Expr:
        return model.interpret(node, bench.leaves.domain).value

    pending: list[tuple[edits.Path, sp.Expr]] = [((), exact - printed)]
    for path, rest in islice(pending, MOST_REMAINDERS):
        node, parent = tree.at(path), tree.at(path[:-1]).kind if path else ""
        if parent != "add" and size(term := to_tree(tidy(rest), fault.model.notation)) <= longest:
            yield Edit(
                tree.replaced(path, edits.plus(node, mark(term))), "add the term {}", (term,), size(term)
            )
        if parent in ("", "add") and value(node) != 0:
            factor = to_tree(tidy(1 + rest / value(node)), fault.model.notation)
            if size(factor) <= min(LONGEST_FACTOR, size(to_tree(tidy(exact))) - 2):
                edited = tree.replaced(path, edits.times(node, mark(factor)))
                yield Edit(edited, "multiply {} by {}", (node, factor), size(factor))
        if node.kind == "add":
            pending += [((*path, i), rest) for i in range(len(node.args))]
        elif node.kind in ("mul", "div"):
            inner = 0 if node.kind == "div" else max(range(len(node.args)), key=lambda i: size(node.args[i]))
            pending.append(((*path, inner), rest / value(node.replaced((inner,), edits.ONE))))
