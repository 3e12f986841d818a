"""Large arrays, a block at a time, so that no temporary is larger than a block."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

POINTS_PER_THREAD = 1 << 17
COPIED_VALUES = 1 << 16
Block = tuple[tuple[Any, ...], int, int]


def blocks(shape: tuple[int, ...], limit: int) -> Iterator[Block]:
    """An index for each block, and the span that it covers in a flat array of that shape."""
    axis = next(k for k in range(len(shape)) if math.prod(shape[k + 1 :]) <= limit)
    inner, length, start = math.prod(shape[axis + 1 :]), shape[axis], 0
    for outer in np.ndindex(*shape[:axis]):
        pieces = -(-length // (limit // inner))
        for i in range(pieces):
            low, high = length * i // pieces, length * (i + 1) // pieces
            yield (*outer, slice(low, high)), start, start + (high - low) * inner
            start += (high - low) * inner


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_blocks(
    kernel: Any, values: Sequence[np.ndarray], outputs: Sequence[np.ndarray], threads: int | None
) -> np.ndarray:
    """Fill the outputs, and return the flat places of the points that the kernel flagged."""
    shape, count = outputs[0].shape, outputs[0].size
    direct: dict[int, np.ndarray] = {}
    single: dict[int, np.ndarray] = {}
    copied: dict[int, np.ndarray] = {}
    for i, value in enumerate([*values, *outputs]):
        if value.size == 1:
            single[i] = value.astype(float).reshape(1)
        elif value.size == count and value.dtype == float and value.flags.c_contiguous:
            direct[i] = value.reshape(-1)
        else:
            copied[i] = np.broadcast_to(value, shape)
    # Copies should still be in the cache when the kernel reads them.
    limit = min(kernel.block, max(8192, COPIED_VALUES // len(copied))) if copied else kernel.block
    work = list(blocks(shape, limit))

    def run(share: Sequence[Block]) -> list[np.ndarray]:
        buffers, flags = {i: np.empty(limit) for i in copied}, np.empty(limit, bool)
        flagged = []
        for index, start, stop in share:
            arrays = single | {i: array[start:stop] for i, array in direct.items()}
            for i, source in copied.items():
                arrays[i], part = buffers[i][: stop - start], source[index]
                arrays[i].reshape(part.shape)[...] = part
            kernel.on_arrays([arrays[i] for i in range(len(arrays))], flags[: stop - start])
            flagged.append(start + np.flatnonzero(flags[: stop - start]))
        return flagged

    workers = min(threads or usable_cores(), count // POINTS_PER_THREAD)
    if workers < 2:
        return np.concatenate(run(work))
    shares = [work[len(work) * i // workers : len(work) * (i + 1) // workers] for i in range(workers)]
    with ThreadPoolExecutor(workers) as pool:
        return np.concatenate([part for parts in pool.map(run, shares) for part in parts])
