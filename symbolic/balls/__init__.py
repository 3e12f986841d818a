"""Rigorous evaluation in ball arithmetic. A ball that is not finite means "unknown or undefined"."""

from symbolic.balls.evaluator import BallFunction, ball
from symbolic.balls.points import enclose, holds
from symbolic.turns import precision

__all__ = ["BallFunction", "ball", "enclose", "holds", "precision"]
