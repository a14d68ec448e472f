"""Systems as lines of text, a million a second."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import compress, islice

# From one line of a listing to the next, usually only some of so many elements change.
_LOW_ELEMENTS = 12
_MOST_BYTES_AT_ONCE = 1 << 16


def _part(words: Sequence[str], step: int, kept: int) -> Callable[[bytes], str]:
    after_commas = [f", {word}" for word in words[::step]]
    return lru_cache(kept)(lambda flags: "".join(compress(after_commas, flags[::step])))


def lines_of(
    systems: Iterable[bytes], words: Sequence[str], start: str, end: str, is_turned_over: bool
) -> Iterator[str]:
    """Some at a time, and the first at once. Each names its members from the bottom up."""
    step, cut, rest = -1 if is_turned_over else 1, _LOW_ELEMENTS, iter(systems)
    low, high = _part(words[:cut], step, 1 << cut), _part(words[cut:], step, 1)
    size = 1
    while some := list(islice(rest, size)):
        if is_turned_over:
            texts = [(high(system[cut:]) + low(system[:cut]))[2:] for system in some]
        else:
            texts = [(low(system[:cut]) + high(system[cut:]))[2:] for system in some]
        yield start + (end + start).join(texts) + end
        size = min(2 * size, 1 + _MOST_BYTES_AT_ONCE // (len(words) + 64))
