"""The form that an expression takes where some factors are small, and the condition for it to hold."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from numeric.graph.nodes import Node, inputs_of, usual_args, walk
from numeric.stable.poles import SMOOTH, Pole
from numeric.stable.series import SERIES, in_range

if TYPE_CHECKING:
    from numeric.stable.cancelling import Stabiliser

HIGHEST_ORDER = 16


class NearForm:
    """Nodes as they are best written when all of these poles' factors are small."""

    def __init__(self, poles: Sequence[Pole], stabiliser: Stabiliser) -> None:
        self.poles, self.stabiliser, self.graph = poles, stabiliser, stabiliser.graph
        self.inputs = inputs_of(pole.variable for pole in poles)
        # Left in place, a denominator a + b would turn into b, a pole that the function does not have.
        self._neighbours = [p for p in stabiliser.poles if p.factor.is_sum and p.factor.inputs & self.inputs]
        self._forms: dict[Node, Node] = {}
        self._valid: dict[tuple[Node, Fraction, bool], Node] = {}
        self.removed_at: dict[Node, set[Pole]] = {}
        self._removed_within: dict[Node, set[Pole]] = {}

    def _enters(self, node: Node) -> bool:
        return bool(node.inputs & self.inputs) and (node.op in SMOOTH or node.op == "fallback")

    def of(self, node: Node) -> Node:
        if not self._enters(node):
            return self.stabiliser.stable(node)
        if node not in self._forms:
            args = node.args[1:2] if node.op == "fallback" else node.args
            parts = [self.of(arg) for arg in args]
            result = parts[0] if node.op == "fallback" else self.graph.rebuild(node, parts)
            removed = self.removed_at[node] = set()
            if node.op == "product":
                for pole in self.poles:
                    result = pole.gathered(result)
            elif node.is_sum or node.op == "log":
                result = self._deflated(result, removed)
            self._removed_within[node] = removed.union(*(self._removed_within.get(arg, ()) for arg in args))
            self._forms[node] = result
        return self._forms[node]

    def removes(self, node: Node, pole: Pole) -> bool:
        """Whether anything in the node cancels at that pole, once the earlier ones are removed."""
        self.of(node)
        return pole in self._removed_within.get(node, ())

    def points(self, node: Node) -> list[Node]:
        """Those of every series in the form, each of which costs a polynomial."""
        return [x for part in walk([self.of(node)]) if part.op in SERIES for x in part.args]

    def serves(self, node: Node, poles: Sequence[Pole]) -> bool:
        """Whether the form's series are in range whenever any one of these poles' factors is small."""
        return all(pole.vanishes(x) for pole in poles for x in self.points(node))

    def _deflated(self, node: Node, removed: set[Pole]) -> Node:
        """Clear every denominator first: what is left is smooth, so no division brings a pole back."""
        core, powers = node, dict.fromkeys([*self.poles, *self._neighbours], Fraction(0))

        def take_out(pole: Pole) -> None:
            nonlocal core
            if core is not self.graph.zero:
                order = Fraction(pole.order(core))
                core, powers[pole] = pole.times_power(core, -order), powers[pole] + order

        for pole in [*powers, *self.poles]:
            take_out(pole)
        # Clearing denominators may be enough, as it is in 1 - 1/(1 + x).
        removed.update(pole for pole in self.poles if powers[pole] > pole.order(node))
        for pole in self.poles:
            take_out(pole)
            for _ in range(HIGHEST_ORDER):
                if core is self.graph.zero or not pole.vanishes(core) or self.stabiliser.is_spent():
                    break
                core, powers[pole] = pole.quotient(core), powers[pole] + 1
                removed.add(pole)
                take_out(pole)
        return core * self.graph.product((p.factor, k) for p, k in powers.items()) if removed else node

    def validity(self, node: Node, share: Fraction = Fraction(1)) -> Node:
        """The condition for the node's form to hold."""
        return self.graph.apply(
            "and", self._holds(self.of(node), share, False), self._holds(node, share, True)
        )

    def _holds(self, node: Node, share: Fraction, is_direct: bool) -> Node:
        graph, key = self.graph, (node, share, is_direct)
        if not (self._enters(node) if is_direct else node.op in SMOOTH):
            return graph.true
        if key not in self._valid:
            parts = [self._holds(arg, share, is_direct) for arg in usual_args(node)]
            if node.op in SERIES:
                parts.append(in_range(node, share))
            elif node.op == "fallback":
                parts.append(self.stabiliser.stable(node.args[0]))
            elif node.op == "select" and parts[1] is not parts[2]:
                # A case that is not taken has no say.
                taken = self.stabiliser.stable(node.args[0]) if is_direct else node.args[0]
                parts = [
                    graph.apply("or", graph.apply("not", taken), parts[1]),
                    graph.apply("or", taken, parts[2]),
                ]
            self._valid[key] = graph.apply("and", *parts)
        return self._valid[key]
