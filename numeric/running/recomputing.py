"""What happens to a point at which a kernel saw cancellation, or no finite answer.

A gradient near an optimum cancels, but it also moves that much with the last bits of its inputs, so more
digits would tell nothing. Only where the error is out of proportion to that is the precise path taken.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from numeric.graph.nodes import LOOPS, walk
from numeric.graph.program import Program
from numeric.running.errors import TOLERATED_EXCESS
from numeric.running.stages import Tables
from symbolic.frozen import cached_property

NUDGE = 2.0**-24
TRIAL_POINTS = 32


class Recomputation:
    def __init__(
        self,
        program: Program,
        written: Callable[[], Program],
        measure: Callable[[np.ndarray, Tables], np.ndarray],
        loss: int,
    ) -> None:
        self._program, self._written, self._measure, self._loss = program, written, measure, loss

    @cached_property
    def _precise(self) -> Callable[..., list[float]]:
        from numeric.running.precise import Precise  # Late, for start-up time.

        return Precise(self._written())

    @cached_property
    def _may_count(self) -> np.ndarray:
        """The inputs for which a whole number may be just that: they choose a case, or end a sum."""
        discrete = 0
        for node in walk(self._program.outputs):
            if node.op in ("select", "floor", "gammap", "gammaq"):
                discrete |= node.args[0].inputs
            elif node.op in ("lookup", "call", "pow") or node.op in LOOPS:
                discrete |= node.inputs
        return np.array([bool(node.inputs & discrete) for node in self._program.inputs], bool)[:, None]

    def mended(
        self, points: np.ndarray, results: np.ndarray, sizes: np.ndarray, tables: Tables
    ) -> np.ndarray:
        """Each argument has a column for each point."""
        with np.errstate(all="ignore"):
            broken = ~np.isfinite(results)
            lossy = self._unstable(points, results, sizes, tables) if self._loss else np.zeros_like(broken)
        usable = np.isfinite(points).all(axis=0)
        known: dict[bytes, list[float]] = {}

        def mend(columns: np.ndarray) -> None:
            for column in columns:
                point, wanted = points[:, column], np.flatnonzero(broken[:, column] | lossy[:, column])
                if (key := point.tobytes()) not in known:
                    known[key] = self._precise(point.tolist(), wanted, tables)
                results[wanted, column] = np.where(np.isnan(known[key]), results[wanted, column], known[key])

        mend(np.flatnonzero(usable & lossy.any(axis=0)))
        # Thousands of points may lie where the function really overflows, so a sample is tried first.
        rest = np.flatnonzero(usable & broken.any(axis=0) & ~lossy.any(axis=0))
        trial = rest[:: max(1, len(rest) // TRIAL_POINTS)]
        mend(trial)
        if (np.isfinite(results[:, trial]) & broken[:, trial]).any():
            mend(rest)
        elif rest.size:
            mend(rest[(points[:, rest] == 0).sum(axis=0) > (points[:, trial] == 0).sum(axis=0).max()])
        return results

    def _unstable(
        self, points: np.ndarray, results: np.ndarray, sizes: np.ndarray, tables: Tables
    ) -> np.ndarray:
        """Where the error is far above the change that rounding the inputs would make."""
        suspect = sizes > self._loss * abs(results)
        count = len(points)
        # One nudge of all inputs clears most points. Nudging each alone then settles the rest.
        for directions in (np.cos(np.arange(count) * 2.4)[:, None], np.eye(count)):
            columns = np.flatnonzero(suspect.any(axis=0))
            step = max(1, 2**18 // max(1, directions.size))
            for chunk in (columns[start : start + step] for start in range(0, len(columns), step)):
                chosen = points[:, chunk]
                movable = np.where(self._may_count & (chosen == np.floor(chosen)), 0.0, chosen * NUDGE)
                # A nudge may cross a join that rounding never would, so the calmer side counts.
                moved = chosen[:, None] + np.hstack([directions, -directions])[:, :, None] * movable[:, None]
                nearby = self._measure(moved.reshape(count, -1), tables)
                changes = abs(nearby.reshape(len(results), 2, -1, len(chunk)) - results[:, None, None, chunk])
                change = np.nansum(np.fmin(changes[:, 0], changes[:, 1]), axis=1) / NUDGE
                suspect[:, chunk] &= sizes[:, chunk] > TOLERATED_EXCESS * change
        return suspect
