"""Systems as lines of text, a million a second."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice
from operator import itemgetter

# From one line of a listing to the next, usually only some of so many elements change.
_LOW_ELEMENTS = 12
_MOST_BYTES_AT_ONCE = 1 << 16


class _Part(dict[bytes, str]):
    """The text for some of the elements, as it has been for recent systems."""

    def __init__(self, words: Sequence[str], span: slice, step: int, start: str, end: str) -> None:
        self._words, self._span, self._step = words[span][::step], span, step
        self._start, self._end = start, end

    def __missing__(self, flags: bytes) -> str:
        if len(self) * len(flags) > _MOST_BYTES_AT_ONCE:
            self.clear()
        members = compress(self._words, flags[:: self._step])
        text = self[flags] = self._start + "".join(members) + self._end
        return text

    def texts(self, systems: Iterable[bytes]) -> Iterator[str]:
        return map(self.__getitem__, map(itemgetter(self._span), systems))


def lines_of(
    systems: Iterable[bytes], words: Sequence[str], start: str, end: str, is_turned_over: bool
) -> Iterator[str]:
    """Some at a time, and the first at once. Each names its members from the bottom up."""
    # The element with the highest number is in every system, so it needs no comma.
    words = [*(f", {word}" if is_turned_over else f"{word}, " for word in words[:-1]), *words[-1:]]
    step = -1 if is_turned_over else 1
    left, right = (slice(_LOW_ELEMENTS), slice(_LOW_ELEMENTS, None))[::step]
    parts = _Part(words, left, step, start, ""), _Part(words, right, step, "", end)
    size, rest = 1, iter(systems)
    while some := list(islice(rest, size)):
        yield "".join(chain.from_iterable(zip(*(part.texts(some) for part in parts), strict=True)))
        size = min(2 * size, 1 + _MOST_BYTES_AT_ONCE // (len(words) + 64))
