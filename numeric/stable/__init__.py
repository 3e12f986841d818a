"""Stable forms: the same function, rewritten so that nothing cancels as a rate goes to zero."""

from __future__ import annotations

from collections.abc import Callable

from numeric.graph.nodes import CONDITIONS, Node, transform, walk
from numeric.graph.program import Program
from numeric.stable.cancelling import Stabiliser
from numeric.stable.factoring import factored
from numeric.stable.gaussians import with_gaussian_integrals
from numeric.stable.special import with_complements, with_small_logarithms


def stabilised(program: Program, extend: Callable[[Program], Program] = lambda program: program) -> Program:
    """`extend` may add derivatives. It runs once error functions are paired, which they would pull apart."""
    try:
        extended = extend(program.giving(with_gaussian_integrals(program.outputs)))
        outputs = transform(with_complements(extended.outputs), _choice_as_input)
        outputs = factored(with_small_logarithms(Stabiliser(extended.giving(outputs)).outputs()))
        return program.giving(transform(outputs, _choice_restored))
    except Exception:
        # The plain form is always right, and each point is still tested for cancellation.
        return extend(program)


def _choice_as_input(node: Node) -> Node:
    """A choice between two inputs, as of one vehicle's freight or another's, is treated as one symbol."""
    if node.op != "select" or any(case.op != "input" for case in node.args[1:]):
        return node
    is_plain = all(part.op in CONDITIONS or not part.args for part in walk([node.args[0]]))
    return node.graph.input(transform([node], _choice_restored)[0]) if is_plain else node


def _choice_restored(node: Node) -> Node:
    return node.data if node.op == "input" and isinstance(node.data, Node) else node
