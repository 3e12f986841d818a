"""Seeds shared among worker processes. A worker that dies or hangs costs one seed, and is replaced."""

from __future__ import annotations

import multiprocessing
import time
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait

from benchmarks.hunt.grammar import specimen
from benchmarks.hunt.tally import Disagreement, Tally

# A model's own time limit cannot stop machine code, so the clock is watched from outside too.
HANG_SECONDS = 180.0
# Machine code is never unloaded, so a worker's memory only grows.
SEEDS_FOR_A_WORKER = 400

Work = Callable[[int], Tally]


class Worker:
    def __init__(self, work: Work) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, theirs), daemon=True)
        self.process.start()
        theirs.close()
        self.seed, self.served, self.deadline = 0, 0, 0.0

    def give(self, seed: int) -> None:
        self.seed, self.served, self.deadline = seed, self.served + 1, time.monotonic() + HANG_SECONDS
        self.pipe.send(seed)

    def result(self) -> Tally:
        """To be asked once the pipe is ready or the deadline has passed."""
        if not self.pipe.poll():
            return self._lost(f"no answer came in {HANG_SECONDS:g} s, and the time limit did not stop it")
        try:
            tally: Tally = self.pipe.recv()
        except (EOFError, ConnectionError):
            self.process.join()
            return self._lost(f"the process died with status {self.process.exitcode}")
        return tally

    @property
    def is_spent(self) -> bool:
        return self.served >= SEEDS_FOR_A_WORKER or not self.process.is_alive()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()

    def _lost(self, why: str) -> Tally:
        self.stop()
        tally = Tally()
        tally.models["crashed"] += 1
        tally.disagree(Disagreement(self.seed, "crash", why, specimen(self.seed).text))
        return tally


def _serve(work: Work, pipe: Connection) -> None:
    try:
        while True:
            pipe.send(work(pipe.recv()))
    except (EOFError, BrokenPipeError, KeyboardInterrupt):
        return


def results(work: Work, seeds: Iterable[int], jobs: int) -> Iterator[tuple[int, Tally]]:
    """Each seed with its tally, as they come."""
    waiting = iter(seeds)
    busy: list[Worker] = []

    def employ(worker: Worker | None) -> None:
        seed = next(waiting, None)
        if worker and (seed is None or worker.is_spent):
            worker.stop()
            worker = None
        if seed is not None:
            busy.append(worker or Worker(work))
            busy[-1].give(seed)

    try:
        for _ in range(jobs):
            employ(None)
        while busy:
            soonest = min(worker.deadline for worker in busy)
            ready = wait([worker.pipe for worker in busy], max(0.0, soonest - time.monotonic()))
            for worker in [w for w in busy if w.pipe in ready or w.deadline <= time.monotonic()]:
                yield worker.seed, worker.result()
                busy.remove(worker)
                employ(worker)
    finally:
        for worker in busy:
            worker.stop()
