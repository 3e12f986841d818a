"""The order in which to compute nodes, with the rarely needed form of a `fallback` node set apart."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import groupby

from numeric.graph.nodes import Node, walk


@dataclass(frozen=True)
class Fallback:
    """Guarded nodes with one condition. The steps compute their other forms, and run only where it fails."""

    condition: Node
    nodes: tuple[Node, ...]
    steps: list[Step]


Step = Node | Fallback


def schedule(roots: Sequence[Node], known: Set[Node] = frozenset()) -> list[Step]:
    def always_needed(node: Node) -> Sequence[Node]:
        return () if node in known else node.args[:2] if node.op == "fallback" else node.args

    needed = dict.fromkeys(node for node in walk(roots, always_needed) if node not in known)
    # Guarded nodes of one level do not use one another, so those with one condition can share a branch.
    level: dict[Node, int] = {}
    for node in walk(roots, lambda node: () if node in known else node.args):
        deepest = max((level.get(arg, 0) for arg in node.args), default=0)
        level[node] = 0 if node in known else deepest + (node.op == "fallback" and node in needed)

    def place(node: Node) -> tuple[int, bool, int]:
        is_guarded = node.op == "fallback"
        return level[node], not is_guarded, (node.args[0] if is_guarded else node).index

    steps: list[Step] = []
    done = set(known)
    for _, together in groupby(sorted(needed, key=place), key=place):
        nodes = tuple(together)
        if nodes[0].op == "fallback":
            steps.append(Fallback(nodes[0].args[0], nodes, schedule([node.args[2] for node in nodes], done)))
        else:
            steps.append(nodes[0])
        done.update(nodes)
    return steps
