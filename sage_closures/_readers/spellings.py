"""One element that is written in two ways would count as two."""

import re
import unicodedata
from collections.abc import Hashable, Iterable

from .._support.deadline import timed
from .relation import Source

# Cyrillic and Greek letters that are drawn like Latin ones, and dashes and primes.
_LOOKALIKES = str.maketrans(
    "аеорсухіАВЕКМНОРСТХοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ−–—‐′’",
    "aeopcyxiABEKMHOPCTXoABEZHIKMNOPTYX----''",
    "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufe0e\ufe0f",
)
_SPACE_AT_A_SIGN = re.compile(r" (?!\w)|(?<!\w) ")


def note_spellings(labels: Iterable[Hashable], source: Source, has_sets: bool = False) -> None:
    """``has_sets`` says that a label in braces may be a set, whose members have no sequence."""
    words = list(dict.fromkeys(label for label in labels if isinstance(label, str)))
    letters = "".join(words)
    if letters.isascii() and letters.isalnum() and len(set(map(str.lower, words))) == len(words):
        return
    first_spellings: dict[str, str] = {}
    for word in timed(words):
        first = first_spellings.setdefault(_gist(word, has_sets), word)
        if first == word:
            continue
        if first.lower() == word.lower():
            how = "letter case"
        elif first.isascii() and word.isascii():
            how = "spaces or the sequence of members"
        else:
            how = f"characters that look alike ({first[:60]!a} and {word[:60]!a})"
        source.note(
            f"{first[:60]!r} and {word[:60]!r} differ only in {how}, and are read as two elements"
        )
        return


def _gist(word: str, has_sets: bool) -> str:
    if not word.isascii():
        word = unicodedata.normalize("NFKC", word).translate(_LOOKALIKES)
    if not word.isalnum():
        word = _SPACE_AT_A_SIGN.sub("", word)
        if has_sets and re.fullmatch(r"\{[^(\[{]*\}", word):
            word = "{" + ",".join(sorted(word[1:-1].split(","))) + "}"
    # 'a' beside 'A' is everyday notation.
    is_word = "," not in word and sum(map(str.isalpha, word)) > 1
    return word.casefold() if is_word else word
