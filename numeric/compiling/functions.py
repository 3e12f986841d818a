"""`lambdify`: a SymPy expression as a fast and accurate function of numbers and arrays.

The stages are `graph` (lowering and derivatives), `stable` (rewriting), `running` (arrays, loops and
recomputation) and `native` (machine code).
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from numeric.compiling.calling import Arguments, Layout
from numeric.graph.derivatives import with_derivatives
from numeric.graph.lowering import Lowering
from numeric.graph.program import Program
from numeric.running.evaluator import TOLERATED_LOSS, Evaluator, Options
from numeric.running.kernels import native
from numeric.stable import stabilised
from symbolic.errors import InputError

# These ask for another kind of number than doubles, which is SymPy's business.
OTHER_NUMBERS = ("mpmath", "sympy", "jax", "tensorflow", "torch", "cupy")


def lambdify(
    args: Any,
    expr: Any,
    modules: Any = None,
    printer: Any = None,
    use_imps: bool = True,
    dummify: bool = False,
    cse: Any = False,
    docstring_limit: int | None = 1000,
    *,
    backend: str = "llvm",
    checked: bool = True,
    threads: int | None = None,
) -> Callable[..., Any]:
    """A drop-in for SymPy's `lambdify` on real numbers, accurate even where the formula cancels or is 0/0.

    It also evaluates integrals, sums, implied roots, ODEs and recurrences. Where the expression is undefined
    the result is NaN. What cannot be compiled raises `CannotCompile` here, and not at a call.

    `backend` is "llvm" or "numpy". `checked=False` keeps the stable forms, but not the test of each point for
    cancellation. `threads` limits the cores that large arrays use. Functions may be defined in `modules`;
    SymPy's other options are accepted, and are not needed.
    """
    libraries = list(modules) if isinstance(modules, list | tuple) else [modules]
    if libraries and getattr(libraries[0], "__name__", libraries[0]) in OTHER_NUMBERS:
        return sp.lambdify(args, expr, modules, printer, use_imps, dummify, cse, docstring_limit)
    functions = {
        k: f for library in reversed(libraries) if isinstance(library, Mapping) for k, f in library.items()
    }
    layout = Layout(expr)
    arguments = Arguments(args, layout.leaves)
    lowering = Lowering(arguments.symbols, functions, arguments.tables)
    written = lowering.program(layout.leaves)
    evaluator = Evaluator(stabilised(written), lambda: written, _options(backend, checked, threads))
    return _function(evaluator, arguments, layout)


def lambdify_derivatives(
    args: Any,
    expr: Any,
    variables: Sequence[sp.Symbol],
    order: int = 1,
    *,
    backend: str = "llvm",
    checked: bool = True,
    threads: int | None = None,
) -> Callable[..., Any]:
    """Like `lambdify`, for the list of the value, the gradient and, at order 2, the Hessian's upper rows.

    It compiles far sooner than the output of `sympy.diff` does.
    """
    if order not in (1, 2):
        raise InputError(f"the order is {order!r}", "Give 1 for the gradient, or 2 for the Hessian too.")
    arguments = Arguments(args, [sp.S(expr)])
    lowering = Lowering(arguments.symbols, None, arguments.tables)
    value = lowering.program([sp.S(expr)])

    def differentiated(program: Program) -> Program:
        return with_derivatives(program, variables, order, lowering.number)

    stable = stabilised(value, differentiated)
    evaluator = Evaluator(stable, lambda: differentiated(value), _options(backend, checked, threads))
    return _function(evaluator, arguments, Layout([0] * len(stable.outputs)))


def _options(backend: str, checked: bool, threads: int | None) -> Options:
    if backend not in ("llvm", "numpy"):
        raise InputError(f"{backend!r} is not a back end", 'Use "llvm" or "numpy".')
    if threads is not None and threads < 1:
        raise InputError(f"threads is {threads}", "Give 1 or more, or None for every core.")
    return Options(native() if backend == "llvm" else None, TOLERATED_LOSS if checked else None, threads)


def _function(evaluator: Evaluator, arguments: Arguments, layout: Layout) -> Callable[..., Any]:
    """The result is a `partial`, which adds no Python frame and can be pointed at a builtin later."""
    is_direct = arguments.is_flat and layout.is_flat

    def general(*given: Any, **named: Any) -> Any:
        values, tables = arguments.matched(given, named)
        return layout.rebuilt(evaluator(arguments.as_arrays(values), tables))

    def flat(*values: Any) -> Any:
        return evaluator(arguments.as_arrays(values), {})

    # Where threads race, all take the first: code that is replaced could be freed while it runs.
    scalars: list[Callable[..., Any] | None] = []

    def dispatch(*given: Any, **named: Any) -> Any:
        values, tables = arguments.matched(given, named)
        are_numbers = all(isinstance(value, float | int) for value in values)
        if are_numbers and not scalars:
            as_list, otherwise = (layout.is_list, general) if is_direct else (True, flat)
            scalars.append(evaluator.scalar_function(as_list, otherwise))
        scalar = scalars[0] if are_numbers else None
        if scalar is None:
            return layout.rebuilt(evaluator(arguments.as_arrays(values), tables))
        if not is_direct:
            return layout.rebuilt(scalar(*values))
        function.__setstate__((scalar, (), {}, function.__dict__))  # type: ignore[attr-defined]
        return scalar(*values)

    function = functools.partial(dispatch)
    function.__dict__.update(
        __name__="compiled",
        __doc__=f"A compiled function of {', '.join(arguments.names) or 'no arguments'}.",
        __signature__=arguments.signature,
    )
    return function
