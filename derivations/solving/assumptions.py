"""The model's assumptions, held against an example's values."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping

import sympy as sp

from derivations.solving.indexed import split_name
from derivations.solving.points import truth
from derivations.solving.scenario import Scenario, shown
from symbolic.nodes import ordered_symbols, substitute


def instances(scenario: Scenario, condition: sp.Basic) -> Iterator[sp.Basic]:
    """The condition in plain symbols: once, or for each place of the lists that it indexes freely."""
    lengths: dict[sp.Symbol, int] = {}
    for node in sorted(condition.atoms(sp.Indexed), key=sp.default_sort_key):
        stated = scenario.stated.get(node.base.name)
        for index in node.indices:
            if not isinstance(stated, tuple) or not stated:
                break
            if index.is_Symbol and index in condition.free_symbols and not scenario.is_given(index):
                lengths[index] = len(stated)
            stated = stated[0]
    if any(i not in lengths and not scenario.is_given(i) for i in _free_indices(condition)):
        return
    for places in itertools.product(*(range(1, length + 1) for length in lengths.values())):
        yield scenario.flattened(substitute(condition, dict(zip(lengths, places, strict=True))))


def _free_indices(condition: sp.Basic) -> set[sp.Symbol]:
    used = ordered_symbols(*(index for node in condition.atoms(sp.Indexed) for index in node.indices))
    return set(used) & condition.free_symbols


def assumptions(scenario: Scenario, through_entries: bool = True) -> Iterator[tuple[str, sp.Basic]]:
    """Each assumption whose symbols all have a value or a range, with its text."""
    model = scenario.model
    for text in model.assume:
        names = model.read(text, "assume").tree.free_names()
        if not through_entries and names & model.entries.keys():
            continue
        condition = model.condition(model.read(text, "assume"), None, "assume")
        for part in sorted(sp.And.make_args(condition), key=sp.default_sort_key):
            if part.atoms(sp.core.function.AppliedUndef):
                continue
            for instance in instances(scenario, part):
                symbols = ordered_symbols(instance)
                if all(scenario.is_given(s) for s in symbols):
                    yield text, instance


def check_values(scenario: Scenario, through_entries: bool = True) -> None:
    """Refuse a value that is outside its domain or breaks an assumption."""
    known = scenario.plain_inputs()
    for key in scenario.changes.keys() - scenario.model.symbols.keys():
        name, index = split_name(key)
        if len(index) != len(scenario.model.symbols[name].arguments):
            raise scenario.error(f"{key} has the wrong number of indices", "Write it as it is declared.")
        if isinstance(whole := scenario.stated.get(name), tuple) and not 1 <= index[0] <= len(whole):
            raise scenario.error(f"there is no {key}", f"The list has {len(whole)} values, from 1.")
        known[scenario.symbol(name, index)] = scenario.value(name, *index)
    for text, condition in assumptions(scenario, through_entries):
        if condition.free_symbols <= known.keys() and truth(condition, known) is False:
            raise scenario.error(*broken(text, {s.name: shown(known[s]) for s in ordered_symbols(condition)}))


def broken(assumption: str, values: Mapping[str, str]) -> tuple[str, str]:
    """The cause and the remedy."""
    listed = ", ".join(f"{name} = {value}" for name, value in values.items())
    return f"the assumption {assumption} fails at {listed}", "Change the values, or `assume`."
