"""Papers and their results are values: immutable, unchanged by pickling, and safe to share."""

import dataclasses
import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest

from derivations import load


@pytest.fixture
def two_lots(paper_of):
    example = 'values = { A = [8, 18] }\nminimize = "TC"\nover = { Q = [1, 10] }'
    return paper_of("A[i] Q[i] i:i", 'TC = "sum(A[i]/Q[i] + Q[i]/2, i, 1, 2)"', example)


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def test_a_used_paper_and_its_results_survive_pickling(decay):
    paper = load(decay('rows = [{ values = { A = 70 } }]\n[[claim]]\nsays = "Q >= D*T"'))
    solution, sweep = paper.solve(), paper.sweep(["A"], [10])
    for value in (paper, paper.example(), solution, sweep):
        copy = pickled(value)
        assert (copy, hash(copy), str(copy)) == (value, hash(value), str(value))
    assert pickled(solution).formula == solution.formula
    assert pickled(sweep).latex() == sweep.latex()
    assert pickled(paper).solve() == solution


def test_nothing_can_be_changed_in_place(two_lots):
    solution, example, row = two_lots.solve(), two_lots.example(), two_lots.sweep(["A"], [10]).rows[0]
    for mapping in (example.values, example.over, solution.point, solution.ranges, row.results):
        with pytest.raises(TypeError):
            mapping["A"] = 1
    for levels in (solution.values["Q"], pickled(solution).values["Q"]):
        with pytest.raises(TypeError):
            levels[0] = 1
    for record in (two_lots, example, solution, row):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(record, dataclasses.fields(record)[0].name, "")


def test_json_is_the_callers_own(two_lots):
    two_lots.solve().as_json()["values"]["Q"].clear()
    assert two_lots.solve().values == {"Q": [4, 6]}


def test_four_threads_get_the_serial_results(decay):
    path, precision = decay(), flint.ctx.prec
    changes = [{"theta": theta} for theta in (0, 0.1, 0.2, 0.5)]
    fresh, interval = load(path), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(lambda values: fresh.solve(values=values), changes))
    finally:
        sys.setswitchinterval(interval)
    serial = load(path)
    assert together == [serial.solve(values=values) for values in changes]
    assert together[0].objective == pytest.approx(math.sqrt(2 * 60 * 1000 * 12))
    assert flint.ctx.prec == precision
