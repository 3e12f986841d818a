"""The slow path: a graph as written, at one point, in ball arithmetic with as many digits as it takes."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial, reduce
from typing import Any

import mpmath
from flint import acb, arb, ctx, fmpq

from numeric.graph.foreign import in_mpmath
from numeric.graph.nodes import CONDITIONS, LOOPS, Node, Rational, walk
from numeric.graph.program import Program
from numeric.running.stages import Tables, element
from symbolic.balls import BallFunction, precision

PRECISIONS = (192, 768, 3072, 8192)
PRECISIONS_WITH_LOOPS = (128, 320)
WANTED_BITS = 56
# A limit is taken along two directions, at two distances, which must agree.
APPROACHES = ((80, math.sqrt(2)), (112, math.sqrt(3)))


def _binomial(n: acb, k: acb) -> acb:
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _power(x: acb, y: acb) -> acb:
    return x if x.is_zero() and y.real > 0 else x**y


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "pow": _power,
    "log": lambda x: acb("nan") if x.imag.is_zero() and x.real < 0 else x.log(),
    "abs": lambda x: acb(abs(x)),
    "max": lambda x, y: acb(x.real.max(y.real)),
    "min": lambda x, y: acb(x.real.min(y.real)),
    "erfcx": lambda x: (x * x).exp() * x.erfc(),
    "dawson": lambda x: (-x * x).exp() * x.erfi() * arb.pi().sqrt() / 2,
    "polygamma": lambda n, x: x.polygamma(n),
    "binomial": _binomial,
    "gammap": lambda a, x: acb(1) if a.real <= 0 else x.gamma_lower(a, regularized=1),
    "gammaq": lambda a, x: acb(0) if a.real <= 0 else x.gamma_upper(a, regularized=1),
    "lowergamma": lambda a, x: x.gamma_lower(a),
    "uppergamma": lambda a, x: x.gamma_upper(a),
}
TESTS = {"lt": operator.lt, "le": operator.le, "eq": operator.eq}


class Precise:
    """Complex numbers may appear on the way. The answer is NaN unless it is real and known to a double."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._nodes = list(walk(program.outputs, lambda node: () if node.op in LOOPS else node.args))
        self._has_loops = any(node.op in LOOPS for node in self._nodes)
        self._foreign = cache(self._foreign_function)

    def __call__(self, point: Sequence[float], wanted: Sequence[int], tables: Tables) -> list[float]:
        """The wanted outputs; where one is 0/0, its limit."""
        outputs = [self._program.outputs[i] for i in wanted]
        results, exact = self._settled(outputs, partial(map, arb, point), {}, tables, least_attempts=2)
        if not any(map(math.isnan, results)):
            return results
        # Cases and steps stay as they are at the point itself.
        fixed = {n: v for n, v in exact.items() if isinstance(v, bool) or (n.op == "floor" and v.is_finite())}

        def beside(held: list[bool], bits: int, seed: float) -> list[float]:
            """At the end of its domain a formula exists on one side only."""
            ahead = self._settled(outputs, partial(_moved, point, held, bits, seed, 1), fixed, tables)[0]
            if not any(map(math.isnan, _filled(results, ahead))):
                return ahead
            behind = self._settled(outputs, partial(_moved, point, held, bits, seed, -1), fixed, tables)[0]
            return _filled(ahead, behind)

        for held in self._held_inputs(point):
            if any(map(math.isnan, results)):
                results = _filled(results, map(_limit, *(beside(held, *way) for way in APPROACHES)))
        return results

    def _held_inputs(self, point: Sequence[float]) -> list[list[bool]]:
        """Which inputs stay put on the way to a limit. Integers move last, and never as a loop's limits."""
        integers = [bool(getattr(node.data, "is_integer", False)) for node in self._program.inputs]
        if self._has_loops:
            return [[stays or (x != 0 and x.is_integer()) for stays, x in zip(integers, point, strict=True)]]
        return [integers, [False] * len(point)] if any(integers) else [integers]

    def _settled(
        self,
        outputs: Sequence[Node],
        inputs: Callable[[], Iterable[arb]],
        fixed: dict[Node, Any],
        tables: Tables,
        least_attempts: int = 3,
    ) -> tuple[list[float], dict[Node, Any]]:
        for attempt, bits in enumerate(PRECISIONS_WITH_LOOPS if self._has_loops else PRECISIONS, 1):
            with precision(bits):
                values = dict(zip(self._program.inputs, map(acb, inputs()), strict=True)) | fixed
                for node in self._nodes:
                    if node not in values:
                        values[node] = self._value(node, values, tables)
                results = [_rounded(values[node]) for node in outputs]
            unknown = [values[node] for node, result in zip(outputs, results, strict=True) if result is None]
            if not unknown or (attempt >= least_attempts and not any(z.is_finite() for z in unknown)):
                break
        return [math.nan if result is None else result for result in results], values

    def _value(self, node: Node, values: dict[Node, Any], tables: Tables) -> Any:
        op = node.op
        if op in LOOPS:
            symbols = self._program.inputs
            return acb(self._foreign(node)(*(values[symbol].real for symbol in symbols)))
        args = [values[arg] for arg in node.args]
        if op == "sum":
            return reduce(operator.add, map(_multiple, args, node.data))
        if op == "product":
            return reduce(operator.mul, map(_whole_or_half_power, args, node.data))
        if op == "const":
            return acb(_exact(node.data))
        if op == "named":
            return acb(arb.pi() if node.data == "pi" else arb(node.data))
        if op in CONDITIONS:
            return _truth(op, args)
        if op in ("select", "fallback"):
            return {True: args[1], False: args[2], None: acb("nan")}[args[0]]
        if op in ("floor", "lookup"):
            doubles = [_rounded(arg) for arg in args]
            if not all(x is not None and math.isfinite(x) for x in doubles):
                return acb("nan")
            if op == "floor":
                return acb(math.floor(doubles[0] or 0))
            return acb(float(element(tables[node.data], *doubles)))
        if op == "call":
            return self._foreign(node)(*args)
        return FUNCTIONS[op](*args) if op in FUNCTIONS else getattr(args[0], op)()

    def _foreign_function(self, node: Node) -> Callable[..., Any]:
        source = node.data.source
        if node.op in LOOPS:
            return BallFunction([symbol.data for symbol in self._program.inputs], source, estimate=True)
        function = None if node.data.is_users else in_mpmath(source)

        def through_mpmath(*args: acb) -> acb:
            if function is None or not all(arg.is_finite() for arg in args):
                return acb("nan")
            value = acb(function((mpmath.mpf(arg.real.mid()) for arg in args), ctx.prec))
            return value * (1 + arb(0, 1) * arb(2) ** (16 - ctx.prec))

        return through_mpmath


