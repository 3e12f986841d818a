"""Compiled functions, and exported Python and C, against the definitions."""

from __future__ import annotations

import ctypes
import math
import runpy
import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp

from benchmarks.hunt.case import Case
from benchmarks.hunt.closed import ClosedForm
from benchmarks.hunt.forms import Sample
from benchmarks.hunt.points import written
from benchmarks.hunt.tally import OUT_OF_REACH
from numeric import CannotCompile, lambdify
from symbolic import InputError
from symbolic.balls.evaluator import OutOfWork

Function = Callable[..., float]


def has_compiler() -> bool:
    return any(map(shutil.which, ("cc", "gcc", "clang")))


def compare_backend(case: Case, kind: str, samples: Sequence[Sample]) -> None:
    """`kind` is compiled, python or c."""
    model, name = case.paper.model, case.specimen.subject
    form = model[name]
    arguments = [symbol for symbol in case.specimen.symbols if model[symbol] in form.free_symbols]
    try:
        function = BUILDERS[kind](case, arguments)
    except (CannotCompile, InputError):
        case.tally.count(kind, OUT_OF_REACH)
        return
    for sample in samples:
        if math.isnan(sample.reading.value) and not _shows_absence(sample.form, is_export=kind != "compiled"):
            continue
        with np.errstate(all="ignore"):
            value = float(function(*(float(sample.point[symbol]) for symbol in arguments)))
        reading = sample.reading
        # Code need not tell a value that is infinite from one that does not exist.
        agrees = reading.matches(value) if math.isfinite(reading.value) else not math.isfinite(value)
        if not agrees and kind == "c" and math.isnan(value) and _has_endless_sum(form):
            case.tally.count(kind, OUT_OF_REACH)  # A limit that docs/export.md states.
        else:
            case.compared(kind, agrees, f"at {written(sample.point)}, {name} is {reading}, not {value!r}")


def _shows_absence(form: ClosedForm, is_export: bool) -> bool:
    """Whether code can tell that there is no value. It takes limits at 0/0, and only exports hold guards."""
    if form.guards_hold:
        with suppress(OutOfWork):
            return math.isnan(form.value)
    arguments = form.derived.value.free_symbols
    failing = (guard for guard, truth in form.guards.items() if truth is False)
    return is_export and any(guard.free_symbols <= arguments and not guard.has(sp.Ne) for guard in failing)


def _has_endless_sum(form: sp.Expr) -> bool:
    return any(high is sp.oo for total in form.atoms(sp.Sum) for _, _, high in total.limits)


def _compiled(case: Case, arguments: list[str]) -> Function:
    model = case.paper.model
    function: Function = lambdify([model[name] for name in arguments], model[case.specimen.subject])
    return function


def _python(case: Case, arguments: list[str]) -> Function:
    (path,) = case.paper.export(case.specimen.subject, "python", case.folder / "exported.py")
    function: Function = runpy.run_path(str(path))[case.specimen.subject]
    return function


def _c(case: Case, arguments: list[str]) -> Function:
    *_, library = case.paper.export(case.specimen.subject, "c", case.folder / "exported.c", shared=True)
    function = ctypes.CDLL(str(library))[f"exported_{case.specimen.subject}"]
    function.argtypes, function.restype = [ctypes.c_double] * len(arguments), ctypes.c_double
    return function


BUILDERS = {"compiled": _compiled, "python": _python, "c": _c}
