"""Finding the sums that cancel, and giving each a stable form beside its direct one.

A sum cancels if it vanishes with some factor to a higher order than its terms do. Its stable form, made by
`poles`, holds while the points of its series are small; beyond that the direct form loses little. Where
several factors matter, each set of them that can be small together has a form of its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from numeric.graph.nodes import Node, Rational, coefficients, inputs_of, transform, walk
from numeric.graph.program import Program
from numeric.stable.fingerprints import Fingerprints
from numeric.stable.near import NearForm
from numeric.stable.poles import SMOOTH, Pole, linear_part

MOST_POLES = 7
MOST_FORMS = 16
MOST_COEFFICIENTS = 16
WIDE_SUM = 60
NODE_ALLOWANCE = 120_000
CLEARLY_SMALL = Fraction(1, 8)


class Stabiliser:
    def __init__(self, program: Program) -> None:
        self.program, self.graph = program, program.graph
        self._limit = len(self.graph) + NODE_ALLOWANCE
        self._fingerprints = Fingerprints()
        self._known_poles: dict[Node, Pole] = {}
        self._near: dict[tuple[Pole, ...], NearForm] = {}
        self._stable: dict[Node, Node] = {}
        self.poles = self._written_poles()

    def outputs(self) -> list[Node]:
        return [self._by_coefficients(output) for output in self.program.outputs]

    def _by_coefficients(self, output: Node) -> Node:
        """In A + c (Q - D T), multiplied out, only the terms in c cancel. So they are set apart."""
        poles = self._cancelling(output, self._poles_of(output)[:MOST_POLES])
        rest, parts = output, []
        for symbol in coefficients([output])[:MOST_COEFFICIENTS] if poles else ():
            split = self._pole(symbol)
            assert split
            if any(self._hides_cancellation(split.quotient(self.near(p).of(rest)), p) for p in poles):
                parts.append(symbol * self.stable(split.quotient(rest)))
                rest = split.at_zero(rest)
        return self.graph.add([self.stable(rest), *parts])

    def _cancelling(self, node: Node, poles: Sequence[Pole]) -> list[Pole]:
        return [pole for pole in poles if self.near(pole).removes(node, pole)]

    def _hides_cancellation(self, node: Node, pole: Pole) -> bool:
        if node is self.graph.zero or self.is_spent():
            return False
        return pole.vanishes(pole.times_power(node, -Fraction(pole.order(node))))

    def is_spent(self) -> bool:
        return len(self.graph) > self._limit

    def _pole(self, factor: Node) -> Pole | None:
        if factor not in self._known_poles and (line := linear_part(factor)):
            self._known_poles[factor] = Pole(factor, *line, self._fingerprints)
        return self._known_poles.get(factor)

    def _poles_at(self, factors: Iterable[Node]) -> Iterator[Pole]:
        return filter(None, map(self._pole, factors))

    def _written_poles(self) -> list[Pole]:
        """Denominators, with rates first: they are found inside functions, and to the highest powers."""
        depth: dict[Node, Rational] = {}
        nodes = list(walk(self.program.outputs))
        curved = inputs_of(node for node in nodes if node.op in ("exp", "log", "pow"))
        for product in (node for node in nodes if node.op == "product"):
            for part, power in product.factors():
                for zero in self._zeros(part) if power < 0 else ():
                    depth[zero] = min(depth.get(zero, 0), power)
        ordered = sorted(depth, key=lambda part: (not part.inputs & curved, part.is_sum, depth[part]))
        return list(self._poles_at(ordered))

    def _zeros(self, divisor: Node) -> list[Node]:
        """What makes it vanish: itself, or u - 1 for log(u), or a and T for exp(a T) - 1."""
        if divisor.op == "log":
            divisor = self.graph.content(divisor.args[0] - 1)[1]
        if divisor.is_sum and not self._pole(divisor):
            return [pole.factor for pole in self._curved_symbols(divisor) if pole.vanishes(divisor)]
        return [divisor] if divisor.op == "input" or divisor.is_sum else []

    def near(self, *poles: Pole) -> NearForm:
        if poles not in self._near:
            self._near[poles] = NearForm(poles, self)
        return self._near[poles]

    def stable(self, node: Node) -> Node:
        if not node.inputs or not node.args:
            return node
        if node not in self._stable:
            self._stable[node] = self._rewritten(node)
        return self._stable[node]

    def _rewritten(self, node: Node) -> Node:
        groups = self._cancelling_groups(node) if node.is_sum or node.op == "log" else []
        if not groups:
            return self._direct(node)
        rest = node - self.graph.add(group for group, _ in groups)
        return self.graph.add(
            [self.stable(rest), *(self._with_forms(group, poles) for group, poles in groups)]
        )

    def _direct(self, node: Node) -> Node:
        result = self.graph.rebuild(node, [self.stable(arg) for arg in node.args])
        if node.op == "product":
            for pole in self._poles_of(result):
                result = pole.gathered(result)
        return result

    def _poles_of(self, node: Node) -> list[Pole]:
        return [pole for pole in self.poles if pole.inputs & node.inputs]

    def _cancelling_groups(self, node: Node) -> list[tuple[Node, list[Pole]]]:
        """The terms that cancel one another, in groups that are independent, each with its poles."""
        groups: list[tuple[set[Node], list[Pole]]] = []
        for pole in self._poles_of(node):
            if terms := self._involved(node, pole):
                linked = [group for group in groups if group[0] & terms]
                groups = [group for group in groups if group not in linked]
                earlier = [other for _, poles in linked for other in poles]
                groups.append((terms.union(*(others for others, _ in linked)), [*earlier, pole]))
        if not groups:
            # With no denominator to blame, a sum may still vanish with a symbol, as 1 - exp(-x) does.
            for pole in self._curved_symbols(node):
                if pole not in self.poles and (terms := self._involved(node, pole)):
                    groups = [(terms, [pole])]
                    break
        return [(self.graph.sum(t for t in node.terms() if t[0] in terms), poles) for terms, poles in groups]

    def _curved_symbols(self, node: Node) -> Iterator[Pole]:
        curved = 0
        for part in walk(
            [node], lambda part: part.args if part.op in SMOOTH or part.op == "fallback" else ()
        ):
            if part.op in ("exp", "log", "pow"):
                curved |= part.inputs
            elif part.op == "product":
                curved |= inputs_of(base for base, power in part.factors() if base.is_sum and power != 1)
        # A whole number is never small, and at zero it is the exponent of a base that may have no logarithm.
        symbols = (part for part in walk([node]) if part.op == "input" and part.inputs & curved)
        reals = (symbol for symbol in symbols if not getattr(symbol.data, "is_integer", False))
        return self._poles_at(reals)

    def _involved(self, node: Node, pole: Pole) -> set[Node]:
        if self.is_spent():
            return set()
        if len(node.args) > WIDE_SUM:
            node = self.graph.sum(term for term in node.terms() if term[0].inputs & pole.inputs)
        near = self.near(pole)
        order = pole.order(near.of(node))
        if not near.removed_at.get(node):
            return set()
        if node.op == "log":
            return {node}
        return {term for term, _ in node.terms() if pole.order(near.of(term)) < order}

    def _needed(self, group: Node, cancelling: list[Pole]) -> list[Pole]:
        """As few poles as will do: in exp(theta T) - 1, removing either theta or T removes the other."""
        unwritten = (pole for pole in cancelling if pole not in self.poles)
        candidates = self._cancelling(group, [*unwritten, *self._poles_of(group)])
        sums = [pole.factor for pole in self._poles_of(group) if pole.factor.is_sum]
        related = list(self._poles_at(rate for part in sums for rate in part.args if rate.op == "input"))

        def starting_with(first: Pole) -> list[Pole]:
            needed = [first]
            # Removing one pole can leave a cancellation at another that had none.
            for pole in [*candidates, *related]:
                may_join = pole not in needed and len(needed) < MOST_POLES
                if may_join and self.near(*needed, pole).removes(group, pole):
                    needed.append(pole)
            return needed

        if not candidates:
            return []
        needed = starting_with(candidates[0])
        if len(needed) == 1:
            return needed
        alone = (p for p in needed[1:] if self.near(p).serves(group, needed) and starting_with(p) == [p])
        if pole := next(alone, None):
            return [pole]
        return min(needed, needed[::-1], key=lambda order: len(self.near(*order).points(group)))

    def _with_forms(self, group: Node, cancelling: list[Pole]) -> Node:
        graph, poles = self.graph, self._needed(group, cancelling)
        if not poles:
            return self._direct(group)
        whole = self.near(*poles)
        form, validity = whole.of(group), whole.validity(group)
        if form is graph.zero or validity is graph.true:
            return form
        # A pole whose form holds everywhere is removed in every region.
        free: list[Pole] = []
        for pole in poles:
            if self.near(*free, pole).validity(group) is graph.true:
                free.append(pole)
        regions = [(validity, whole), *self._regions(group, poles, free)]
        # A factor goes outside, to meet its pole, as far as every form that serves at its zero holds it.
        nears = [*(near for _, near in regions), self.near(*free)]
        powers = {p: min(p.order(near.of(group)) for near in nears if p in near.poles) for p in poles}
        powers |= {p: p.order(form) for p in cancelling if p not in poles}
        scale = graph.content(form)[0]

        def core(node: Node) -> Node:
            for pole, power in powers.items():
                node = pole.times_power(node, -Fraction(power))
            return node / scale

        result = core(self.near(*free).of(group) if free else self._direct(group))
        for condition, near in reversed(regions):
            result = graph.apply("fallback", condition, core(near.of(group)), _where_false(condition, result))
        return scale * result * graph.product((pole.factor, Fraction(k)) for pole, k in powers.items())

    def _regions(self, group: Node, poles: list[Pole], free: list[Pole]) -> Iterator[tuple[Node, NearForm]]:
        """The forms for when only some of the factors are small, the largest sets first."""
        apply, others = self.graph.apply, [pole for pole in poles if pole not in free]
        count, everything = 0, self.near(*poles).validity(group)
        for size in range(len(others) - 1, 0, -1):
            sets = [some for some in combinations(others, size) if _can_vanish_alone(some, others)]
            count += len(sets)
            if size > 1 and count + len(others) > MOST_FORMS:
                continue
            forms = [self.near(*(pole for pole in poles if pole in some or pole in free)) for some in sets]
            forms = [near for near in forms if near.validity(group) is not everything]
            # Of two forms that both hold, the one whose factor is really small must win.
            clear = [near.validity(group, CLEARLY_SMALL) for near in forms]
            for i, near in enumerate(forms):
                unrivalled = apply("or", clear[i], apply("not", apply("or", *clear[i + 1 :])))
                yield apply("and", near.validity(group), unrivalled), near


def _where_false(condition: Node, node: Node) -> Node:
    def rule(part: Node) -> Node:
        return part.args[2] if part.op == "fallback" and part.args[0] is condition else part

    return transform([node], rule)[0]


def _can_vanish_alone(some: Sequence[Pole], poles: Sequence[Pole]) -> bool:
    """False if another factor is then bound to vanish too, as a + b is with a and b."""
    factors = {pole: pole.factor for pole in poles}
    for pole in some:
        if line := linear_part(factors[pole]):
            step = Pole(factors[pole], *line, Fingerprints())
            factors = {other: step.at_zero(factor) for other, factor in factors.items()}
    return all(factor.terms() for pole, factor in factors.items() if pole not in some)
