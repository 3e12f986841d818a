"""A running bound on rounding error, as more nodes of the graph.

A node's magnitude is what its value would be if no term had cancelled another. Its rounding error is about
one unit in the last place of that. A product of exact numbers cannot cancel, and needs no work at all.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from numeric.graph.derivatives import derivatives
from numeric.graph.functions import PARTIALS, call
from numeric.graph.nodes import CONDITIONS, Node, coefficients, unsigned, walk

# An error is accepted if it is within this factor of what rounding the inputs would cause anyway.
TOLERATED_EXCESS = 8
DERIVATIVE_ALLOWANCE = 6000
# A number keeps its sign through a cancellation by up to this factor.
SURE_OF_SIGN = 2**44
# With these present, the root of a negative number may be a step towards a real answer.
CONTINUED = frozenset(
    {"erf", "erfc", "erfi", "dawson", "gammap", "gammaq", "lowergamma", "uppergamma", "sin", "cos", "atan"}
)
# Their own error is in proportion to their value, and their derivative is dear.
PASSED_OVER = frozenset({"rgamma", "lgamma", "polygamma", "dawson", "erfcx"})


def magnitudes(outputs: Sequence[Node], operands: Mapping[Node, Sequence[Node]]) -> list[Node]:
    """`operands` are those of each input that is the result of a function outside the kernel."""
    inexact: dict[Node, Node] = {}
    for node in walk(outputs, lambda node: () if node.op in CONDITIONS else operands.get(node, node.args)):
        size = _passed_on(node, operands[node], inexact) if node in operands else _magnitude(node, inexact)
        if size is not None:
            inexact[node] = size
    return [inexact.get(output) or call("abs", output) for output in outputs]


def _passed_on(node: Node, args: Sequence[Node], inexact: dict[Node, Node]) -> Node | None:
    """With no derivative to hand, an argument's share of error is taken to pass to the value."""
    passed = [
        inexact[arg] * call("select", call("eq", arg, 0), 1, call("abs", node / arg))
        for arg in args
        if arg in inexact
    ]
    return node.graph.add([call("abs", node), *passed]) if passed else None


def _is_exact(node: Node) -> bool:
    """The result of a loop is an input too, but a rounded one."""
    if node.op == "input":
        return not isinstance(node.data, Node)
    return node.op == "const" and node.data.denominator == 1


def _magnitude(node: Node, inexact: dict[Node, Node]) -> Node | None:
    graph, op = node.graph, node.op

    def size(arg: Node) -> Node:
        return inexact.get(arg) or call("abs", arg)

    if node.is_sum:
        terms = node.terms()
        if len(terms) == 2 and all(_is_exact(t * unsigned(c)) for t, c in terms):
            return None
        return graph.sum((size(term), unsigned(c)) for term, c in terms)
    if op == "log" and not _is_exact(node.args[0]):
        (x,) = node.args
        return call("abs", node) + (size(x) / call("abs", x) if x in inexact else 1)
    if not any(arg in inexact for arg in node.args):
        return None
    if op in ("sum", "abs"):
        return size(node.args[0]) * (unsigned(node.data[0]) if op == "sum" else 1)
    if op == "product":
        return graph.sum(
            (inexact[part] * call("abs", node / part), unsigned(power))
            for part, power in node.factors()
            if part in inexact
        )
    if op in ("select", "fallback"):
        return call(op, node.args[0], size(node.args[1]), size(node.args[2]))
    if op in ("max", "min"):
        return call("select", call("eq", node, node.args[0]), *map(size, node.args))
    if op == "pow":
        x, y = node.args
        spread = call("abs", y) * size(x) / call("abs", x) if x in inexact else graph.zero
        return call("abs", node) * (1 + spread + inexact.get(y, graph.zero))
    if op == "gamma":
        return _passed_on(node, node.args, inexact)
    if op not in PARTIALS or op in PASSED_OVER:
        return None
    slopes = zip(PARTIALS[op](node, *node.args), node.args, strict=True)
    return call("abs", node) + graph.add(
        call("abs", s) * inexact[arg] for s, arg in slopes if s and arg in inexact
    )


