"""Part 1's formulas as functions of arrays, read from the model file at an example's values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from derivations.solving.scenario import Scenario
from numeric import lambdify
from symbolic.model import Declaration, Model
from symbolic.nodes import ordered_symbols, substitute

Function = Callable[..., np.ndarray]


def compiled(
    scenario: Scenario,
    text: str,
    variables: Sequence[str],
    given: Mapping[str, Function] | None = None,
    values: Mapping[str, float] | None = None,
) -> Function:
    """A formula as a function of some symbols.

    `given` holds functions of one argument to use in place of the model's own, with `name'1` for a
    derivative. That spares working an integral out again at each of a million points.
    """
    given = given or {}
    model = _leaving_open(scenario.model, [name for name in given if "'" not in name])
    expr = model.expression(text).value
    calls = sorted(expr.atoms(AppliedUndef), key=sp.default_sort_key)
    if unknown := [call.func.__name__ for call in calls if call.func.__name__ not in given]:
        remedy = "Use an example that defines order, h, penalty and demand, or give them as options."
        raise scenario.error(f"the function {unknown[0]} is left unspecified", remedy)
    symbols, results = [model[name] for name in variables], [sp.Dummy(real=True) for _ in calls]
    outer, inner = expr.xreplace(dict(zip(calls, results, strict=True))), [call.args[0] for call in calls]
    known = {model[name]: sp.Rational(value) for name, value in (values or {}).items()}
    inputs = [s for s in ordered_symbols(expr) if s not in symbols and s not in known]
    known |= scenario.inputs(*inputs)
    whole = lambdify([*symbols, *results], substitute(outer, known))
    arguments = [lambdify(symbols, substitute(argument, known)) for argument in inner]

    def function(*points: np.ndarray) -> np.ndarray:
        shape = np.broadcast_shapes(*map(np.shape, points))
        called = (given[call.func.__name__](at(*points)) for call, at in zip(calls, arguments, strict=True))
        return np.array(np.broadcast_to(whole(*points, *called), shape), dtype=float)

    return function


def _leaving_open(model: Model, names: Sequence[str]) -> Model:
    return model.variant(
        [Declaration(name, ("z",), domain="real") for name in names if name in model.entries]
    )
