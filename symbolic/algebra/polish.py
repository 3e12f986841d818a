"""The last touches before a derived formula is shown. The calculus itself is better off without them."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symbolic.algebra.normal import factored
from symbolic.algebra.tidy import weight
from symbolic.nodes import rewritten, tree_size

LARGEST_POLISHED = 1500
LONGEST_FACTORED = 12


def polished(expr: Any) -> Any:
    """Coefficients factored, no bracket of minus signs, and a difference of logarithms as one."""
    return rewritten(expr, _rule) if tree_size(expr) < LARGEST_POLISHED else expr


def _rule(node: Any) -> sp.Expr | None:
    if node.is_Mul:
        return sp.Mul(*_with_log_turned([part for factor in node.args for part in _parts(factor)]))
    return _with_logs_joined(node) if node.is_Add else None


def _parts(factor: sp.Expr) -> list[sp.Expr]:
    if not factor.is_Add:
        return [factor]
    is_plain = not factor.has(sp.Function, sp.Integral, sp.Sum) and factor.is_polynomial()
    if is_plain and 2 < len(factor.args) <= LONGEST_FACTORED and not factor.has(sp.Float):
        constant, factors = factored(factor)
        parts = [constant, *(base**n for base, n in factors)]
        if sum(map(weight, parts)) < weight(factor):
            return parts
    return [sp.S.NegativeOne, -factor] if all(t.as_coeff_Mul()[0] < 0 for t in factor.args) else [factor]


def _with_log_turned(factors: list[sp.Expr]) -> list[sp.Expr]:
    """(t - 1 - m) log(a/b) as (1 + m - t) log(b/a)."""
    ratio = next((f for f in factors if isinstance(f, sp.log) and sp.denom(f.args[0]) != 1), None)
    bracket = next(filter(_is_mostly_negative, factors), None)
    if ratio is None or bracket is None:
        return factors
    turned = list(factors)
    turned[factors.index(ratio)], turned[factors.index(bracket)] = sp.log(1 / ratio.args[0]), -bracket
    return turned


def _is_mostly_negative(expr: sp.Expr) -> bool:
    return expr.is_Add and 2 * sum(t.as_coeff_Mul()[0].is_negative for t in expr.args) > len(expr.args)


def _with_logs_joined(total: sp.Add) -> sp.Expr | None:
    arguments: dict[sp.Expr, list[tuple[sp.Expr, sp.Expr]]] = {}
    for term in total.args:
        logs = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        if len(logs) == 1:
            number, rest = sp.Mul(*(f for f in sp.Mul.make_args(term) if f != logs[0])).as_coeff_Mul()
            argument = logs[0].args[0] ** sp.sign(number)
            arguments.setdefault(sp.Tuple(abs(number), rest), []).append((term, argument))
    joined = {key: found for key, found in arguments.items() if len(found) > 1}
    used = {term for found in joined.values() for term, _ in found}
    new = (sp.Mul(*key, sp.log(sp.Mul(*(a for _, a in found)))) for key, found in joined.items())
    return sp.Add(*new, *(term for term in total.args if term not in used)) if joined else None
