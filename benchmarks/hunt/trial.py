"""Everything that is done with one seed."""

from __future__ import annotations

import math
import tempfile
import time
import traceback
from pathlib import Path

from benchmarks.hunt.backends import compare_backend, has_compiler
from benchmarks.hunt.case import Case
from benchmarks.hunt.claims import statements
from benchmarks.hunt.forms import compare_forms
from benchmarks.hunt.grammar import Specimen, generator, specimen
from benchmarks.hunt.optima import compare_optimum
from benchmarks.hunt.tally import Tally
from benchmarks.hunt.verdicts import compare_verdict
from symbolic import InputError
from symbolic.timelimit import OutOfTime, within

MODEL_SECONDS = 4.0
CLAIM_SHARE, OPTIMUM_SHARE = 1 / 8, 1 / 4
# The dear comparisons are made on one seed in so many.
EVERY = {"compiled": 1, "python": 2, "c": 6, "optimum": 5}


def examined(seed: int) -> Tally:
    return tried(specimen(seed)).tally


def tried(drawn: Specimen, seconds: float = MODEL_SECONDS) -> Case:
    """`seconds` limits the whole model, and each claim and optimum gets a share of that."""
    start = time.process_time()
    # Windows cannot delete a library that is loaded.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        case = Case(drawn, Path(folder))
        try:
            ending = within(seconds, lambda: _compare(case, seconds))
        except OutOfTime:
            ending = "out of time"
        except Exception:
            ending = "crashed"
            case.compared("crash", False, traceback.format_exc(limit=-6), "".join(case.tables))
    case.tally.models[ending] += 1
    case.tally.seconds = time.process_time() - start
    return case


def _compare(case: Case, seconds: float) -> str:
    """How the model ended. It is refused where stockproof says, as it may, that it cannot derive it."""
    drawn = case.specimen
    try:
        form = case.paper.model[drawn.subject]
        for name in drawn.quantities:
            samples = compare_forms(case, name)
    except InputError:
        return "refused"
    finite = [sample for sample in samples if math.isfinite(sample.reading.value)]
    values = [sample.reading.value for sample in finite]
    for statement in statements(drawn, form, values, generator(drawn.seed, "claims")):
        compare_verdict(case, statement, seconds * CLAIM_SHARE)
    due = [kind for kind, every in EVERY.items() if drawn.seed % every == 0]
    for kind in due:
        if kind == "optimum":
            if finite:
                compare_optimum(case, finite[-1].point, seconds * OPTIMUM_SHARE)
        elif samples and (kind != "c" or has_compiler()):
            compare_backend(case, kind, samples)
    return "compared"
