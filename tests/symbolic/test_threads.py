"""One model serves many threads, which take turns at exact work."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest
import sympy as sp

from symbolic.algebra.charts import Chart
from symbolic.balls import enclose, precision
from symbolic.judging import judge
from symbolic.model import Declaration, Entry, Model
from symbolic.normal.signs import Sign
from symbolic.statement import Claim
from symbolic.timelimit import PATIENCE, attempt, within

CLAIMS = ("Q = D*(exp(k*T) - 1)/k", "Q > D*T", "Q < D*T", "cost > 0")


@pytest.fixture(autouse=True)
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


def in_threads(work, jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(work, jobs))


def fresh_model():
    stock = Entry("I", ("t",), kind="ode", texts={"ode": "diff(I(t), t) = -D - k*I(t)", "given": "I(T) = 0"})
    entries = [stock, Entry("Q", texts={"is": "I(0)"}), Entry("cost", texts={"is": "Q/T"})]
    return Model(map(Declaration, "DkT"), entries, ["k < 1"])


def test_threads_derive_and_judge_as_one_does():
    def work(model, says):
        asked = model.depends_on("cost"), model.domain, model["cost"]
        return asked, judge(Claim.read(model, says), repair=False).as_json()

    shared = fresh_model()
    together = in_threads(lambda says: work(shared, says), CLAIMS)
    assert together == [work(fresh_model(), says) for says in CLAIMS]
    assert [found["verdict"] for _, found in together] == ["proved", "proved", "refuted", "proved"]


def test_each_thread_keeps_its_own_precision():
    def work(bits):
        return {enclose(sp.exp(sp.pi) + sp.log(2), {}, bits).rad().str() for _ in range(100)}

    before, jobs = flint.ctx.prec, [10, 60, 300, 1000]
    assert in_threads(work, jobs) == list(map(work, jobs))
    assert flint.ctx.prec == before


def test_waiting_for_another_thread_is_not_counted():
    limit, taken = 0.05, threading.Event()

    def hold():
        with precision(20):
            taken.set()
            time.sleep(1.5 * PATIENCE * limit)

    def work():
        with precision(200):
            return flint.ctx.prec

    with ThreadPoolExecutor(1) as pool:
        pool.submit(hold)
        taken.wait()
        assert within(limit, work) == 200


def test_an_interruption_leaves_neither_the_turn_taken_nor_the_precision_changed():
    def endless():
        while True:
            with precision(999), precision(20):
                pass

    before = flint.ctx.prec
    assert in_threads(lambda seconds: attempt(seconds, endless), [0.002] * 8) == [None] * 8
    assert flint.ctx.prec == before


def test_an_interrupted_question_leaves_no_answer_behind(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    chart, x = Chart(), sp.Symbol("x", positive=True)
    expr = (x + 1) ** 2 - 1
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("symbolic.algebra.charts.factored", interrupted)
        chart.evident(expr)
    assert chart.evident(expr) == Sign.POSITIVE
