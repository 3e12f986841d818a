"""Text to a checked tree: every name declared or bound, every call of the right size."""

from __future__ import annotations

import re
from dataclasses import replace

from symbolic import sizes
from symbolic.errors import InputError, did_you_mean
from symbolic.reading.grammar import parse
from symbolic.reading.latex import latex_tokens
from symbolic.reading.layout import arrange, clauses
from symbolic.reading.notation import Notation
from symbolic.reading.plain import plain_clauses
from symbolic.reading.tex import scan, too_deep
from symbolic.reading.tree import BUILTINS, CURVATURES, EXTREMES, TRENDS, Formula, Node

# In double quotes TOML turns the start of these commands into a control character.
SWALLOWED = {
    "\t": ("t", "heta|au|imes|ext|ilde|frac|ag|o(?![a-z])"),
    "\n": ("n", r"(u|e|eq|onumber|otag)(?![A-Za-z_0-9])"),
    "\r": ("r", "ho|ight|brack|brace|floor|ceil|vert"),
    "\f": ("f", ""),
    "\b": ("b", ""),
}


def read(text: str, notation: Notation) -> Formula:
    """Read one formula. It is LaTeX where it holds a `$` or a backslash, else plain."""
    # A new row of a long formula may well start with a symbol named u or e.
    text = mend_escapes(text, with_nu="nu" in notation.names and "\\" not in text)
    try:
        if len(text) > sizes.FORMULA_CHARACTERS:
            raise InputError(f"the formula is longer than {sizes.FORMULA_CHARACTERS:,} characters",
                             "Name its parts as entries.")  # fmt: skip
        if "$" in text or "\\" in text:
            parts = [latex_tokens(clause, notation) for clause in clauses(arrange(scan(text)))]
        else:
            parts = plain_clauses(text, notation)
        if not parts or not parts[0]:
            raise InputError("the formula is empty", "Write one.")
        tree, *ranges = (_resolve(parse(tokens, len(text)), notation, 0) for tokens in parts)
        for condition in ranges:
            _check_range(condition)
    except RecursionError:
        raise too_deep(None) from None
    except InputError as error:
        error.formula = error.formula or text
        raise
    return Formula(text, tree, tuple(ranges))


def mend_escapes(text: str, with_nu: bool) -> str:
    for control, (letter, rest) in SWALLOWED.items():
        if control != "\n" or with_nu:
            text = re.sub(f"{control}(?={rest})", r"\\" + letter, text)
    return text


def _check_range(condition: Node) -> None:
    simple = condition.kind == "relation" and condition.text == "=" and condition.args[1].kind == "number"
    if condition.kind not in ("relation", "and", "or") or (condition.text == "=" and not simple):
        raise InputError(
            "what follows the formula is not a range",
            "A range is like 0 <= t <= T. Give a second equation its own claim, and write decimals with a point.",
            position=condition.position,
        )


def _resolve(node: Node, notation: Notation, depth: int) -> Node:
    if depth > 3 * sizes.NESTING:
        raise too_deep(node.position)
    if node.kind == "name":
        return _resolve_name(node, notation)
    _check_arguments(node, notation)
    scopes = [notation] * len(node.args)
    if bound := [variable.text for variable in node.variables]:
        scopes[: 1 + len(bound)] = [notation.with_symbols(bound)] * (1 + len(bound))
    return node.with_args(
        *(_resolve(arg, scope, depth + 1) for arg, scope in zip(node.args, scopes, strict=True))
    )


def _resolve_name(node: Node, notation: Notation) -> Node:
    declared = notation.names.get(node.text)
    if declared and declared.kind in ("function", "indexed"):
        example = f"{node.text}(t)" if declared.kind == "function" else f"{node.text}[i]"
        raise InputError(
            f"{node.text} needs its arguments", f"Write it like {example}.", position=node.position
        )
    if declared:
        return node
    if node.text in ("pi", "e", "oo"):
        return replace(node, kind="constant")
    if notation.open:
        return node
    hint = did_you_mean(node.text, notation.names)
    raise InputError(f"{node.text} is not declared", f"{hint}Declare it under [symbols] or define it under [model].",
                     position=node.position)  # fmt: skip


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
        wanted = f"{least}" if least == most else f"at least {least}" if most > 3 else f"{least} or {most}"
        cause = f"{node.text} takes {wanted} argument{'s' * (most > 1)}, not {len(node.args)}"
        raise InputError(cause if most else f"a prime on {node.text} is ambiguous", "Check the commas.",
                         position=node.position)  # fmt: skip
    variables = node.args[1:2] if node.is_builtin(*TRENDS, *EXTREMES, "diff") else node.variables
    for variable in node.args[1:] if node.is_builtin(*CURVATURES) else variables:
        if variable.kind != "name":
            raise InputError(
                f"{node.text} needs a name here", "Write the variable alone.", position=variable.position
            )
