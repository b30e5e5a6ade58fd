from collections.abc import Callable
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")


class Deferred(Generic[Item]):
    """A field of a dataclass that holds a tuple, or a function that makes the tuple when it is first read."""

    def __init__(self, *, required: bool = False) -> None:
        self._required = required

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> tuple[Item, ...]:
        if instance is None:  # this is how a dataclass asks for the default
            if self._required:
                raise AttributeError(self._name)
            return ()
        if callable(make := vars(instance).get(self._name)):
            vars(instance)[self._name] = make()
        items: tuple[Item, ...] = vars(instance).get(self._name, ())  # a pickle may be older than the field
        return items

    def __set__(self, instance: Any, value: tuple[Item, ...] | Callable[[], tuple[Item, ...]]) -> None:
        vars(instance)[self._name] = value
