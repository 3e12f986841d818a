"""The built-ins that bind a variable or need a numerical method, each tied to its method."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from symbolic.literal.definitions import drawn
from symbolic.literal.differences import derivative
from symbolic.literal.evaluator import Code, Evaluator, Scope
from symbolic.literal.laws import LAWS, Finite, Law, with_density
from symbolic.literal.limits import endless_sum, limit
from symbolic.literal.numbers import Number, OutOfReach, Undefined
from symbolic.literal.odes import Path
from symbolic.literal.quadrature import integral
from symbolic.literal.roots import first_root
from symbolic.literal.sampling import Function, Sample
from symbolic.reading.tree import Node, builtin, number

MOST_TERMS = 5000
MOST_ORDER = 6
# Not in any formula: `outcome of`(x, s) is a value of the random x, a share s of the way through its support.
OUTCOME = "outcome of"


class _Watched:
    """A function that notes whether it only ever gave one exact value, as a rate of zero makes it do."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.first: Number | None = None
        self.varies = False

    def __call__(self, x: Number) -> Sample:
        sample = self.function(x)
        if not self.varies:
            self.first = self.first or sample.number
            self.varies = sample.number.exact is None or sample.number.exact != self.first.exact
        return sample

    @property
    def constant(self) -> Number | None:
        return None if self.varies else self.first


def _sides(evaluator: Evaluator, name: str, x: Number) -> tuple[int, ...]:
    domain = evaluator.definitions.domains.get(name, "real")
    return (1,) if x.exact == 0 and domain.startswith(("positive", "nonnegative")) else (1, -1)


def _subs(evaluator: Evaluator, body: Node, variable: Node, place: Node) -> Code:
    code, target = evaluator.counted(body), evaluator.code(place)
    return lambda scope: code({**scope, variable.text: target(scope)})


def _integral(evaluator: Evaluator, body: Node, variable: Node, *ends: Node) -> Code:
    code, near = evaluator.counted(body), evaluator.arithmetic.near
    lower, upper = map(evaluator.code, ends)

    def run(scope: Scope) -> Number:
        low, high = lower(scope), upper(scope)
        function = _Watched(evaluator.sampled(code, scope, variable.text))
        area = integral(lambda x: function(near(x)), low, high)
        if function.constant is None:
            return area
        return function.constant if function.constant.exact == 0 else function.constant * (high - low)

    return run


def _sum(evaluator: Evaluator, body: Node, variable: Node, *ends: Node) -> Code:
    code, arithmetic = evaluator.counted(body), evaluator.arithmetic
    lower, upper = map(evaluator.code, ends)

    def run(scope: Scope) -> Number:
        low, high = lower(scope), upper(scope)
        first, last = (None if end.is_infinite else end.whole() for end in (low, high))
        if high.value < low.value:
            return arithmetic.zero
        if first is not None and last is not None:
            if last - first > MOST_TERMS:
                raise OutOfReach("a sum has too many terms")
            terms = (code({**scope, variable.text: arithmetic.exactly(k)}) for k in range(first, last + 1))
            return sum(terms, arithmetic.zero)
        term = evaluator.sampled(code, scope, variable.text)

        def onward(start: int, way: int) -> Number:
            return endless_sum(lambda k: term(arithmetic.exactly(start + way * k)))

        if first is not None:
            return onward(first, 1)
        return onward(0, 1) + onward(-1, -1) if last is None else onward(last, -1)

    return run


def _limit(evaluator: Evaluator, body: Node, variable: Node, place: Node) -> Code:
    code, target, name = evaluator.counted(body), evaluator.code(place), variable.text
    is_whole = "integer" in evaluator.definitions.domains.get(name, "")

    def run(scope: Scope) -> Number:
        x = target(scope)
        return limit(evaluator.sampled(code, scope, name), x, _sides(evaluator, name, x), is_whole)

    return run


def _diff(evaluator: Evaluator, body: Node, variable: Node, order: Node | None = None) -> Code:
    code, place, times = evaluator.counted(body), evaluator.code(variable), evaluator.code(order or number(1))

    def run(scope: Scope) -> Number:
        x, count = place(scope), times(scope).whole()
        if not 0 <= count <= MOST_ORDER:
            raise OutOfReach("a derivative of high order")
        function = evaluator.sampled(code, scope, variable.text)
        centre = function(x)
        evaluator.ledger.trail += centre.trail
        if count == 0:
            return centre.number
        return derivative(function, x, centre, count, _sides(evaluator, variable.text, x))

    return run


