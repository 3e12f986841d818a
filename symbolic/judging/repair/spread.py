"""Slips that touch several places: one repeated, a misplaced bracket, or one inside a call or integral."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from itertools import combinations

from symbolic.judging.repair import edits
from symbolic.judging.repair.edits import ONE, Edit, Path, mark, size
from symbolic.judging.repair.samples import Bench
from symbolic.reading import Node
from symbolic.reading.tree import number

TWO = number(2)
MOST_TERMS = 48
DEEPEST_BRACKET = 5


def _with_factor(node: Node, factor: Node, power: int) -> Node:
    if factor.kind == "neg":
        return mark(edits.negated(node))
    return (edits.times if power > 0 else edits.over)(node, mark(factor))


def repeated_factors(bench: Bench, names: Sequence[Node]) -> Iterator[Edit]:
    """Two to four terms that all lack one factor, found as a subset sum of what each adds to the whole."""
    tree, first = bench.tree, bench.first
    total = first.value(tree)
    paths = [(*p, i) for p, n in edits.sites(tree) if n.kind == "add" for i in range(len(n.args))][
        :MOST_TERMS
    ]
    doubled = (tree.replaced(path, Node("mul", "", (TWO, tree.at(path)))) for path in paths)
    shares = [float((first.value(twice) - total) / first.gap) for twice in doubled]
    # A term far from the size of the gap would only cancel or be lost in rounding.
    usable = [i for i, share in enumerate(shares) if 1e-7 < abs(share) < 1e7]
    groups = sorted((sum(shares[i] for i in g), g) for n in (0, 1, 2) for g in combinations(usable, n))
    factors = [(edits.negated(ONE), 1), *((name, power) for name in (*names, TWO) for power in (1, -1))]
    for factor, power in factors:
        ratio = float(first.value(factor) ** power) - 1
        for share, group in groups if abs(ratio) > 1e-9 else ():
            rest = 1 / ratio - share
            start = bisect.bisect_left(groups, (rest - 1e-9 / abs(ratio),))
            for other_share, other in groups[start : start + 4] if len(group) == 2 else ():
                if abs(other_share - rest) <= 1e-9 / abs(ratio) and (not other or other[0] > group[1]):
                    chosen = [paths[i] for i in (*group, *other)]
                    if not any(b[: len(a)] == a for a, b in combinations(sorted(chosen), 2)):
                        yield _scaled_terms(tree, chosen, factor, power)


def _scaled_terms(tree: Node, paths: list[Path], factor: Node, power: int) -> Edit:
    for path in paths:
        tree = tree.replaced(path, _with_factor(tree.at(path), factor, power))
    verb = "multiply" if power > 0 else "divide"
    return Edit(tree, f"{verb} {len(paths)} terms by {{}}", (factor,), 2 + len(paths) / 10)


def _alternatives(node: Node, names: Sequence[Node], scaled: bool) -> Iterator[Node]:
    if node.kind in ("name", "number"):
        yield from (other for other in (*names, *map(number, (0, 1, 2, 3))) if other != node)
    if node.kind != "number":
        yield edits.negated(node)
    if node.kind in ("add", "mul", "div", "pow"):
        for i in range(node.kind in ("div", "pow"), len(node.args)):
            yield edits.without(node, (i,)).args[0]
    if node.kind == "number" and node.text.isdigit():
        yield from (number(n) for n in (int(node.text) - 1, int(node.text) + 1) if n > 3)
    if scaled:
        yield from (edits.plus(node, term) for term in (ONE, edits.negated(ONE)))
        yield from (change(node, name) for change in (edits.times, edits.over) for name in (*names, TWO))


def repeated_parts(bench: Bench, names: Sequence[Node]) -> Iterator[Edit]:
    """A part that stands in several places, and is wrong in the same way in all of them, or in two."""
    places: dict[Node, list[Path]] = {}
    for path, node in edits.sites(bench.tree):
        places.setdefault(node, []).append(path)
    for everywhere in (True, False):
        for node, paths in sorted(places.items(), key=lambda item: size(item[0])):
            few = combinations(paths, 2) if 2 < len(paths) <= 5 and node.kind == "name" else ()
            if len(paths) == 1:
                continue
            for chosen in [paths] if everywhere else few:
                for new in _alternatives(node, names, scaled=everywhere and node.kind != "number"):
                    tree = bench.tree
                    for path in chosen:
                        tree = tree.replaced(path, mark(new))
                    yield Edit(tree, f"write {{}} for {{}} in {len(chosen)} places", (new, node), 2.5)


def moved_brackets(tree: Node, inside: bool = False) -> Iterator[Edit]:
    """A run of terms or factors carried out of a bracket, or into one. With `inside`, calls count too."""
    everything = list(edits.sites(tree, inside))
    for kind in ("add", "mul"):
        for path, node in everything:
            for start, stop in _runs(node) if node.kind == kind else ():
                run, rest = list(node.args[start:stop]), [*node.args[:start], *node.args[stop:]]
                shown = (edits.joined(kind, run),)
                lighter = tree.replaced(path, edits.joined(kind, rest))
                reach = DEEPEST_BRACKET if start == 0 or stop == len(node.args) else 0
                for outer in [path[:n] for n in reversed(range(len(path)))][:reach]:
                    new = edits.joined(kind, [*edits.parts_of(kind, lighter.at(outer)), *map(mark, run)])
                    yield Edit(lighter.replaced(outer, new), "move {} out of the bracket", shown, 2)
                for host, new in _carried_in(kind, rest, start, run, inside):
                    parts = [*rest[:host], new, *rest[host + 1 :]]
                    yield Edit(
                        tree.replaced(path, edits.joined(kind, parts)), "move {} into the bracket", shown, 2
                    )


def _runs(node: Node) -> Iterator[tuple[int, int]]:
    count = len(node.args)
    spans = ((start, stop) for start in range(count) for stop in range(start + 1, count + 1))
    return ((a, b) for a, b in spans if b - a < count and (b - a == 1 or a == 0 or b == count))


def _carried_in(
    kind: str, rest: list[Node], start: int, run: list[Node], inside: bool
) -> Iterator[tuple[int, Node]]:
    for host in (i for i in (start - 1, start) if 0 <= i < len(rest)):
        for path, site in edits.sites(rest[host], inside):
            parent = rest[host].at(path[:-1])
            bracketed = (
                site.kind == "add"
                or parent.kind in ("builtin", "div", "pow")
                or path[-1:] == (len(parent.args) - 1,)
            )
            if 0 < len(path) <= DEEPEST_BRACKET and parent.kind != kind and bracketed:
                new = edits.joined(kind, [*edits.parts_of(kind, site), *map(mark, run)])
                yield host, rest[host].replaced(path, new)


def inner_edits(tree: Node, names: Sequence[Node]) -> Iterator[Edit]:
    """These are dear to evaluate, so the likeliest come first: limits and arguments, then bodies."""
    outer = {path for path, _ in edits.sites(tree)}
    inner = sorted(
        ((p, n) for p, n in edits.sites(tree, True) if p not in outer), key=lambda site: len(site[0])
    )
    for stage in range(3):
        for path, node in inner:
            nearby = {
                n.text for depth, i in enumerate(path) if i == 0 for n in tree.at(path[:depth]).variables
            }
            host = next(tree.at(path[:n]) for n in range(len(path), -1, -1) if path[:n] in outer)
            local = [
                Node("name", n)
                for n in sorted(nearby | host.free_names())
                if n in nearby or Node("name", n) in names
            ]
            cheap = list(_alternatives(node, local, scaled=False))
            options = (cheap, _alternatives(node, names, False), _alternatives(node, [*local, *names], True))
            for new in (option for option in options[stage] if stage == 0 or option not in cheap):
                yield Edit(tree.replaced(path, mark(new)), "write {} for {}", (new, node), 2)
