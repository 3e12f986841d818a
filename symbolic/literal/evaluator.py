"""A tree to a closure that gives its value in a scope. A bound name reaches into the entries used."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from symbolic.literal.definitions import Definitions, drawn, named
from symbolic.literal.functions import FUNCTIONS, elementary, power
from symbolic.literal.ledger import Ledger
from symbolic.literal.numbers import Arithmetic, Number, OutOfReach, Undefined, difference
from symbolic.literal.sampling import Sample
from symbolic.reading.tree import Node, builtin

Scope = dict[str, Any]
Code = Callable[[Scope], Number]
Test = Callable[[Scope], bool]
# The signs of left - right that each comparison allows.
ALLOWED = {"=": (0,), "~": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
OPERATORS = {"add": operator.add, "mul": operator.mul, "div": operator.truediv}
BRANCHING = ("min", "max", "abs", "floor", "ceil")
STEEP_FUNCTIONS = ("exp", "erf", "erfc", "cosh", "tanh")
MOST_DIGITS = 5000


class Family:
    """The data of an indexed symbol, by index."""

    def __init__(self, elements: dict[tuple[Any, ...], Number]) -> None:
        self.elements = elements


class Evaluator:
    """`operations` compiles each built-in that binds a variable or needs a numerical method."""

    def __init__(
        self, definitions: Definitions, arithmetic: Arithmetic, operations: dict[str, Callable[..., Code]]
    ) -> None:
        self.definitions, self.arithmetic, self.operations = definitions, arithmetic, operations
        self.ledger = Ledger()
        self._shared: dict[Node | str, Any] = {}

    def once(self, key: Node | str, build: Callable[[], Any]) -> Any:
        if key not in self._shared:
            self._shared[key] = build()
        return self._shared[key]

    def remembered(self, code: Callable[[Scope], Any], needs: Iterable[str]) -> Callable[[Scope], Any]:
        names, recall = tuple(needs), self.ledger.recall
        return lambda scope: recall((code, *map(scope.get, names)), code, scope)

    def counted(self, tree: Node) -> Code:
        """The tree's closure, which pays a step for each node."""
        code, size, spend = self.code(tree), sum(1 for _ in tree.walk()), self.ledger.spend

        def run(scope: Scope) -> Number:
            spend(size)
            return code(scope)

        return run

    def sampled(self, code: Code, scope: Scope, name: str) -> Callable[[Number], Sample]:
        """The code as a function of one name. Its choices go to each sample, not to the caller's trail."""
        ledger = self.ledger

        def function(x: Number) -> Sample:
            outer, ledger.trail = ledger.trail, []
            try:
                return Sample(x.value, code({**scope, name: x}), ledger.trail)
            finally:
                ledger.trail = outer

        return function

    def code(self, node: Node) -> Code:
        if node.kind in ("number", "constant"):
            return self._constant(node)
        if node.kind == "name":
            return self._name(node.text)
        if node.kind in ("call", "index"):
            return self._call(node.text, list(map(self.code, node.args)))
        if node.kind == "prime":
            order, place = node.args
            x = named("#argument")
            return self.code(
                builtin("subs", builtin("diff", Node("call", node.text, (x,)), x, order), x, place)
            )
        if node.kind == "mark":
            return self.code(node.args[0])
        if node.kind == "neg":
            inner = self.code(node.args[0])
            return lambda scope: -inner(scope)
        if node.kind in OPERATORS:
            return self._chain(node)
        if node.kind == "pow":
            return self._power(*node.args)
        if node.is_builtin(*self.operations):
            return self.once(node, lambda: self._operation(node))
        if node.is_builtin("cases"):
            return self._cases(node.args)
        if node.is_builtin(*BRANCHING, *FUNCTIONS):
            return self._function(node.text, list(map(self.code, node.args)))
        raise OutOfReach(f"{node.text or node.kind} is not known as a value")

    def _operation(self, node: Node) -> Code:
        return self.remembered(self.operations[node.text](self, *node.args), self.definitions.needs(node))

    def _constant(self, node: Node) -> Code:
        arithmetic = self.arithmetic
        if node.kind == "number":
            if abs(int(node.text.lower().partition("e")[2] or 0)) > MOST_DIGITS or len(node.text) > 4000:
                raise OutOfReach("a number is too long")
            number = arithmetic.exactly(Fraction(node.text))
        elif node.text == "oo":
            number = arithmetic.endless(1)
        else:
            number = arithmetic.near(+getattr(arithmetic.library, node.text))
        return lambda scope: number

    def _entry(self, name: str) -> Code:
        definitions = self.definitions
        needs = (*definitions.entry_needs(name), *definitions.entries[name].arguments)
        return self.remembered(self.counted(definitions.tree(name)), needs)

    def _name(self, name: str) -> Code:
        entry, outcome = self.definitions.entries.get(name), drawn(name)

        def run(scope: Scope) -> Number:
            found = scope.get(name) or scope.get(outcome)
            if found is not None:
                return found
            if entry is None or entry.is_random or entry.arguments:
                raise OutOfReach(f"{name} has no value")
            return (self._shared.get(name) or self.once(name, lambda: self._entry(name)))(scope)

        return run

    def _call(self, name: str, arguments: list[Code]) -> Code:
        entry = self.definitions.entries.get(name)

        def run(scope: Scope) -> Number:
            values = [argument(scope) for argument in arguments]
            if entry is not None:
                inner = {**scope, **dict(zip(entry.arguments, values, strict=True))}
                return (self._shared.get(name) or self.once(name, lambda: self._entry(name)))(inner)
            data = scope.get(name)
            found = data.elements.get(tuple(x.exact for x in values)) if isinstance(data, Family) else None
            if found is None:
                raise OutOfReach(f"{name} has no value here")
            return found

        return run

    def _chain(self, node: Node) -> Code:
        first, rest = self.code(node.args[0]), []
        for arg in node.args[1:]:
            is_taken_off = node.kind == "add" and arg.kind == "neg"
            combine = operator.sub if is_taken_off else OPERATORS[node.kind]
            rest.append((combine, self.code(arg.args[0] if is_taken_off else arg)))

        def run(scope: Scope) -> Number:
            result = first(scope)
            for combine, code in rest:
                result = combine(result, code(scope))
            return result

        return run

    def _power(self, base: Node, exponent: Node) -> Code:
        if (base.kind, base.text) == ("constant", "e"):
            return self._function("exp", [self.code(exponent)])
        lower, upper, arithmetic = self.code(base), self.code(exponent), self.arithmetic
        domains, is_plain = self.definitions.domains, exponent.kind == "number"
        # Writers differ over a negative base where the exponent only happens to be whole.
        by_chance = any("integer" not in domains.get(name, "integer") for name in exponent.free_names())

        def run(scope: Scope) -> Number:
            x, y = lower(scope), upper(scope)
            if by_chance and x.value < 0 and isinstance(y.exact, int) and arithmetic.wary:
                raise OutOfReach("a negative base to a power that is not declared whole")
            if arithmetic.wary and not (is_plain and y.value < 20):
                height = (
                    y.value * arithmetic.library.log(abs(x.value)) if x.value and abs(y.value) > 20 else 0
                )
                self.ledger.trail.append((height, None))
            return power(x, y)

        return run

    def _function(self, name: str, arguments: list[Code]) -> Code:
        first, *others = arguments
        if name in ("min", "max"):
            return self._extreme(1 if name == "max" else -1, first, others)
        if name in ("abs", "floor", "ceil"):
            choose = {"abs": self._absolute, "floor": self._floor, "ceil": lambda x: -self._floor(-x)}[name]
            return lambda scope: choose(first(scope))
        if name in STEEP_FUNCTIONS and self.arithmetic.wary:
            return lambda scope: self._watched(name, first(scope))
        function = FUNCTIONS[name]
        return lambda scope: function(*[argument(scope) for argument in arguments])

    def _watched(self, name: str, x: Number) -> Number:
        """All but exp change only where their argument is near zero."""
        self.ledger.trail.append((x.value if name == "exp" else -abs(x.value), None))
        return elementary(name, x)

    def _extreme(self, way: int, first: Code, others: list[Code]) -> Code:
        def run(scope: Scope) -> Number:
            best = first(scope)
            for code in others:
                rival = code(scope)
                gap = difference(rival, best)
                side = self._side(gap)
                best = rival if side == way else best
                if gap.exact is None and abs(gap.value) <= 2 * gap.error:
                    best = self.arithmetic.near(best.value, gap.error)
            return best

        return run

    def _side(self, gap: Number) -> int:
        """A choice that rounding cannot spoil, since both branches agree where it is close."""
        side = gap.sign() if gap.exact is not None else (gap.value > 0) - (gap.value < 0)
        self.ledger.trail.append((gap.value, side))
        return side

    def _absolute(self, x: Number) -> Number:
        return -x if self._side(x) < 0 else x

    def _floor(self, x: Number) -> Number:
        if x.exact is None and (x.is_infinite or x.may_be_whole()):
            raise OutOfReach("a floor is lost in rounding")
        whole = x.exact // 1 if x.exact is not None else int(self.arithmetic.library.floor(x.value))
        self.ledger.trail.append((0 if x.exact == whole else 1, whole))
        return self.arithmetic.exactly(whole)

    def _cases(self, parts: tuple[Node, ...]) -> Code:
        branches = [
            (self.test(when), self.code(value)) for when, value in zip(parts[::2], parts[1::2], strict=False)
        ]
        default = self.code(parts[-1]) if len(parts) % 2 else None

        def run(scope: Scope) -> Number:
            for holds, code in branches:
                if holds(scope):
                    return code(scope)
            if default is None:
                raise Undefined("no case holds")
            return default(scope)

        return run

    def test(self, node: Node) -> Test:
        """Conditions are read in order, and no further than is needed."""
        if node.kind in ("and", "or"):
            tests, join = list(map(self.test, node.args)), all if node.kind == "and" else any
            return lambda scope: join(test(scope) for test in tests)
        if node.kind != "relation":
            raise OutOfReach("a condition that is no comparison")
        first, *others = map(self.code, node.args)
        links = list(zip((ALLOWED[op] for op in node.text.split()), others, strict=True))

        def run(scope: Scope) -> bool:
            left = first(scope)
            for allowed, code in links:
                right = code(scope)
                gap = difference(left, right)
                side = gap.sign()
                self.ledger.trail.append((gap.value, side))
                if side not in allowed:
                    return False
                left = right
            return True

        return run
