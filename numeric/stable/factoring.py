"""Taking common factors out of sums, which saves operations and reads better."""

from __future__ import annotations

from collections.abc import Sequence

from numeric.graph.nodes import Node, Rational, transform, unsigned

Term = tuple[Node, Rational]
WIDEST_SUM = 200


def factored(roots: Sequence[Node]) -> list[Node]:
    def rule(node: Node) -> Node:
        return _horner(node.terms()) if node.is_sum and len(node.args) <= WIDEST_SUM else node

    return transform(roots, rule)


def _horner(terms: list[Term]) -> Node:
    graph = terms[0][0].graph
    while True:
        holders: dict[tuple[Node, bool], list[tuple[Term, Rational]]] = {}
        for term in terms:
            for factor, power in term[0].factors():
                if power.denominator == 1:
                    holders.setdefault((factor, power > 0), []).append((term, power))
        best = max(holders, key=lambda key: len(holders[key]), default=None)
        if best is None or len(holders[best]) < 2:
            return graph.sum(terms)
        factor, sharing = best[0], dict(holders[best])
        common = min(sharing.values(), key=unsigned)
        inner = _horner([(graph.product([(node, 1), (factor, -common)]), c) for node, c in sharing])
        terms = [term for term in terms if term not in sharing]
        terms.append((graph.product([(inner, 1), (factor, common)]), 1))
