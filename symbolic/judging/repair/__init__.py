"""Finding the small edit that makes a refuted identity true."""

from symbolic.judging.repair.search import Fault, repaired

__all__ = ["Fault", "repaired"]
