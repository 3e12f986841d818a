"""SymPy expressions as a model needs them: further kinds of node, and safe ways to build and walk them."""

from symbolic.nodes.building import checked
from symbolic.nodes.differentiating import differentiated
from symbolic.nodes.folding import keep_bound_cases_in_place
from symbolic.nodes.functions import (
    Exists,
    GammaP,
    Implicit,
    Iterate,
    OdeSolution,
    Root,
    is_abstract,
    unspecified,
    without_exists,
)
from symbolic.nodes.walking import (
    binds,
    free_symbols,
    inner_first,
    is_undefined,
    ordered_symbols,
    outermost,
    rewritten,
    substitute,
    tree_size,
    value_at,
)

__all__ = [
    "Exists", "GammaP", "Implicit", "Iterate", "OdeSolution", "Root", "binds", "checked", "differentiated",
    "free_symbols", "inner_first", "is_abstract", "is_undefined", "ordered_symbols", "outermost",
    "rewritten", "substitute", "tree_size", "unspecified", "value_at", "without_exists",
]  # fmt: skip

keep_bound_cases_in_place()
