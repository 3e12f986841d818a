"""Compiled evaluators beside their peers: time, error, compilation, scalar calls and memory.

Run `python benchmarks/compiling.py [POINTS]`. The peers are in the `benchmark` extra; a missing one is left
out. Everything runs on one core, with every argument an array, and each time is the best of several turns.
"""

from __future__ import annotations

import os
import sys

# These are read on import.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", JAX_ENABLE_X64="1", JAX_PLATFORMS="cpu")
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import math  # noqa: E402
import time  # noqa: E402
import timeit  # noqa: E402
import tracemalloc  # noqa: E402
from collections.abc import Callable  # noqa: E402
from typing import Any  # noqa: E402

import mpmath  # noqa: E402
import numpy as np  # noqa: E402
import sympy as sp  # noqa: E402

from derivations import load  # noqa: E402
from numeric import lambdify  # noqa: E402

TURNS = 7
RATES = (0.2, 1e-7, 0.0)
VENDOR_BUYER = {
    "P": 19200, "D": 1000, "A": 60, "C": 600, "H_v": 6, "H_b": 12, "V_1": 2, "V_2": 2.5, "L_1": 16 / 365,
    "L_2": 5 / 365, "theta": 0.2, "C_v": 50, "C_b": 100, "vehicle": 1, "n": 3, "T_v": 0.27,
}  # fmt: skip
OTHER = {
    "A": 60,
    "D": 1000,
    "h": 12,
    "c": 100,
    "s": 30,
    "theta": 0.2,
    "delta": 2,
    "r": 0.1,
    "t": 0.2,
    "T": 0.9,
}
OURS, SYMPY = "stockproof", "SymPy lambdify, cse"
Function = Callable[..., Any]


def by_stockproof(symbols: list, exprs: list) -> Function:
    return lambdify(symbols, exprs, threads=1)


def by_sympy(symbols: list, exprs: list) -> Function:
    return sp.lambdify(symbols, exprs, ["scipy", "numpy"], cse=True)


def by_numba(symbols: list, exprs: list) -> Function:
    """One fused loop around SymPy's scalar function, which is the quickest way to use numba."""
    import numba

    scalar = numba.njit(
        sp.lambdify(symbols, tuple(exprs), "math", cse=True), error_model="numpy", inline="always"
    )
    names = [f"x{i}" for i in range(len(symbols))]
    source = f"def loop({', '.join(names)}, out):\n for i in range(len(x0)):\n"
    source += f"  y = scalar({', '.join(f'{name}[i]' for name in names)})\n"
    source += "".join(f"  out[{k}, i] = y[{k}]\n" for k in range(len(exprs))) + " return out"
    scope = {"scalar": scalar}
    exec(source, scope)
    loop = numba.njit(scope["loop"], error_model="numpy")
    return lambda *arrays: loop(*arrays, np.empty((len(exprs), len(arrays[0]))))


def by_jax(symbols: list, exprs: list) -> Function:
    import jax

    compiled = jax.jit(sp.lambdify(symbols, exprs, "jax", cse=True))

    def function(*arrays: Any) -> Any:
        return jax.block_until_ready(compiled(*arrays))

    function.prepare = lambda arrays: [jax.device_put(array) for array in arrays]  # type: ignore[attr-defined]
    return function


def by_symengine(symbols: list, exprs: list) -> Function:
    import symengine

    compiled = symengine.Lambdify(symbols, exprs, backend="llvm", cse=True)

    def function(table: Any) -> Any:
        return compiled(table).T

    function.prepare = lambda arrays: [np.stack(arrays, axis=1)]  # type: ignore[attr-defined]
    return function


ENGINES = {OURS: by_stockproof, SYMPY: by_sympy, "numba": by_numba, "JAX": by_jax, "SymEngine": by_symengine}


def prepared(function: Function, arrays: list) -> list:
    """A peer gets the data in the layout that it likes, outside the timing."""
    return getattr(function, "prepare", list)(arrays)


def spread(symbols: list, values: dict, points: int) -> list:
    random = np.random.default_rng(0)
    return [values[symbol.name] * random.uniform(0.5, 1.5, points) for symbol in symbols]


