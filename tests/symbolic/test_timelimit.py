import _thread
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest

from symbolic.timelimit import OutOfTime, attempt, cpu_clock, noting_time_outs, within

AMPLE = 60


def forever():
    while True:
        time.sleep(0.001)


def test_a_result_or_an_error_passes_through():
    assert within(AMPLE, lambda: 7) == within(float("inf"), lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        within(AMPLE, lambda: 1 / 0)


@pytest.mark.parametrize("seconds", [0.01, 0, -1, -2.5])
def test_endless_work_is_stopped(seconds):
    with pytest.raises(OutOfTime):
        within(seconds, forever)


def test_work_that_swallows_one_interruption_is_still_stopped():
    def stubborn():
        try:
            forever()
        except BaseException:
            forever()

    with pytest.raises(OutOfTime):
        within(0.05, stubborn)


def test_time_without_the_processor_does_not_count():
    assert within(1, lambda: time.sleep(1.2) or "done") == "done"


def test_busy_work_is_stopped_by_its_cpu_time():
    start = time.process_time()

    def busy():
        while time.process_time() - start < 1:
            pass

    with pytest.raises(OutOfTime):
        within(0.2, busy)


def test_limits_nest():
    assert within(AMPLE, lambda: attempt(0.01, forever) or "went on") == "went on"
    with pytest.raises(OutOfTime, match="0.05 s"):
        within(0.05, lambda: attempt(AMPLE, forever))


def test_each_thread_has_its_own_limit():
    jobs = [(0.02, forever), (AMPLE, lambda: time.sleep(0.2) or "done")] * 3
    with ThreadPoolExecutor(len(jobs)) as pool:
        assert list(pool.map(lambda job: attempt(*job), jobs)) == [None, "done"] * 3


def test_work_that_ends_at_its_limit_leaves_no_interruption_or_thread_behind():
    before = set(threading.enumerate())
    outcomes = {attempt(0.0001, lambda i=i: time.sleep(i % 20 * 1e-4) or "done") for i in range(300)}
    time.sleep(0.3)  # A stray interruption would land here.
    for watchdog in set(threading.enumerate()) - before:
        watchdog.join(AMPLE)
    assert outcomes <= {None, "done"}
    assert set(threading.enumerate()) <= before


def test_ctrl_c_is_not_taken_for_a_failure():
    def interrupted():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        attempt(AMPLE, interrupted)


@pytest.mark.skipif(cpu_clock() is time.process_time, reason="this system has no clock for one thread")
def test_a_busy_neighbour_does_not_count(monkeypatch):
    monkeypatch.setattr("symbolic.timelimit.PATIENCE", 1000)  # So that a loaded machine cannot end the wait.
    stop = time.process_time() + 0.5

    def busy():
        while time.process_time() < stop:
            pass

    with ThreadPoolExecutor(1) as pool:
        assert within(0.45, lambda: pool.submit(busy).result() or "done") == "done"


def test_a_limit_holds_where_no_thread_can_be_started(monkeypatch):
    def refuse(*arguments):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    monkeypatch.setattr(_thread, "start_new_thread", refuse)
    assert within(AMPLE, lambda: attempt(0.005, forever) or "went on") == "went on"
    with pytest.raises(OutOfTime, match="0.01 s"):
        within(0.01, lambda: attempt(AMPLE, forever))


@pytest.mark.parametrize("fate", ["converted", "swallowed"])
def test_an_interruption_that_compiled_code_mishandles_is_still_a_time_out(fate):
    def work():
        flint.ctx.prec = 999
        try:
            forever()
        except BaseException as stop:
            if fate == "converted":
                raise SystemError("returned a result with an exception set") from stop
        return "half a result"

    before = flint.ctx.prec
    with pytest.raises(OutOfTime):
        within(0.01, lambda: attempt(AMPLE, work))
    assert flint.ctx.prec == before


def test_ctrl_c_inside_compiled_code_still_stops():
    def interrupted():
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    with pytest.raises(KeyboardInterrupt):
        attempt(AMPLE, interrupted)


def test_an_interruption_in_a_finaliser_is_not_reported(monkeypatch):
    class Slow:
        def __del__(self):
            forever()

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", reported.append)
    assert attempt(0.01, lambda: bool(Slow())) is None
    assert reported == []


def test_a_time_out_that_is_passed_over_is_noted():
    with noting_time_outs() as ran_out:
        assert within(AMPLE, lambda: attempt(0.01, forever) or "went on") == "went on"
    assert ran_out == [0.01]
