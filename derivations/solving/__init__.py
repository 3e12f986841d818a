"""Evaluating and optimising a model file's examples: one, a table of them, or a sweep."""

from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution

__all__ = ["Scenario", "Solution"]
