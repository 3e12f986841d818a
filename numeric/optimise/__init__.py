"""Minimising a formula over real and integer decisions: a compiled search, then a proof."""

from numeric.optimise.minimising import NoOptimum, Optimum, minimise
from numeric.optimise.problem import Decision, Problem
from numeric.optimise.search import Found, Outcome, Search

__all__ = ["Decision", "Found", "NoOptimum", "Optimum", "Outcome", "Problem", "Search", "minimise"]
