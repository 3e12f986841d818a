"""Model files, the bundled papers, audits, reports and the command line."""

from derivations.loading import load
from derivations.paper import Paper

__all__ = ["Paper", "load"]
