"""What the format 'context' reads beside ``.cxt``: a table, or object-attribute pairs."""

from collections import defaultdict
from dataclasses import replace

from .._support.deadline import timed
from .._support.spelling import option
from .contexts import check_sides, concept_lattice
from .edge_lists.cells import content_lines, find_delimiter, normalised, split_row
from .edge_lists.reader import read_edge_list
from .lists import read_lists
from .recognition import looks_like_lists
from .relation import ReadError, Relation, Source
from .settings import Settings
from .spellings import note_spellings
from .table_meaning import read_table
from .tables import Table, find_table

_MOST_TITLES = 4


def read_context(text: str, settings: Settings, source: Source) -> Relation:
    if looks_like_lists(text) and text.lstrip().startswith(("(", "[(")):
        pairs, *others = read_lists(text, replace(settings, format="pairs"), source)
        if not others:
            return _of_pairs(pairs(), settings)
    is_narrow = _has_two_columns(text, settings, source)
    try:
        table = None if settings.third_column else find_table(text, settings, source)
    except ReadError:
        if not is_narrow:
            raise
        table = None
    if table is None or (is_narrow and not _is_likelier_than_pairs(table)):
        return _of_pairs(read_edge_list(text, settings, source), settings)
    if is_narrow:
        source.note(
            "read the two columns as a table of marks; if they are objects and attributes, give "
            "the attributes names that are no marks"
        )
    return read_table(table, "context", source)


def _has_two_columns(text: str, settings: Settings, source: Source) -> bool:
    lines = content_lines(normalised(text[: text.find("\n", 1 << 14) + 1 or None]), 1)
    delimiter = settings.separator or find_delimiter(lines)
    try:
        rows = [split_row(line, delimiter, source).cells for line in lines]
    except ReadError:
        return False
    return max(map(len, rows), default=0) == 2 and all(cells[0] for cells in rows if cells)


def _is_likelier_than_pairs(table: Table) -> bool:
    """Attributes may be called 'x' or '1', and then pairs look like a table."""
    names = table.row_names
    if names is None:
        return not table.has_title or bool(table.column_names)
    has_both_marks = len(set("".join(table.rows))) == 2
    return has_both_marks and len(set(names)) == len(names) > 1 and table.lines[0] <= _MOST_TITLES


def _of_pairs(pairs: Relation, settings: Settings) -> Relation:
    """An object and an attribute may have the same name. A lone label is an object."""
    size, objects, attributes = pairs.edges
    if not attributes:
        raise pairs.source.error(
            "there is neither a table of marks, such as 0 and 1, nor a pair of an object and an "
            "attribute, to read as a context"
        )
    for side in (objects, attributes):
        note_spellings(map(pairs.labels.__getitem__, side), pairs.source)
    column = {attribute: i for i, attribute in enumerate(dict.fromkeys(attributes))}
    held: defaultdict[int, set[int]] = defaultdict(set)
    for owner, attribute in timed(zip(objects, attributes, strict=True)):
        held[owner].add(column[attribute])
    if len(held) > 1 and all(len(intent) == 1 for intent in held.values()):
        pairs.source.note(
            "no object has two attributes; if a cell lists several, give each a line of its own"
        )
    elif settings.header is None and objects.count(0) == attributes.count(attributes[0]) == 1:
        pairs.source.note(
            f"read {pairs.labels[0]!r} and {pairs.labels[attributes[0]]!r} as an object and its "
            f"attribute; if they are a header, pass {option('header', True)}"
        )
    intents = set(map(frozenset, held.values()))
    if len(held.keys() | column.keys()) < size:
        intents.add(frozenset())
    check_sides(len(intents), len(column), pairs.source)
    rows = [_bits(intent, len(column)) for intent in timed(sorted(intents, key=sorted))]
    return concept_lattice(rows, [str(pairs.labels[x]) for x in column], pairs.source)


def _bits(members: frozenset[int], width: int) -> str:
    row = bytearray(b"0" * width)
    for member in members:
        row[member] = ord("1")
    return row.decode()
