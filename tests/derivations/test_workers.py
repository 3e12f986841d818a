"""Work that is spread over processes."""

import multiprocessing
import operator
import os
import signal
import sys
import threading

import pytest

from derivations import workers as module
from derivations.workers import Workers
from symbolic.errors import InputError

forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def process_id(shared):
    return os.getpid()


def dividing(shared, number):
    if not number:
        os.kill(os.getpid(), signal.SIGKILL)
    return shared / number


def slow_if_first(seen, name):
    if name == "b" and not seen:
        threading.Event().wait(60)
    seen.append(name)
    return seen


def results(workers, work, arguments):
    with workers:
        tasks = [workers.submit(work, *given) for given in arguments]
        return [workers.result(task) for task in tasks]


def test_results_keep_their_order_and_an_error_is_raised_here(start_method):
    assert results(Workers(60, 3, 6), operator.floordiv, zip(range(1, 7))) == [60, 30, 20, 15, 12, 10]
    with pytest.raises(ZeroDivisionError):
        results(Workers(60, 2, 2), operator.floordiv, [(1,), (0,)])
    assert not multiprocessing.active_children()


@forks
@pytest.mark.parametrize(("jobs", "size", "others"), [(1, 9, 0), (2, 9, 2), (None, 3, 0), (None, 9, 3)])
def test_processes_start_only_when_asked_for_and_worth_it(jobs, size, others, monkeypatch):
    monkeypatch.setattr(module, "usable_cores", lambda: 3)
    workers = Workers(0, jobs, size)
    assert (os.getpid() in results(workers, process_id, [()] * size)) == (others == 0)
    assert len(workers.workers) == others


@forks
def test_an_idle_worker_overtakes_one_that_is_slow_to_start():
    assert results(Workers([], 2, 2), slow_if_first, [("a",), ("b",)]) == [["a"], ["a", "b"]]


@forks
def test_a_worker_that_dies_costs_one_task():
    first, lost, lost_too, *rest = results(Workers(6, 2, 5), dividing, zip([1, 0, 0, 2, 3]))
    assert [first, *rest] == [6, 3, 2]
    assert lost.reason == lost_too.reason == "its process died, with status -9"


@forks
def test_the_work_is_done_here_if_no_process_can_start(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert results(Workers(0, 2, 2), process_id, [(), ()]) == [os.getpid()] * 2


def test_a_process_with_threads_never_forks():
    seen = []
    thread = threading.Thread(target=lambda: seen.append(module._can_fork()))
    thread.start()
    thread.join()
    assert seen == [False]


@pytest.mark.parametrize("jobs", [0, -1, 1.5])
def test_a_bad_number_of_jobs_is_refused(jobs):
    with pytest.raises(InputError, match="not a number of processes"):
        Workers(0, jobs, 1)
