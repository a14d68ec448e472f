"""Formal contexts, whose order is their concept lattice, and Burmeister's ``.cxt`` files."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Sequence

from .._orders.hasse import Edges
from .._support.deadline import timed
from .relation import Relation, Source

MOST_CONCEPTS = 100_000
_MOST_ON_A_SIDE = 20_000
CXT_START = re.compile(
    r"\s*B *\n(?:.*\n)??\s*(?P<objects>\d{1,9}) *\n\s*(?P<attributes>\d{1,9}) *$", re.MULTILINE
)
_CROSSES = str.maketrans("Xx.", "110", " \t")


def looks_like_cxt(text: str) -> bool:
    """The labels B, 1 and 2 alone would be an antichain."""
    return bool(CXT_START.match(text) and re.search(r"(?m)^[Xx.]+ *$|\A\s*B *\n *\n", text))


def read_cxt(text: str, source: Source) -> Relation:
    # The context's own name, before the sizes, may be a number too.
    numbered = re.sub(r"\A(\s*B *\n)\d+( *\n\d+ *\n\d+ *\n *\n)", r"\1\2", text)
    start = CXT_START.match(numbered)
    assert start is not None
    objects, attributes = int(start["objects"]), int(start["attributes"])
    first = numbered.count("\n", 0, start.end()) + 1
    all_lines = enumerate(map(str.strip, numbered[start.end() :].split("\n")), first)
    lines = [(number, line) for number, line in all_lines if line]
    expected = objects + attributes + (objects if attributes else 0)
    if len(lines) != expected:
        raise source.error(
            f"a context of {objects:,} objects and {attributes:,} attributes has {expected:,} "
            f"lines of names and crosses, but this one has {len(lines):,}",
            first,
        )
    rows = []
    for number, line in lines[objects + attributes :]:
        rows.append(line.translate(_CROSSES))
        if len(rows[-1]) != attributes or rows[-1].strip("01"):
            raise source.error(f"a row must be {attributes:,} of the marks 'X' and '.'", number)
    return concept_lattice(rows, [name for _, name in lines[objects:][:attributes]], source)


def concept_lattice(rows: Sequence[str], attributes: Sequence[str], source: Source) -> Relation:
    """Each row holds an object's bits. A concept is named by the set of its attributes."""
    rows = list(dict.fromkeys(rows))
    columns = ["".join(column) for column in zip(*rows, strict=True)] or [""] * len(attributes)
    check_sides(len(rows), len(set(columns)), source)
    names = distinct_names(attributes)
    row_sets, column_sets = _as_sets(rows), _as_sets(columns)
    # The work grows with the number of sets that are intersected, so the shorter side is used.
    if len(rows) < len(set(columns)):
        intents, (size, upper, lower) = _intersections(row_sets, len(columns), source)
        members = [[m for m, bit in enumerate(f"{i:b}"[::-1]) if bit == "1"] for i in intents]
    else:
        extents, (size, lower, upper) = _intersections(column_sets, len(rows), source)
        members = [
            [m for m, column in enumerate(column_sets) if extent & column == extent]
            for extent in timed(extents)
        ]
    labels: list[Hashable] = ["{" + ", ".join(names[m] for m in held) + "}" for held in members]
    return Relation(source, labels, Edges(size, lower, upper), read_as="a formal context")


def check_sides(rows: int, columns: int, source: Source) -> None:
    if max(rows, columns) > _MOST_ON_A_SIDE:
        raise source.error(
            f"a context may have at most {_MOST_ON_A_SIDE:,} different rows, and as many columns"
        )


def _as_sets(lines: Sequence[str]) -> list[int]:
    return [int("0" + bits[::-1], 2) for bits in lines]


def _intersections(sets: list[int], points: int, source: Source) -> tuple[list[int], Edges]:
    """All intersections of the sets, and the covers among them under inclusion."""
    found, irreducible = {(1 << points) - 1}, []
    for members in timed(sorted(sets, key=int.bit_count, reverse=True)):
        if members not in found:
            irreducible.append(members)
            found |= {known & members for known in found}
        if len(found) > MOST_CONCEPTS:
            raise source.error(f"this context has more than {MOST_CONCEPTS:,} concepts, the limit")
    family = sorted(found)
    number = {members: x for x, members in enumerate(family)}
    lower_covers = []
    for whole in timed(family):
        largest: list[int] = []
        for part in sorted({whole & members for members in irreducible} - {whole}, reverse=True):
            if not any(part & larger == part for larger in largest):
                largest.append(part)
        lower_covers.append([number[part] for part in largest])
    size, upper, lower = Edges.of(lower_covers)
    return family, Edges(size, lower, upper)


def distinct_names(attributes: Sequence[str]) -> list[str]:
    """Names that stay apart when they are joined by commas."""
    uses = Counter(attributes)
    return [
        json.dumps(name, ensure_ascii=False) + f"#{column}" * (uses[name] > 1)
        if uses[name] > 1 or not name or re.search(r'[,{}"]', name)
        else name
        for column, name in enumerate(attributes, 1)
    ]
