"""Differentiation on the graph, which shares its work and so is far quicker than SymPy's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from numeric.graph.functions import PARTIALS
from numeric.graph.loops import loop_derivative
from numeric.graph.nodes import CONDITIONS, LOOPS, Node, walk
from numeric.graph.program import CannotCompile, Program


def with_derivatives(
    program: Program, variables: Sequence[Any], order: int, lower: Callable[[Any], Node]
) -> Program:
    """The one output, then its gradient, then at order 2 the upper triangle of its Hessian, by rows."""
    inputs = {node.data: node for node in program.inputs}
    for variable in variables:
        if variable not in inputs:
            raise CannotCompile(f"{variable} is not among the arguments", "Differentiate by one of them.")
    gradient = [derivatives(program.outputs, inputs[variable], lower)[0] for variable in variables]
    hessian: list[Node] = []
    for i, variable in enumerate(variables if order == 2 else ()):
        hessian += derivatives(gradient[i:], inputs[variable], lower)
    return program.giving([*program.outputs, *gradient, *hessian])


def derivatives(roots: Sequence[Node], by: Node, lower: Callable[[Any], Node]) -> list[Node]:
    """Away from joins and steps. Loops are differentiated by SymPy, and `lower` brings the result back."""
    graph = by.graph
    done: dict[Node, Node] = {by: graph.one}

    def followed(node: Node) -> Sequence[Node]:
        opaque = node.op in CONDITIONS or node.op in LOOPS or node.op in ("call", "lookup", "floor")
        return () if opaque or not node.inputs & by.inputs else node.args

    for node in walk(roots, followed):
        if node is by:
            continue
        if followed(node):
            done[node] = _chain(node, [done[arg] for arg in node.args], by)
        elif node.inputs & by.inputs and (node.op in LOOPS or node.op == "call"):
            done[node] = lower(loop_derivative(node.data.source, by.data))
        else:
            done[node] = graph.zero
    return [done[root] for root in roots]


def _chain(node: Node, slopes: list[Node], by: Node) -> Node:
    graph = node.graph
    if node.op == "sum":
        return graph.sum(zip(slopes, node.data, strict=True))
    if node.op in ("select", "fallback"):
        return graph.apply(node.op, node.args[0], *slopes[1:])
    if node.op in ("max", "min"):
        larger, smaller = node.args if node.op == "max" else reversed(node.args)
        return graph.apply("select", graph.apply("le", smaller, larger), *slopes)
    if node.op == "product":
        return graph.sum(
            (graph.product([(node, 1), (factor, -1), (slope, 1)]), power)
            for (factor, power), slope in zip(node.factors(), slopes, strict=True)
            if slope is not graph.zero
        )
    total = graph.zero
    for partial, slope in zip(PARTIALS[node.op](node, *node.args), slopes, strict=True):
        if slope is graph.zero:
            continue
        if partial is None:
            raise CannotCompile(
                f"{node.op} cannot be differentiated by {by.data}", "Use differences for a whole number."
            )
        total += partial * slope
    return total
