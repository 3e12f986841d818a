"""From a claim to its verdict."""

from symbolic.judging.free import free_claim, prove
from symbolic.judging.judge import SECONDS, judge
from symbolic.judging.truncation import truncated

__all__ = ["SECONDS", "free_claim", "judge", "prove", "truncated"]
