"""`lambdify`: a SymPy expression as a function of numbers and arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import sympy as sp
from scipy import integrate, optimize, special

from symbolic.functions import GammaP, Iterate, OdeSolution, Root, inner_first, outermost


def _leaves(tree: Any) -> Iterator[Any]:
    if isinstance(tree, list | tuple | sp.MatrixBase | sp.Tuple):
        for part in tree:
            yield from _leaves(part)
    else:
        yield tree


def _matched(args: Any, values: Any) -> Iterator[Any]:
    if isinstance(args, list | tuple | sp.MatrixBase | sp.Tuple):
        for arg, value in zip(args, values, strict=True):
            yield from _matched(arg, value)
    else:
        yield np.asarray(values, float)


def _root(f: Callable[[float], float], low: float, high: float) -> float:
    reach = high - low if np.isfinite(high) else 1e6
    points = low + reach * np.concatenate([2.0 ** np.arange(-30, -4), np.arange(1, 17) / 16])
    for a, b in zip(points, points[1:], strict=False):
        if f(a) * f(b) <= 0:
            return float(optimize.brentq(f, a, b, xtol=1e-300, rtol=1e-15))
    return np.nan


def _loop(node: Any) -> Callable[..., Any]:
    free = sorted(node.free_symbols, key=sp.default_sort_key)
    if isinstance(node, sp.Integral | sp.Sum):
        body, variable, *ends = outermost(node)
        variables = [variable]
    else:
        body, variables, ends = node.rule.expr, list(node.rule.variables), list(node.args[1:])
    inner, limits = lambdify([variables, free], body), lambdify(free, ends)

    def at(*values: float) -> float:
        def f(*bound: Any) -> Any:
            return inner(bound, values)

        a, b, *rest = limits(*values)
        if isinstance(node, sp.Integral):
            return float(integrate.quad(f, a, b, epsabs=0, epsrel=1e-12)[0])
        if isinstance(node, sp.Sum):
            return float(np.sum(f(np.arange(a, min(b, a + 10_000) + 1))))
        if isinstance(node, Root):
            return _root(f, a, b)
        if isinstance(node, Iterate):
            for k in range(int(a), int(rest[0])):
                b = f(k, b)
            return float(b)
        return float(integrate.solve_ivp(f, (a, rest[0]), [b], "DOP853", rtol=1e-13, atol=1e-14).y[0, -1])

    return np.vectorize(at, otypes=[float])


def lambdify(args: Any, expr: Any, *_: Any, **__: Any) -> Callable[..., Any]:
    """A drop-in for SymPy's `lambdify` that also evaluates integrals, sums and implied roots."""
    args = [args] if isinstance(args, sp.Symbol | str) else list(args)
    flat = [sp.S(leaf) for leaf in _leaves(expr)]
    named = {s.name: s for leaf in flat for s in leaf.free_symbols}
    symbols = [named.get(s, sp.Symbol(s)) if isinstance(s, str) else s for s in _leaves(args)]
    kinds = sp.Integral | sp.Sum | Root | Iterate | OdeSolution
    nodes = inner_first(sp.Tuple(*flat), lambda node: not isinstance(node, kinds))
    loops = {node: sp.Dummy() for node in nodes if isinstance(node, kinds)}
    solvers = [(_loop(node), sorted(node.free_symbols, key=sp.default_sort_key)) for node in loops]
    table = {GammaP.__name__: lambda a, x: np.where(a <= 0, 1.0, special.gammainc(a, x))}
    plain = [leaf.xreplace(loops) for leaf in flat]
    body = sp.lambdify([*symbols, *loops.values()], plain, [table, "scipy"], cse=True, dummify=True)

    def rebuilt(tree: Any, results: Iterator[Any]) -> Any:
        if isinstance(tree, sp.MatrixBase):
            return np.array([rebuilt(row, results) for row in tree.tolist()])
        return (
            type(tree)(rebuilt(t, results) for t in tree) if isinstance(tree, list | tuple) else next(results)
        )

    def function(*given: Any) -> Any:
        values = dict(zip(symbols, _matched(args, given), strict=True))
        shape = np.broadcast_shapes(*(value.shape for value in values.values()))
        with np.errstate(all="ignore"):
            solved = [solve(*(values[s] for s in free)) for solve, free in solvers]
            results = body(*values.values(), *solved)
        return rebuilt(expr, (np.broadcast_to(r, shape) * 1.0 if shape else float(r) for r in results))

    return function
