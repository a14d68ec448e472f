"""
A ``cached_property`` that takes no lock.

Before Python 3.12 the standard one has a single lock for all instances. So a count would wait for
that of another thread, and a process that is forked meanwhile would wait for ever.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property:
        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self._compute, self.__doc__ = compute, compute.__doc__

        def __set_name__(self, _owner: type, name: str) -> None:
            self._name = name

        def __get__(self, instance: Any, _owner: type | None = None) -> Any:
            if instance is None:
                return self
            # Threads that both compute it get the same value.
            return vars(instance).setdefault(self._name, self._compute(instance))