def best_times(calls: dict[str, Callable[[], Any]], points: int) -> dict[str, float]:
    """Nanoseconds a point. The turns alternate, so that a busy moment hurts all alike."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(TURNS):
        for name, call in calls.items():
            best[name] = min(
                best[name], timeit.timeit(call, number=1, timer=time.process_time) / points * 1e9
            )
    return best


def errors(function: Function, symbols: list, exprs: list, values: dict) -> list[str]:
    """The worst relative error at each rate, against 120 digits."""
    points = [[float((values | {"theta": rate})[symbol.name]) for symbol in symbols] for rate in RATES]
    exact = sp.lambdify(symbols, exprs, "mpmath", cse=True)
    with mpmath.workdps(120):
        wanted = np.array([exact(*(mpmath.mpf(x or "1e-30") for x in point)) for point in points], float).T
    with np.errstate(all="ignore"):
        found = np.array(function(*prepared(function, list(np.array(points).T.copy()))))
        return [f"{error:.0e}" for error in abs(found / wanted - 1).max(axis=0)]


def compare(title: str, exprs: list, values: dict, points: int, engines: list[str]) -> None:
    symbols = sorted(sp.Tuple(*exprs).free_symbols, key=str)
    arrays = spread(symbols, values, points)
    calls, notes = {}, {}
    for name in engines:
        try:
            start = time.process_time()
            function = ENGINES[name](symbols, exprs)
            built = time.process_time() - start
            data = prepared(function, arrays)
            first = timeit.timeit(lambda f=function, d=data: f(*d), number=1, timer=time.process_time)
        except ImportError:
            continue
        calls[name] = lambda f=function, d=data: f(*d)
        notes[name] = [f"{built + first:.2f}", *errors(function, symbols, exprs, values)]
    target = np.empty(points)
    calls["copying the inputs"] = lambda: [np.copyto(target, array) for array in arrays]
    times = best_times(calls, points)
    for name, taken in times.items():
        cells = [title, name, f"{taken:.1f}", f"{taken / times[OURS]:.1f}", *notes.get(name, [""] * 4)]
        print(f"| {' | '.join(cells)} |", flush=True)


def other_costs() -> dict[str, Any]:
    A, D, h, c, s, theta, delta, r, t, T = sp.symbols(list(OTHER), positive=True)
    lot = D * (sp.exp(theta * t) - 1) / theta
    held = (lot - D * t) / theta
    waited = D * (delta * (T - t) - sp.log(1 + delta * (T - t))) / delta**2
    worth = D / theta * ((sp.exp(theta * T) - sp.exp(-r * T)) / (theta + r) - (1 - sp.exp(-r * T)) / r)
    low, high = ((delta + theta * x) / sp.sqrt(2 * theta) for x in (t, T))
    return {
        "constant decay": (A + h * held + c * (lot - D * t)) / t,
        "partial backlog": (A + h * held + c * lot + s * waited) / T,
        "discounting": (A + h * worth) / (1 - sp.exp(-r * T)),
        "linear decay": D * sp.sqrt(sp.pi / 2 / theta) * sp.exp(-(low**2)) * (sp.erfi(high) - sp.erfi(low)),
    }


def calls_and_memory(cost: Any, points: int) -> None:
    symbols = sorted(cost.free_symbols, key=str)
    point = [float(VENDOR_BUYER[symbol.name]) for symbol in symbols]
    ours = lambdify(symbols, cost)
    functions = {OURS: ours, "SymPy, math": sp.lambdify(symbols, cost, "math", cse=True)}
    print("\n| vendor-buyer cost | measured |\n|---|---|")
    for name, function in functions.items():
        taken = min(timeit.repeat(lambda f=function: f(*point), number=5000, repeat=TURNS)) / 5000
        print(f"| scalar call, {name} | {taken * 1e9:.0f} ns |")
    varying = [symbol.name in ("n", "T_v") for symbol in symbols]
    for count in (points, 10 * points):
        arrays = [
            np.linspace(x, 2 * x, count) if moves else x for x, moves in zip(point, varying, strict=True)
        ]
        taken = best_times({OURS: lambda arrays=arrays: ours(*arrays)}, count)[OURS]
        tracemalloc.start()
        result = ours(*arrays)
        extra = tracemalloc.get_traced_memory()[1] - result.nbytes
        tracemalloc.stop()
        print(f"| {count:,} points, two arrays | {taken:.1f} ns a point; {extra / 1e6:.2f} MB extra |")


def main() -> None:
    points = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    model = load("vendor-buyer").model
    cost = model["TC"]
    rates = " | ".join(f"error, theta {rate:g}" for rate in RATES)
    print(f"| function | engine | ns a point | times ours | build and first call, s | {rates} |")
    print("|---" * 8 + "|")
    compare("vendor-buyer cost", [cost], VENDOR_BUYER, points, list(ENGINES))
    gradient = [cost.diff(model[name]) for name in ("n", "T_v")]
    compare("with its gradient", [cost, *gradient], VENDOR_BUYER, points, list(ENGINES))
    for title, expr in other_costs().items():
        compare(title, [expr], OTHER, points, [OURS, SYMPY])
    calls_and_memory(cost, points)


if __name__ == "__main__":
    main()
