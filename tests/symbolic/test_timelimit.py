import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from symbolic.timelimit import OutOfTime, attempt, within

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
