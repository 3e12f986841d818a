"""The second evaluator: a formula's tree, taken literally. It shares only the reader with the engine."""

from symbolic.literal.checker import Checker, Finding, Outcome, Point
from symbolic.literal.definitions import Definition, Definitions
from symbolic.literal.numbers import PRECISE, QUICK, WARY, NoValue, Number, OutOfReach, Undefined

__all__ = [
    "PRECISE",
    "QUICK",
    "WARY",
    "Checker",
    "Definition",
    "Definitions",
    "Finding",
    "NoValue",
    "Number",
    "OutOfReach",
    "Outcome",
    "Point",
    "Undefined",
]