def _root(evaluator: Evaluator, body: Node, variable: Node, *ends: Node) -> Code:
    code = evaluator.counted(body)
    lower, upper = map(evaluator.code, ends)
    return lambda scope: first_root(evaluator.sampled(code, scope, variable.text), lower(scope), upper(scope))


def _ode(evaluator: Evaluator, body: Node, clock: Node, state: Node, *ends: Node) -> Code:
    code, ledger = evaluator.counted(body), evaluator.ledger
    opening, given, closing = map(evaluator.code, ends)
    needs = tuple(evaluator.definitions.needs(body) - {clock.text, state.text})
    boundary = evaluator.remembered(
        lambda scope: (opening(scope), given(scope)), evaluator.definitions.needs(Node("list", "", ends[:2]))
    )

    def run(scope: Scope) -> Number:
        def rate(t: Number, y: Number) -> Sample:
            outer, ledger.trail = ledger.trail, []
            try:
                return Sample(t.value, code({**scope, clock.text: t, state.text: y}), ledger.trail)
            finally:
                ledger.trail = outer

        (start, initial), end = boundary(scope), closing(scope)
        if start.is_infinite or end.is_infinite or initial.is_infinite:
            raise OutOfReach("an ODE at infinity")
        if end == start:
            return initial
        way = 1 if end.value > start.value else -1
        key = code, start, initial, way, *map(scope.get, needs)
        return ledger.recall(key, Path, rate, start, initial, way, ledger).at(end)

    return run


def _iterate(evaluator: Evaluator, body: Node, counter: Node, state: Node, *ends: Node) -> Code:
    step = evaluator.remembered(evaluator.counted(body), evaluator.definitions.needs(body))
    opening, given, closing = map(evaluator.code, ends)

    def run(scope: Scope) -> Number:
        try:
            first, last = opening(scope).whole(), closing(scope).whole()
        except Undefined:
            raise OutOfReach("a recurrence between its terms") from None
        if not 0 <= last - first <= MOST_TERMS:
            raise OutOfReach("a recurrence before its start, or far along")
        evaluator.ledger.spend(last - first)
        value = given(scope)
        for k in range(first, last):
            value = step({**scope, counter.text: evaluator.arithmetic.exactly(k), state.text: value})
        return value

    return run


def law_of(evaluator: Evaluator, name: str) -> Callable[[Scope], Law]:
    def build() -> Callable[[Scope], Law]:
        tree = evaluator.definitions.tree(name)
        if tree.text != "density" and tree.text not in LAWS:
            raise OutOfReach(f"the law {tree.text}")
        parts = [
            list(map(evaluator.counted, arg.args)) if arg.kind == "list" else evaluator.counted(arg)
            for arg in tree.args
        ]

        def run(scope: Scope) -> Law:
            stated = parts[1:] if tree.text == "density" else parts
            values = [[code(scope) for code in p] if isinstance(p, list) else p(scope) for p in stated]
            if tree.text == "density":
                return with_density(evaluator.sampled(parts[0], scope, name), *values)  # type: ignore[arg-type]
            return LAWS[tree.text](*values)

        return evaluator.remembered(run, evaluator.definitions.entry_needs(name) - {drawn(name)})

    return evaluator.once(drawn(name), build)


def _expect(evaluator: Evaluator, body: Node) -> Code:
    code = evaluator.counted(body)
    for name in evaluator.definitions.random_in(body):
        code = _averaged(evaluator, code, name)
    return code


def _averaged(evaluator: Evaluator, code: Code, name: str) -> Code:
    law_in, key = law_of(evaluator, name), drawn(name)

    def run(scope: Scope) -> Number:
        if name in scope:
            return code(scope)
        law = law_in(scope)
        if isinstance(law, Finite):
            return law.mean(lambda x: code({**scope, key: x}))
        function = _Watched(evaluator.sampled(code, scope, key))
        mean = law.mean(function)
        # The samples cover the bulk alone, so a wary mean does not take a constant on trust.
        return mean if function.constant is None or evaluator.arithmetic.wary else function.constant

    return run


def _prob(evaluator: Evaluator, event: Node) -> Code:
    return _expect(evaluator, builtin("cases", event, number(1), number(0)))


def _outcome(evaluator: Evaluator, variable: Node, share: Node) -> Code:
    law_in = law_of(evaluator, variable.text)
    return lambda scope: law_in(scope).somewhere(Fraction(share.text))


OPERATIONS: dict[str, Callable[..., Code]] = {
    "subs": _subs,
    "integral": _integral,
    "sum": _sum,
    "limit": _limit,
    "diff": _diff,
    "root": _root,
    "ode": _ode,
    "iterate": _iterate,
    "expect": _expect,
    "prob": _prob,
    OUTCOME: _outcome,
}
