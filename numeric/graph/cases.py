"""Choosing a case, where the condition may rest on a root, an ODE, an integral or a sum that has no value."""

from __future__ import annotations

from numeric.graph.functions import call
from numeric.graph.nodes import LOOPS, Node, walk


def choice(test: Node, value: Node, otherwise: Node) -> Node:
    """NaN where the test is undecided. A case that is itself NaN marks only where failure is certain."""
    graph = test.graph
    comparisons = (part for part in walk([test], _clauses) if not _clauses(part))
    sides = [side for comparison in comparisons for side in _doubtful_sides(comparison)]
    if not sides or (value.op, value.data) == ("named", "nan"):
        return call("select", test, value, otherwise)
    # A floor has no derivative, and passes on the reason for a NaN, so that a mere 0/0 is still recomputed.
    undecided = graph.add(call("floor", side) for side in sides)
    rest = call("select", _surely(test, False), otherwise, undecided)
    return call("select", _surely(test, True), value, rest)


def _clauses(test: Node) -> tuple[Node, ...]:
    return test.args if test.op in ("and", "or", "not") else ()


def _doubtful_sides(comparison: Node) -> list[Node]:
    """There are none in a comparison with infinity, which is the way to ask whether a quantity exists."""
    if any((side.op, side.data) == ("named", "inf") for side in comparison.args):
        return []
    return [side for side in comparison.args if any(part.op in LOOPS for part in walk([side]))]


def _surely(test: Node, truth: bool) -> Node:
    """The condition that the test is decided, with that result."""
    apply = test.graph.apply
    if test.op == "not":
        return _surely(test.args[0], not truth)
    if test.op in ("and", "or"):
        needs_all = truth == (test.op == "and")
        return apply("and" if needs_all else "or", *(_surely(clause, truth) for clause in test.args))
    if truth:
        return test
    return apply("and", apply("not", test), *(apply("eq", side, side) for side in _doubtful_sides(test)))
