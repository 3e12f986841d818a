"""Better forms for complements, powers and logarithms, each of which is found at one node."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from numeric.graph.functions import call
from numeric.graph.nodes import Node, transform
from numeric.stable.gaussians import over, radical
from numeric.stable.poles import SMOOTH
from numeric.stable.series import in_range, series

COMPLEMENTS = {"erf": "erfc", "gammap": "gammaq"}


def with_complements(roots: Sequence[Node]) -> list[Node]:
    return transform(roots, _local)


def with_small_logarithms(roots: Sequence[Node]) -> list[Node]:
    """log(1 + x) by its series, where x holds a function that the search for poles cannot look into."""

    def rule(node: Node) -> Node:
        if node.op != "log" or not _is_one_plus(node.args[0]):
            return node
        x = node.args[0] - 1
        parts = (part for term, _ in x.terms() for part, _ in term.factors())
        if all(part.op in SMOOTH or part.op in ("input", "fallback") for part in parts):
            return node
        tail = series("log_series", 1, [x])
        return call("fallback", in_range(tail, Fraction(1)), x * tail, node)

    return transform(roots, rule)


def _is_one_plus(node: Node) -> bool:
    return node.is_sum and (node.graph.one, 1) in node.terms()


def _local(node: Node) -> Node:
    if node.op == "pow" and _is_one_plus(node.args[0]):
        # The logarithm of 1 + x has a stable form, which the power would not use.
        base, exponent = node.args
        plain = call("exp", exponent * call("log", base))
        return call("fallback", call("lt", node.graph.zero, base), plain, node)
    if not node.is_sum:
        return node
    # Taken out, a square root can meet its partner, and a negative number under it then does no harm.
    root = radical(node)
    return root * _with_complements(over(node, root))


def _with_complements(node: Node) -> Node:
    """1 - erf(x) is erfc(x), which stays accurate far into the tail; likewise for the gamma law."""
    terms = dict(node.terms())
    for term in node.args:
        for factor, power in term.factors():
            if factor.op not in COMPLEMENTS or power != 1 or term not in terms:
                continue
            rest, c = term / factor, terms[term]
            if terms.get(rest) == -c:
                tail = call(COMPLEMENTS[factor.op], *factor.args)
            elif terms.get(rest) == c and factor.op == "erf":
                tail = call("erfc", -factor.args[0])
            else:
                continue
            del terms[term]
            scale = terms.pop(rest)
            terms[rest * tail] = terms.get(rest * tail, 0) + scale
    return node.graph.sum(terms.items())
