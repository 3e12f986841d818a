"""What immutable values are made of, so that threads can share them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Generic, NoReturn, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    """A read-only dict. Unlike a mapping proxy, it can be hashed, pickled and dumped as JSON."""

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError("this mapping is read-only: change a copy, made with dict()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class FrozenList(list[V]):
    """A read-only list, for results that callers compare with lists."""

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError("this list is read-only: change a copy, made with list()")

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)


def freeze(record: object, *names: str) -> None:
    """For a frozen dataclass's `__post_init__`: make these mappings read-only, with any lists in them."""
    for name in names:
        items = getattr(record, name).items()
        frozen = FrozenDict((key, FrozenList(v) if isinstance(v, list) else v) for key, v in items)
        object.__setattr__(record, name, frozen)


def thawed(mapping: Mapping[K, Any]) -> dict[K, Any]:
    """A copy that may be changed."""
    return {key: list(value) if isinstance(value, list) else value for key, value in mapping.items()}


class cached_property(Generic[V]):
    """As in `functools`, whose own takes a lock in Python 3.11 and so can deadlock with `turns`."""

    def __init__(self, work: Callable[[Any], V]) -> None:
        self.work = work
        self.__doc__ = work.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> V:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self.work.__name__, self.work(instance))
