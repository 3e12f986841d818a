"""A parsed tree checked: every name is declared or bound, and every call is of the right size."""

from __future__ import annotations

from dataclasses import replace

from symbolic import sizes
from symbolic.errors import did_you_mean
from symbolic.reading.atoms import too_deep
from symbolic.reading.notation import Notation
from symbolic.reading.tree import BUILTINS, CURVATURES, EXTREMES, TRENDS, Node

CONSTANTS = {"pi": "pi", "e": "e", "oo": "oo", "inf": "oo", "infinity": "oo"}
USAGES = {
    **dict.fromkeys((*CURVATURES, *TRENDS, *EXTREMES, "diff"), "f, x"),
    **dict.fromkeys(("limit", "subs"), "f, x, a"),
    **dict.fromkeys(("integral", "sum"), "f, x, a, b"),
}


def resolved(node: Node, notation: Notation, depth: int = 0) -> Node:
    if depth > 3 * sizes.NESTING:
        raise too_deep(node.position)
    if node.kind == "name":
        return _resolve_name(node, notation)
    _check_arguments(node, notation)
    if node.is_builtin("sum"):
        _refuse_false_index(node, notation)
    scopes = [notation] * len(node.args)
    if bound := [variable.text for variable in node.variables]:
        scopes[: 1 + len(bound)] = [notation.with_symbols(bound)] * (1 + len(bound))
    return node.with_args(
        *(resolved(arg, scope, depth + 1) for arg, scope in zip(node.args, scopes, strict=True))
    )


def _refuse_false_index(total: Node, notation: Notation) -> None:
    """A symbol named x_k is one number, but under a sum over k it looks like one for each term."""
    body, index = total.args[0], total.args[1].text
    if not notation.open and any(node.kind == "name" and node.text == index for node in body.walk()):
        return
    for node in body.walk():
        if node.kind == "name" and index in node.text.split("_")[1:]:
            stem = node.text.split("_")[0]
            raise node.error(
                f"{node.text} is one symbol, which does not change with {index}",
                f'For a family, declare "{stem}[{index}]" in a model file. Otherwise rename the index.',
            )


def _resolve_name(node: Node, notation: Notation) -> Node:
    declared = notation.names.get(node.text)
    if declared and declared.kind in ("function", "indexed"):
        example = f"{node.text}(t)" if declared.kind == "function" else f"{node.text}[i]"
        raise node.error(f"{node.text} needs its arguments", f"Write it like {example}.")
    if declared:
        return node
    if node.text in CONSTANTS:
        return replace(node, kind="constant", text=CONSTANTS[node.text])
    if notation.open:
        return node
    remedy = (
        did_you_mean(node.text, notation.names) + "Declare it under [symbols] or define it under [model]."
    )
    raise node.error(f"{node.text} is not declared", remedy)


def _check_arguments(node: Node, notation: Notation) -> None:
    if node.kind == "builtin":
        least, most = BUILTINS.get(node.text, (2, 2))
    elif node.kind in ("call", "index"):
        least = most = notation.names[node.text].arity
    elif node.kind == "prime":
        least = most = 2 if notation.names[node.text].arity == 1 else 0
    else:
        return
    if not least <= len(node.args) <= most:
        if not most:
            raise node.error(f"a prime on {node.text} is ambiguous", "Use diff.")
        cause = f"{node.text} takes {_arguments(least, most)}, not {len(node.args)}"
        usage = USAGES.get(node.text) if node.kind == "builtin" else None
        remedy = f"Write it like {node.text}({usage})." if usage else "Check the commas."
        raise node.error(cause, remedy)
    variables = node.variables
    if node.is_builtin(*CURVATURES):
        variables = node.args[1:]
    elif node.is_builtin(*TRENDS, *EXTREMES, "diff"):
        variables = node.args[1:2]
    for variable in variables:
        if variable.kind != "name":
            raise variable.error(
                f"{node.text} needs a name here", "Write each variable alone, with no brackets."
            )


def _arguments(least: int, most: int) -> str:
    if least == most:
        return "1 argument" if most == 1 else f"{most} arguments"
    return f"at least {least} arguments" if most > 3 else f"{least} or {most} arguments"