def undefined(outputs: Sequence[Node], results: Sequence[Node], is_wary: bool) -> list[Node]:
    """Where each output is NaN for a reason that no precision would mend. `results` are those of loops.

    If it `is_wary`, a number that is negative by no more than its error is no such reason.
    """
    graph = outputs[0].graph
    nodes = list(walk(outputs))
    roots_count = not any(node.op in CONTINUED for node in nodes)
    found: dict[Node, Node] = {}
    signed = [x for node in nodes for x in _never_negative(node)] if is_wary else []
    sizes = dict(zip(signed, magnitudes(signed, {}), strict=True))

    def is_negative(x: Node) -> Node:
        is_sure = call("lt", sizes[x], SURE_OF_SIGN * call("abs", x)) if x in sizes else graph.true
        return call("and", call("lt", x, 0), is_sure)

    for node in nodes:
        reasons = [] if node.op in CONDITIONS else [found[arg] for arg in node.args]
        if node.op == "fallback":
            reasons = [call("fallback", node.args[0], *reasons[1:])]
        elif node.op == "select":
            taken = node.args[0]
            reasons = [call("and", taken, reasons[1]), call("and", call("not", taken), reasons[2])]
        elif node.op == "log":
            reasons.append(is_negative(node.args[0]))
        elif node.op == "named" and node.data == "nan":
            reasons.append(graph.true)
        elif node in results:
            reasons.append(call("not", call("eq", node, node)))
        elif roots_count and node.op == "pow":
            reasons.append(call("and", is_negative(node.args[0]), call("not", call("eq", node, node))))
        elif roots_count and node.op == "product":
            reasons += map(is_negative, _never_negative(node))
        found[node] = graph.apply("or", *reasons)
    return [found[output] for output in outputs]


def _never_negative(node: Node) -> Sequence[Node]:
    if node.op == "product":
        return [part for part, power in node.factors() if power.denominator != 1]
    return node.args[:1] if node.op in ("log", "pow") else ()


def suspicion(outputs: Sequence[Node], sizes: Sequence[Node], results: Sequence[Node], loss: int) -> Node:
    """The condition that some output has lost more than that factor, or is not finite without good reason."""
    graph = outputs[0].graph
    quick, thorough = [], []
    excuses, changes = undefined(outputs, results, loss > 0), _least_changes(outputs) if loss else outputs
    for output, size, excuse, change in zip(outputs, sizes, excuses, changes, strict=True):
        value = call("abs", output)
        if output.inputs and output.op != "input":
            quick.append(call("not", call("lt", value, graph.named("inf"))))
            thorough.append(call("and", quick[-1], call("not", excuse)))
        if loss and size is not value:
            quick.append(call("lt", loss * value, size))
            thorough.append(call("and", quick[-1], call("not", call("le", size, TOLERATED_EXCESS * change))))
    is_plain = graph.apply("not", graph.apply("or", *quick))
    return graph.apply("fallback", is_plain, graph.false, graph.apply("or", *thorough))


def _least_changes(outputs: Sequence[Node]) -> list[Node]:
    """A lower bound on how far each output moves with its inputs, from those that are mere coefficients.

    It is cheap, and clears nearly every point at which an output simply passes through zero.
    """
    graph, size = outputs[0].graph, sum(1 for _ in walk(outputs))
    changes = [graph.zero] * len(outputs)
    for x in list(filter(_is_exact, coefficients(outputs)))[: DERIVATIVE_ALLOWANCE // size]:
        slopes = derivatives(outputs, x, graph.wrap)
        changes = [change + call("abs", x * slope) for change, slope in zip(changes, slopes, strict=True)]
    return changes
