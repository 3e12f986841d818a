"""Each form of claim as a question: what would refute it, and how it may be proved."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from itertools import combinations, product

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.calculus.convergence import standing
from symbolic.calculus.derivatives import derivative, off_the_joins
from symbolic.calculus.faces import continued_or_none, face_of, faces, is_set_apart
from symbolic.calculus.throughout import condition_at
from symbolic.errors import Unsupported
from symbolic.frozen import cached_property
from symbolic.nodes import Exists, Implicit, ordered_symbols, substitute, value_at
from symbolic.nodes.cases import as_cases, conditions
from symbolic.normal.signs import Sign
from symbolic.proving.convexity import convex, hessian, increasing, minor, principal_rows
from symbolic.proving.goals import introduced
from symbolic.proving.identities import Steps
from symbolic.proving.pieces import convex_part, opened
from symbolic.proving.prover import Prover
from symbolic.proving.relations import relation
from symbolic.proving.smoothness import smoothness_needs
from symbolic.refuting.assertion import Assertion
from symbolic.sizes import TooLarge
from symbolic.steps import step

STRIDES = tuple(map(sp.Rational, ("1/10", "1/1000", "1", "1/1000000")))
# A ball holds this exactly, so it can tell that a step has landed on a join.
JUMP_STRIDE = sp.Rational(1, 2**40)
# Steps long enough to pass over a gap in the domain.
LEAPS = (2, 3, 5, 10, 30, 100)
MOST_JOINS = 6
FAILURES = {
    Sign.ZERO: "the two sides differ",
    Sign.NONZERO: "the two sides are equal",
    Sign.POSITIVE: "the left side is not the greater",
    Sign.NEGATIVE: "the left side is not the smaller",
    Sign.NONNEGATIVE: "the left side is the smaller",
    Sign.NONPOSITIVE: "the left side is the greater",
}


class Question(ABC):
    """It is asked on `domain`: the part of what is `assumed` on which the conditions of `existence` hold."""

    domain: Domain
    assumed: Domain = Domain()
    existence: tuple[sp.Basic, ...] = ()

    def covering(self, assumed: Domain, existence: Iterable[sp.Basic]) -> Question:
        self.assumed, self.existence = assumed, tuple(existence)
        return self

    @abstractmethod
    def assertions(self) -> Iterator[Assertion]:
        """Consequences of the claim. They are searched first, and sampled for `supported`."""

    def further(self, prover: Prover) -> Iterator[Assertion]:
        """More consequences, searched once a proof has failed."""
        return iter(())

    @abstractmethod
    def proof(self, prover: Prover) -> Steps | None: ...

    def where_it_exists(self, assertion: Assertion) -> Assertion:
        """A root or ODE that has cancelled out of an assertion must still exist at its witness."""
        present, needs = assertion.gap.atoms(Implicit), []
        for condition in self.existence:
            marks = {m: m.args[1].atoms(Implicit) <= present for m in condition.atoms(Exists)}
            if not all(marks.values()):
                unnamed = {mark: sp.true if shown else Exists(mark.args[1]) for mark, shown in marks.items()}
                needs.append(condition_at(condition.xreplace(unnamed), dict(assertion.fixed)))
        return replace(assertion, domain=assertion.domain.given(*needs))

    def lightened(self) -> Question:
        """The stronger question without its long conditions, which are seldom needed and slow every step."""
        if self.domain.light is self.domain:
            return self
        stronger = copy(self)
        stronger.domain = self.domain.light
        return stronger

    def sides(self) -> tuple[sp.Expr, sp.Expr] | None:
        """Two formulas that are claimed to be equal, where the question has them."""
        return None


def with_faces(assertion: Assertion) -> Iterator[Assertion]:
    """The assertion, and its limit on each face where its formula divides by zero."""
    yield assertion
    for face in faces(assertion.gap, assertion.domain):
        # A weak claim fails on a face only if it fails beside it, unless a condition sets the face apart.
        is_weak = Sign.ZERO in assertion.wanted
        if not face.is_exact or (is_weak and not is_set_apart(face, assertion.gap, assertion.domain)):
            continue
        sides = (assertion.left, assertion.right)
        left, right = (continued_or_none(side, {face.symbol: face.value}, face.domain) for side in sides)
        if left is not None and right is not None and not (left.is_infinite or right.is_infinite):
            fixed = (*assertion.fixed, (face.symbol, face.value))
            yield from with_faces(replace(assertion, left=left, right=right, domain=face.domain, fixed=fixed))


def conditions_at(domain: Domain, values: dict[sp.Symbol, sp.Expr]) -> list[sp.Basic]:
    """What it takes for the point with these values to lie in the domain too."""
    own = [sp.Gt(v, 0) if x.is_positive else sp.Ge(v, 0) for x, v in values.items() if x.is_nonnegative]
    moved = [value_at(c, values) for c in domain.conditions if c.has(*values)]
    return [*own, *(sp.false if c is None else c for c in moved)]


@dataclass
class Comparison(Question):
    left: sp.Expr
    right: sp.Expr
    wanted: Sign
    domain: Domain

    def assertions(self) -> Iterator[Assertion]:
        yield Assertion(self.left, self.right, self.wanted, self.domain, failure=FAILURES[self.wanted])

    def further(self, prover: Prover) -> Iterator[Assertion]:
        """At a rate of zero, an integral with no closed form may turn into one that can be evaluated."""
        (whole,) = self.assertions()
        for x in ordered_symbols(*standing(whole.gap)):
            face = face_of(x, self.domain) if Sign.ZERO in self.domain.light.sign(x) else None
            if face and face.is_exact and (sides := value_at(sp.Tuple(self.left, self.right), {x: 0})):
                left, right = sides
                yield replace(whole, left=left, right=right, domain=face.domain, fixed=((x, face.value),))

    def proof(self, prover: Prover) -> Steps | None:
        return relation(prover, self.left - self.right, self.wanted, self.domain)

    def sides(self) -> tuple[sp.Expr, sp.Expr] | None:
        return (self.left, self.right) if self.wanted == Sign.ZERO else None


@dataclass
class Shape(Question):
    """Order 1 is monotonicity and order 2 convexity. A `side` of -1 means decreasing or concave."""

    f: sp.Expr
    variables: tuple[sp.Symbol, ...]
    order: int
    side: int
    strict: bool
    domain: Domain

    @property
    def is_discrete(self) -> bool:
        return len(self.variables) == 1 and bool(self.variables[0].is_integer)

    @property
    def has_gaps(self) -> bool:
        return set(convex_part(self.domain, self.variables).conditions) != set(self.domain.conditions)

    def lightened(self) -> Question:
        # Without the condition that makes a gap, a unit step would seem to be enough.
        return self if self.is_discrete and self.has_gaps else super().lightened()

    def wanted(self, strict: bool) -> Sign:
        sign = Sign.POSITIVE if strict else Sign.NONNEGATIVE
        return sign if self.side > 0 else -sign

    def difference(self, shift: dict[sp.Symbol, sp.Expr]) -> Assertion:
        """The definition itself, over one step."""
        ends = [{x: x + way * h for x, h in shift.items()} for way in (1, -1)[: self.order]]
        values = [substitute(self.f, end) for end in ends]
        domain = self.domain.given(*(c for end in ends for c in conditions_at(self.domain, end)))
        name = "difference" if self.order == 1 else "second difference"
        strides = " and ".join(f"{h} in {x.name}" for x, h in shift.items())
        failure = f"the {name} over a step of {strides} {_has_wrong_sign(self.wanted(self.strict))}"
        change = sp.Add(*values) - self.order * self.f
        wanted, stride = self.wanted(self.strict), tuple(shift.items())
        return Assertion(change, sp.S.Zero, wanted, domain, (name, ""), failure, stride=stride)

    def assertions(self) -> Iterator[Assertion]:
        if self.is_discrete:
            yield self.difference({self.variables[0]: sp.S.One})
            return
        yield from self._by_derivatives or [self.difference({self.variables[0]: STRIDES[0]})]

    @cached_property
    def _by_derivatives(self) -> list[Assertion]:
        """Kept, since every stage of deciding asks for them."""
        try:
            return list(self.derivatives())
        except (Unsupported, TooLarge):
            return []

    def derivatives(self) -> Iterator[Assertion]:
        """A derivative says nothing at an edge, or where the variables cannot move."""
        if any(e.has(*self.variables) for c in self.domain.conditions for e in c.atoms(sp.Eq)):
            return
        real = {x: sp.Dummy(x.name, real=True) for x in self.variables if x.is_integer}
        f, variables = substitute(self.f, real), [real.get(x, x) for x in self.variables]
        back = {new: old for old, new in real.items()}
        rates = [derivative(f, x, self.order) for x in variables]
        cased = sp.Tuple(as_cases(f, *variables), *rates)
        guards = (substitute(away, back) for x in variables for away in off_the_joins(cased, x))
        inside = opened(self.domain, self.variables).given(*guards)
        if any(isinstance(c, sp.Or) and c.has(*self.variables) for c in self.domain.conditions):
            nudges = ({x: x + way * STRIDES[3]} for x in self.variables for way in (1, -1))
            inside = inside.given(*(c for nudge in nudges for c in conditions_at(self.domain, nudge)))
        matrix = hessian(f, variables) if len(variables) > 1 else sp.Matrix(rates)
        for rows in principal_rows(len(variables)):
            names = ", ".join(self.variables[i].name for i in rows)
            rate = "slope" if self.order == 1 else "second derivative"
            name = rate if len(rows) == 1 else "Hessian's determinant"
            wanted = self.wanted(False) if len(rows) % 2 else Sign.NONNEGATIVE
            failure = f"the {name} in {names} {_has_wrong_sign(wanted)}"
            yield Assertion(
                substitute(minor(matrix, rows), back), sp.S.Zero, wanted, inside, (name, ""), failure
            )

    def further(self, prover: Prover) -> Iterator[Assertion]:
        yield from self.short_steps()
        if self.has_gaps and len(self.variables) == 1 and not (self.is_discrete and self.order == 2):
            yield from (self.difference({self.variables[0]: sp.S(h)}) for h in LEAPS)

    def short_steps(self) -> Iterator[Assertion]:
        """Steps across the joins and poles that a derivative misses, and along flat stretches."""
        needs = smoothness_needs(self.f, self.variables)
        whole = convex_part(self.domain, self.variables)
        smooth = needs is not None and all(whole.sign(part) in sign for part, sign in needs)
        if self.is_discrete or (smooth and not self.strict):
            return
        axes = [{x: 1} for x in self.variables]
        axes += [{x: 1, y: way} for x, y in combinations(self.variables, 2) for way in (1, -1)]
        joins = [
            sp.Eq(c.lhs, c.rhs)
            for c in conditions(as_cases(self.f, *self.variables))
            if c.has(*self.variables)
        ]
        for join, x in product(joins[:MOST_JOINS], self.variables):
            yield from self.at_join(join, x)
        for h in STRIDES[: 1 if smooth else 4 if len(axes) == 1 else 2]:
            for axis in axes:
                stride = 1 if any(x.is_integer for x in axis) else h
                yield self.difference({x: sp.S(stride) * way for x, way in axis.items()})

    def at_join(self, join: sp.Basic, x: sp.Symbol) -> Iterator[Assertion]:
        """Steps from a join. Cases may also jump there, which only a short step that ends at it may show."""
        steps = [(h, 0) for h in STRIDES[::3]]
        if self.f.has(sp.Piecewise):
            steps += [(JUMP_STRIDE, way) for way in ((1, -1) if self.order == 2 else (1, 0))]
        for h, way in steps:
            stride = sp.S.One if x.is_integer else h
            if (reached := value_at(join, {x: x + way * stride})) is not None:
                across = self.difference({x: stride})
                yield replace(across, domain=across.domain.given(reached))

    def proof(self, prover: Prover) -> Steps | None:
        f = self.side * self.f
        relaxed = self.over_the_reals(prover, f)
        if relaxed is not None or not self.is_discrete:
            turned = step("Change the sign, and consider {}.", f)
            return relaxed if self.side > 0 else introduced(relaxed, turned)
        (assertion,) = self.assertions()
        if self.order == 1 and self.has_gaps:
            # Unit steps do not reach across a gap, so the step is left open.
            assertion = self.difference({self.variables[0]: sp.Dummy("step", positive=True, integer=True)})
        proof = relation(prover, assertion.left, assertion.wanted, assertion.domain)
        return introduced(proof, step(f"The {assertion.names[0]} is {{}}.", assertion.left))

    def over_the_reals(self, prover: Prover, f: sp.Expr) -> Steps | None:
        whole = [x for x in self.variables if x.is_integer]
        sums = [end for s in f.atoms(sp.Sum) for limit in s.limits for end in limit[1:]]
        signs = [
            p for p in f.atoms(sp.Pow) if p.exp.has(*whole) and self.domain.sign(p.base) != Sign.POSITIVE
        ]
        if set(whole) & set(ordered_symbols(*sums, *f.atoms(sp.Indexed))) or signs:
            return None
        kinds = {
            x: "positive" if x.is_positive else "nonnegative" if x.is_nonnegative else "real" for x in whole
        }
        real = {x: sp.Symbol(x.name, **{kind: True}) for x, kind in kinds.items()}
        domain = Domain().given(*(substitute(c, real) for c in self.domain.conditions))
        domain = domain.given(*(real[x] >= 1 for x in whole if x.is_positive))
        f, variables = substitute(f, real), [real.get(x, x) for x in self.variables]
        if self.order == 1:
            proof = increasing(prover, f, variables[0], domain, self.strict)
        else:
            proof = convex(prover, f, variables, domain, self.strict)
        return introduced(proof, *(step("It is enough to show it for real {}.", x) for x in whole))


def _has_wrong_sign(wanted: Sign) -> str:
    word = "positive" if Sign.POSITIVE in wanted else "negative"
    return f"is not {word}" if wanted.is_strict else f"is {'negative' if word == 'positive' else 'positive'}"
