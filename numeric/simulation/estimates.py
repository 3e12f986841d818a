"""A mean and its confidence interval."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    mean: float
    low: float
    high: float
    confidence: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


def from_batches(means: Sequence[float], confidence: float) -> Estimate:
    """Student's interval, for batches so long that their means are nearly independent and normal."""
    from scipy.special import stdtrit  # Late, for start-up time.

    mean, error = statistics.fmean(means), statistics.stdev(means) / math.sqrt(len(means))
    reach = float(stdtrit(len(means) - 1, (1 + confidence) / 2)) * error
    return Estimate(mean, mean - reach, mean + reach, confidence)
