"""The functions that a graph can hold, with their partial derivatives and their names in SciPy."""

from __future__ import annotations

from collections.abc import Callable

from numeric.graph.nodes import HALF, Node, Rational

Partials = Callable[..., tuple[Node | None, ...]]
IN_SCIPY = {
    "erf": "erf", "erfc": "erfc", "erfi": "erfi", "erfcx": "erfcx", "dawson": "dawsn", "gamma": "gamma",
    "rgamma": "rgamma", "lgamma": "gammaln", "binomial": "binom", "gammap": "gammainc", "gammaq": "gammaincc",
    "polygamma": "polygamma",
}  # fmt: skip
# The share of the gamma law below or above a point, where its order is zero or less.
AT_LOW_ORDER = {"gammap": 1.0, "gammaq": 0.0}


def call(op: str, first: Node, *others: Node | Rational) -> Node:
    return first.graph.apply(op, first, *others)


def two_over_root_pi(like: Node) -> Node:
    return 2 * like.graph.named("pi") ** -HALF


def sign(x: Node) -> Node:
    """What is neither above nor below zero is zero or NaN, and so its own sign."""
    return call("select", call("lt", x.graph.zero, x), 1, call("select", call("lt", x, 0), -1, x))


def binomial(n: Node, k: Node) -> Node:
    """Gamma functions have a pole at a negative whole n, where the falling product still has a value."""
    plain, apply = call("binomial", n, k), n.graph.apply
    reflected = apply("select", call("lt", k, 0), 0, apply("pow", -1, k) * call("binomial", k - n - 1, k))
    are_whole = call("and", *(call("eq", x, call("floor", x)) for x in (n, k)))
    return call("fallback", apply("le", 0, n), plain, call("select", are_whole, reflected, plain))


def _bell(x: Node, direction: int) -> Node:
    return two_over_root_pi(x) * call("exp", direction * x**2)


def _gamma_density(a: Node, x: Node) -> Node:
    """Through logarithms where the power or the gamma function would overflow."""
    plain = call("pow", x, a - 1) * call("exp", -x) * call("rgamma", a)
    large = call("exp", (a - 1) * call("log", x) - x - call("lgamma", a))
    return call("select", call("le", a, 0), 0, call("fallback", call("lt", a, 50), plain, large))


def _power(f: Node, x: Node, y: Node) -> tuple[Node, Node]:
    """A time in the base may well be zero. For a base 1 + r, a fallback would hide the r in its log."""
    by_exponent = f * call("log", x)
    if not x.is_sum:
        by_exponent = call("fallback", call("not", call("eq", x, 0)), by_exponent, 0)
    return y * call("pow", x, y - 1), by_exponent


# Each rule takes the node and its arguments. None stands for a derivative that the graph cannot hold.
PARTIALS: dict[str, Partials] = {
    "exp": lambda f, x: (f,),
    "log": lambda f, x: (x**-1,),
    "pow": _power,
    "abs": lambda f, x: (sign(x),),
    "sin": lambda f, x: (call("cos", x),),
    "cos": lambda f, x: (-call("sin", x),),
    "tan": lambda f, x: (1 + f**2,),
    "atan": lambda f, x: ((1 + x**2) ** -1,),
    "erf": lambda f, x: (_bell(x, -1),),
    "erfc": lambda f, x: (-_bell(x, -1),),
    "erfi": lambda f, x: (_bell(x, 1),),
    "erfcx": lambda f, x: (2 * x * f - two_over_root_pi(x),),
    "dawson": lambda f, x: (1 - 2 * x * f,),
    "gamma": lambda f, x: (f * call("polygamma", f.graph.zero, x),),
    "rgamma": lambda f, x: (-f * call("polygamma", f.graph.zero, x),),
    "lgamma": lambda f, x: (call("polygamma", f.graph.zero, x),),
    "polygamma": lambda f, n, x: (None, call("polygamma", n + 1, x)),
    "binomial": lambda f, n, k: (None, None),
    "gammap": lambda f, a, x: (None, _gamma_density(a, x)),
    "gammaq": lambda f, a, x: (None, -_gamma_density(a, x)),
    "lowergamma": lambda f, a, x: (None, call("pow", x, a - 1) * call("exp", -x)),
    "uppergamma": lambda f, a, x: (None, -call("pow", x, a - 1) * call("exp", -x)),
}