def _moved(point: Sequence[float], held: Sequence[bool], bits: int, seed: float, side: int) -> list[arb]:
    """A zero always moves up, so on the other side it is the order among zeros that turns round."""
    moved = []
    for i, (x, stays) in enumerate(zip(point, held, strict=True), 1):
        share = seed * i % 1
        step = side * abs(x) * (1 + share) if x else 1 + side * share % 1
        moved.append(arb(x) if stays else arb(x) + arb(step) * arb(2) ** -bits)
    return moved


def _filled(values: Iterable[float], spares: Iterable[float]) -> list[float]:
    return [spare if math.isnan(value) else value for value, spare in zip(values, spares, strict=True)]


def _exact(number: Rational) -> Any:
    return number if isinstance(number, int) else fmpq(number.numerator, number.denominator)


def _multiple(x: acb, c: Rational) -> acb:
    return x if c == 1 else x * _exact(c)


def _whole_or_half_power(x: acb, power: Rational) -> acb:
    if power.denominator != 1:
        x, power = x.sqrt(), power.numerator
    return x if power == 1 else x**power


def _truth(op: str, args: list[Any]) -> bool | None:
    """Sides are compared as doubles, as the fast path compares them, so that both take one case at a tie."""
    if op in TESTS:
        sides: list[Any] = [_rounded(arg) for arg in args]
        if None in sides and all(arg.is_finite() for arg in args) and not args[0].overlaps(args[1]):
            sides = [float(arg.real) for arg in args]
        return None if None in sides else TESTS[op](*sides)
    if op == "not":
        return None if args[0] is None else not args[0]
    decisive = op == "or"
    if decisive in args:
        return decisive
    return None if None in args else not decisive


def _rounded(z: acb) -> float | None:
    """The nearest double; NaN if the number is not real; None if the ball is too wide to tell."""
    if not z.is_finite():
        return float(z.real) if z.is_exact() and z.imag.is_zero() and not z.real.is_nan() else None
    if z.rel_accuracy_bits() >= WANTED_BITS:
        return float(z.real) if abs(z.imag) <= abs(z.real) * 2.0**-50 else math.nan
    return 0.0 if abs(z).upper() < arb(2) ** -1075 else None


def _limit(far: float, near: float) -> float:
    if math.isfinite(near) and abs(far - near) <= 1e-15 * abs(near):
        return near
    return 0.0 if abs(near) < 1e-3 * abs(far) < math.inf else math.nan
