"""The order in which to compute nodes, with the rarely needed form of a `fallback` node set apart."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import groupby

from numeric.graph.nodes import Node, usual_args, walk


@dataclass(frozen=True)
class Fallback:
    """Nodes with one condition. The steps compute their other forms, and run only where it fails."""

    condition: Node
    nodes: tuple[Node, ...]
    steps: list[Step]


Step = Node | Fallback


def schedule(roots: Sequence[Node], known: Set[Node] = frozenset()) -> list[Step]:
    reached = walk(roots, lambda node: () if node in known else usual_args(node))
    needed = dict.fromkeys(node for node in reached if node not in known)
    # Fallbacks of one level do not use one another, so those with one condition can share a branch.
    level: dict[Node, int] = {}
    for node in walk(roots, lambda node: () if node in known else node.args):
        deepest = max((level.get(arg, 0) for arg in node.args), default=0)
        if node not in known:
            level[node] = deepest + 1 if node.op == "fallback" and node in needed else deepest

    def place(node: Node) -> tuple[int, bool, int]:
        if node.op == "fallback":
            return level[node], False, node.args[0].index
        return level[node], True, node.index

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
