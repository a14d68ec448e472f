"""A family of sets, ordered by inclusion."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence

from .._orders.hasse import Edges
from .._support.deadline import timed
from .._support.spelling import option
from .._support.text import shortened
from .edge_lists.cells import content_lines, find_delimiter, normalised, split_row
from .relation import Relation, Source
from .settings import Settings
from .spellings import note_spellings

# Each set has a bit for each larger one.
MOST_SETS = 1 << 16
_WORDS_FOR_EMPTY = ("-", "Ø", "ø", "empty", "emptyset", "\\emptyset", "\\varnothing")
_NO_MEMBER = re.compile(r"^\[|\{|\(\[|:$")


def set_text(members: Iterable[str]) -> str:
    """One text for a set, in whatever sequence its members were written."""
    return "{" + ", ".join(sorted(members, key=lambda member: (len(member), member))) + "}"


def inclusion_order(
    sets: Sequence[Sequence[str]], is_asked: bool, source: Source, line: int | None = None
) -> Relation:
    family: dict[frozenset[str], Hashable] = {}
    for members in timed(sets):
        text = set_text(members)
        if len(key := frozenset(members)) < len(members):
            raise source.error(
                f"{shortened(text, 60)} is no set: it holds a member twice"
                + "; a table of sets needs a 0 or a 1 in each cell" * bool(key & {"0", "1"}),
                line,
            )
        if key in family:
            raise source.error(
                f"the set {shortened(text, 60)} stands twice; in a family each stands once", line
            )
        family[key] = text
    if len(family) > MOST_SETS:
        raise source.error(f"a family may have at most {MOST_SETS:,} sets", line)
    _note_shorthand(family, source, line)
    falling = sorted(family, key=len, reverse=True)
    size, lower, upper = Edges.of(_upper_covers(falling))
    last = size - 1
    return Relation(
        source,
        [family[members] for members in reversed(falling)],
        Edges(size, [last - x for x in lower], [last - x for x in upper]),
        line,
        read_as="a family of sets",
        how_to_confirm=None if is_asked else _how_to_confirm,
    )


def _note_shorthand(family: Collection[frozenset[str]], source: Source, line: int | None) -> None:
    """People write {12} for {1, 2}, and a word or a dash for the empty set."""
    uses = Counter(member for members in family for member in members)
    for word in _WORDS_FOR_EMPTY:
        if uses[word] == 1 and frozenset([word]) in family:
            source.note(f"read {word!r} as a member; write the empty set as {{}}", line)
    words = [member.strip("'") for member in uses]
    letters = Counter(letter for word in words for letter in set(word))
    note_spellings(uses, source)
    if max(letters.values(), default=0) > 1 and all(len(members) <= 1 for members in family):
        source.note("no set has two members; write {1, 2} for a set of two, and not {12}", line)


def _how_to_confirm(_oddity: str) -> str:
    return f"if the order is that of inclusion, pass {option('format', 'sets')}"


def _upper_covers(falling: Sequence[frozenset[str]]) -> list[list[int]]:
    holders: defaultdict[str, list[int]] = defaultdict(list)
    for x, members in enumerate(timed(falling)):
        for point in members:
            holders[point].append(x)
    above = [(1 << x) - 1 for x in range(len(falling))]
    for holding in timed(holders.values()):
        flags = bytearray(holding[-1] // 8 + 1)
        for x in holding:
            flags[x >> 3] |= 1 << (x & 7)
        mask = int.from_bytes(flags, "little")
        for x in holding:
            above[x] &= mask
    covers: list[list[int]] = []
    for rest in timed(above):
        covers.append([])
        while rest:
            covers[-1].append(smallest := rest.bit_length() - 1)
            rest ^= (rest & above[smallest]) | 1 << smallest
    return covers


def read_bare_sets(text: str, settings: Settings, source: Source) -> Relation:
    """One set a line, with no brackets around it."""
    text = normalised(text)
    lines = content_lines(text, 1)[bool(settings.header) :]
    delimiter = settings.separator or find_delimiter(lines)
    rows = [split_row(line, delimiter, source) for line in timed(lines)]
    for row in rows:
        is_bracketed = row.cells != ["{}"] and any(map(_NO_MEMBER.search, row.cells))
        if row.is_chain or row.is_bare or (is_bracketed and not row.is_quoted):
            raise source.error(
                "write each set as the others are written, with nothing else on its line: as "
                "{a, b}, or as a b",
                row.number,
            )
    sets = [[] if row.cells in (["{}"], ["∅"]) else list(filter(None, row.cells)) for row in rows]
    blank_lines = any(not line.strip() for line in text.removesuffix("\n").split("\n"))
    if blank_lines and [] not in sets:
        source.note("skipped the empty lines; write the empty set as {}")
    return inclusion_order(sets, True, source)
