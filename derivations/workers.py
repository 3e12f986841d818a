"""Spreading work over processes, so that one which dies costs only the task that it held."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, Self, TypeVar

from symbolic.errors import InputError
from symbolic.guarding import Failure
from symbolic.stack import with_roomy_stack

T = TypeVar("T")
# Fewer tasks than this would not repay a worker's start. A spawned one must import and derive anew.
FEWEST_TO_FORK = 4
FEWEST_TO_SPAWN = 12


@dataclass(eq=False)
class Task(Generic[T]):
    work: Callable[..., T]
    arguments: tuple[Any, ...]
    kind: str
    outcome: T | Failure | Exception | None = None
    is_done: bool = False


class Workers:
    """Runs each `work(shared, *arguments)`, at most `jobs` at once. With one job, no process is started.

    A forked worker inherits `shared` with all that has been derived so far, and a spawned one gets a pickle.
    A worker keeps to one kind of task, and so reuses the libraries and compilations of its earlier ones.
    """

    def __init__(self, shared: object, jobs: int | None, size: int) -> None:
        """With `jobs=None` every usable core is used, if the number of tasks, `size`, repays that."""
        if jobs is None:
            jobs = usable_cores() if size >= (FEWEST_TO_FORK if _can_fork() else FEWEST_TO_SPAWN) else 1
        if not isinstance(jobs, int) or jobs < 1:
            raise InputError(f"{jobs!r} is not a number of processes", "Give 1 or more.", place="jobs")
        self.shared = shared
        # A pool's own worker may have no children.
        self.jobs = 1 if multiprocessing.current_process().daemon else jobs
        self.waiting: list[Task] = []
        self.workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with _ctrl_c_held():
            for worker in self.workers:
                worker.close()

    def submit(self, work: Callable[..., T], *arguments: Any, kind: str = "") -> Task[T]:
        """Tasks begin in `result` and `tend`, in the order in which they came."""
        self.waiting.append(Task(work, arguments, kind))
        return self.waiting[-1]

    def result(self, task: Task[T]) -> T | Failure:
        """Wait for a task, which goes first if it has not begun. An error of its work is raised here."""
        while not task.is_done:
            if task in self.waiting:
                self.waiting.remove(task)
                if self.jobs == 1:
                    task.outcome, task.is_done = task.work(self.shared, *task.arguments), True
                    break
                self.waiting.insert(0, task)
            self._hand_out(self.jobs)
            self._overtake(task)
            self._collect(timeout=None)
        if isinstance(task.outcome, Exception):
            raise task.outcome
        return task.outcome  # type: ignore[return-value]

    def tend(self) -> None:
        """Keep the workers going while this process does one job's worth of work itself."""
        self._collect(timeout=0)
        self._hand_out(self.jobs - 1)

    def _hand_out(self, most: int) -> None:
        busy = [worker.kind for worker in self.workers if worker.task]
        given = []
        try:
            while self.waiting and len(busy) < most and self.jobs > 1:
                # Each kind gets one worker, and the rest go to the task that is first in line.
                task = min(self.waiting, key=lambda task: task.kind in busy)
                worker = self._idle(task.kind) or self._started(task.kind)
                self.waiting.remove(task)
                worker.task = task
                busy.append(task.kind)
                given.append(worker)
        except OSError:  # The system allows no more processes.
            self.jobs = max(1, len(busy))
        for worker in given:
            if not worker.begin(self.shared):
                self.waiting.append(self._retire(worker))
                self.jobs = 1

    def _overtake(self, task: Task) -> None:
        """A new worker may need seconds to import and compile, so an idle one races it for its first task."""
        busy = [worker for worker in self.workers if worker.task]
        idle = self._idle(task.kind)
        holders = [worker for worker in busy if worker.task is task]
        if idle and len(busy) < self.jobs and len(holders) == 1 and holders[0].is_new:
            idle.task = task
            idle.begin(self.shared)

    def _idle(self, kind: str) -> _Worker | None:
        for worker in self.workers:
            if worker.kind == kind and not worker.task and worker.process.is_alive():
                return worker
        return None

    def _started(self, kind: str) -> _Worker:
        context = multiprocessing.get_context("fork" if _can_fork() else "spawn")
        if context.get_start_method() == "spawn" and os.name == "posix":
            resource_tracker.ensure_running()  # Starting it later would let Ctrl-C through.
        with _ctrl_c_held():
            self.workers.append(_Worker(context, kind, self.shared))
        return self.workers[-1]

    def _collect(self, timeout: float | None) -> None:
        busy = {worker.pipe: worker for worker in self.workers if worker.task}
        ready = wait(busy, timeout) if busy else []
        for worker in (busy[pipe] for pipe in busy if pipe in ready):
            task = worker.task
            assert task
            try:
                outcome = worker.pipe.recv()
                worker.task, worker.is_new = None, False
            except (EOFError, OSError):
                self._retire(worker)
                outcome = Failure(f"its process died, with status {worker.process.exitcode}")
            if not task.is_done:
                task.outcome, task.is_done = outcome, True

    def _retire(self, worker: _Worker) -> Task:
        assert worker.task
        worker.close()
        self.workers.remove(worker)
        return worker.task


class _Worker:
    def __init__(self, context: Any, kind: str, shared: object) -> None:
        self.kind, self.is_new = kind, True
        self.task: Task | None = None
        self.has_shared = context.get_start_method() == "fork"
        self.pipe, theirs = context.Pipe()
        inherited = shared if self.has_shared else None
        self.process = context.Process(target=_serve, args=(theirs, inherited), daemon=True)
        with theirs:
            self.process.start()

    def begin(self, shared: object) -> bool:
        """False if it could not even start, as when spawned from a script with no `__main__` guard."""
        assert self.task
        with suppress(EOFError, OSError):
            if not self.has_shared:
                self.pipe.recv()
                self.pipe.send(shared)
                self.has_shared = True
            self.pipe.send((self.task.work, self.task.arguments))
        return self.has_shared

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _can_fork() -> bool:
    """Another thread might hold a lock for ever in the child. A program that chose a method is obeyed."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and threading.active_count() == 1 and chosen in (None, "fork")


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Ctrl-C waits until the block ends. A worker that starts in it never hears one."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@with_roomy_stack
def _serve(pipe: Connection, shared: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Algebra makes many small objects, and a collection would copy each inherited page.
    gc.set_threshold(100_000, 20, 100)
    gc.freeze()
    with suppress(EOFError, OSError):
        if shared is None:
            pipe.send("started")
            shared = pipe.recv()
        while True:
            work, arguments = pipe.recv()
            try:
                pipe.send(work(shared, *arguments))
            except Exception as error:
                pipe.send(error)


def _end_with_parent() -> None:
    """A parent that is killed has no time to stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
