"""Choosing which entries can stay named in a derived formula.

An entry may stand as a symbol only where the calculus does not act on what it hides: with TC as a
symbol, diff(TC, T) would be zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from symbolic.model import Declaration, Model
from symbolic.reading import Node
from symbolic.reading.tree import BINDERS

AVERAGES = ("expect", "prob")
CALCULUS = (*BINDERS, *AVERAGES, "diff")
SOLVED = ("ode", "recurrence")
Names = frozenset[str]


class Naming:
    """A walk from some formulas down through every entry that has to be written out.

    `wanted` says whether the user would have an entry stay named; `varying` are symbols that no named
    entry may hide.
    """

    def __init__(self, model: Model, wanted: Callable[[str], bool], varying: Iterable[str] = ()) -> None:
        self.model, self.wanted, self.varying = model, wanted, frozenset(varying)
        self.written_out: set[str] = set()
        self._met: set[str] = set()
        self._entered: set[tuple[str, Names, Names]] = set()

    def named_model(self) -> Model:
        """The model with each entry that stays named as a symbol, or as an unspecified function."""
        kept = [self.model.entries[name] for name in sorted(self._met - self.written_out)]
        functions = [
            Declaration(e.name, e.arguments, e.indexed, e.spellings, domain="real")
            for e in kept
            if e.arguments
        ]
        return self.model.freeing(*(e.name for e in kept if not e.arguments)).variant(symbols=functions)

    def write_out(self, name: str, bound: Names = frozenset(), active: Names = frozenset()) -> None:
        """`bound` are the names that have been given other values; calculus acts on the `active` ones."""
        self.written_out.add(name)
        if (name, bound, active) in self._entered:
            return
        self._entered.add((name, bound, active))
        entry = self.model.entries[name]
        own = frozenset(entry.arguments)
        if entry.kind in ("solve", "density"):
            own |= {name}
        operates = bool(active) or entry.kind in (*SOLVED, "solve", "density")
        for formula in self.model.formulas(name).values():
            for tree in (formula.tree, *formula.ranges):
                self.visit(tree, bound | own, active | own if operates else active)

    def visit(self, node: Node, bound: Names = frozenset(), active: Names = frozenset()) -> None:
        if node.kind in ("name", "call", "index", "prime") and node.text in self.model.entries:
            if node.kind == "prime":
                active |= {*self.model.entries[node.text].arguments}
            if self._may_stay(node, bound, active):
                self._met.add(node.text)
            else:
                self.write_out(node.text, bound, active)
        variables = self._variables(node)
        inside = 1 + len(node.variables)
        for i, arg in enumerate(node.args):
            self.visit(arg, *((bound | variables, active | variables) if i < inside else (bound, active)))

    def _variables(self, node: Node) -> Names:
        if node.is_builtin(*AVERAGES):
            return frozenset(name for name, entry in self.model.entries.items() if entry.is_random)
        return frozenset(v.text for v in (node.args[1:2] if node.is_builtin("diff") else node.variables))

    def _may_stay(self, node: Node, bound: Names, active: Names) -> bool:
        entry = self.model.entries[node.text]
        if entry.is_random or entry.kind in SOLVED or node.kind == "prime" or not self.wanted(entry.name):
            return False
        given = set().union(*(arg.free_names() for arg in node.args))
        given |= self.model.depends_on(*given)
        hidden = self.model.depends_on(entry.name) - {entry.name}
        return not (hidden & (bound | self.varying) or given & (active | self.varying))
