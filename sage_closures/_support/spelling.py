"""How a message names an option: as a keyword in Python, and as a flag in a command."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_renamed: ContextVar[Mapping[str, str] | None] = ContextVar("renamed flags", default=None)


@contextmanager
def as_flags(renamed: Mapping[str, str]) -> Iterator[None]:
    """``renamed`` has the flags that differ from their keywords."""
    token = _renamed.set(renamed)
    try:
        yield
    finally:
        _renamed.reset(token)


def option(keyword: str, value: str | bool | None = None) -> str:
    """``format="sets"`` or ``--format sets``. Without a value, only its name."""
    renamed = _renamed.get()
    if renamed is None:
        shown = f'"{value}"' if isinstance(value, str) else "..." if value is None else value
        return f"{keyword}={shown}"
    flag = renamed.get(keyword, f"--{'no-' * (value is False)}{keyword.replace('_', '-')}")
    return f"{flag} {value}" if isinstance(value, str) else flag


def refuse_unknown_options(given: Iterable[str], kind: type, advice: str = "") -> None:
    """The fields of this dataclass are the known ones."""
    known = getattr(kind, "__dataclass_fields__", {})
    for name in given:
        if name not in known:
            raise TypeError(f"unknown option {name!r}; use one of {', '.join(known)}{advice}")
