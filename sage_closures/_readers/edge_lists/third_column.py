"""What a third column may be. Only a reading that leaves no doubt is advised."""

import re
from collections.abc import Iterable, Sequence

from ..._support.spelling import option
from ..plausibility import oddity_of
from ..relation import AS_PAIRS, ReadError, Relation, Source
from .cells import Row
from .header import Header, shape

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_YES_OR_NO = {"0", "1", "true", "false", "yes", "no", "t", "f", "0.0", "1.0"}
_YES = {"1", "true", "yes", "t", "1.0"}


def third_column_error(row: Row, rows: list[Row], source: Source) -> ReadError:
    table = [other.cells for other in rows if not other.is_chain]
    choices = {
        "weight": "if only the first two cells of a row are elements",
        "element": "if all the others in a row lie above its first",
    }
    fitting = {"weight": _may_be_weights(table), "element": _may_be_elements(table)}
    # Rows of one length are likely columns, any of which may hold weights or row numbers.
    widths = [len(cells) for cells in table if len(cells) > 1]
    if len(widths) > 1 and len(set(widths)) == 1 and not fitting["weight"]:
        fitting["element"] = False
    advice = [
        f"{option('third_column', name)} {meaning}"
        for name, meaning in choices.items()
        if fitting[name] and not _is_a_sentence(table)
    ]
    return source.error(
        f"the third column ({row.cells[2][:30]!r}) is no part of a pair; "
        + (f"pass {', or '.join(advice)}; else " if advice else "")
        + AS_PAIRS
        + ", or put a header above that calls two columns 'lower' and 'upper'"
        * (len(set(map(len, table))) == 1 and not _says_yes_or_no(table, 2)),
        row.number,
    )


def note_ignored_cells(table: list[list[str]], header: Header | None, source: Source) -> None:
    if header and header.is_named:
        doubt = _says_yes_or_no(table, max(header.columns) + 1)
    else:
        doubt = _doubt_of_weights(table)
    if doubt:
        source.note(f"read each row as one pair and ignored its other cells, though {doubt}")


def _is_a_sentence(table: list[list[str]]) -> bool:
    """As in 'a -- b', or 'a covers b'."""
    middles = [cells[1] for cells in table if len(cells) > 2]
    if len(set(middles)) > 1:
        return False
    is_regular = len(middles) > 1 and all(len(cells) in (1, 3) for cells in table)
    thirds = {cells[2] for cells in table if len(cells) > 2}
    is_chained = is_regular and not thirds.isdisjoint(cells[0] for cells in table)
    return is_chained or not any(map(str.isalnum, middles[0]))


def _says_yes_or_no(table: list[list[str]], column: int) -> str | None:
    answers = {cells[column].lower() for cells in table if len(cells) > column} - {""}
    is_so = answers <= _YES_OR_NO and not answers <= _YES
    return "they may say that some pairs are unrelated" if is_so else None


def _doubt_of_weights(table: list[list[str]]) -> str | None:
    """Why the cells after the second may matter to the order."""
    widths = set(map(len, table)) - {1}
    extra = {cell for cells in table for cell in cells[2:] if cell}
    labels = {cell for cells in table for cell in cells[:2]}
    has_numbers = any(map(str.isdigit, labels))
    may_be_labels = any(cell.isalnum() and cell.isdigit() == has_numbers for cell in extra)
    if len(widths - {2}) > 1 or (len(widths) > 1 and may_be_labels):
        return "the rows differ in length"
    shared = labels & extra
    # Weights may well be the same numbers as the elements.
    if not all(map(_NUMBER.fullmatch, shared)):
        return f"they hold the element {min(shared)[:30]!r}"
    is_index = len({cells[0] for cells in table}) == len(table) > 2
    if shared and is_index and _is_acyclic(cells[1:3] for cells in table if len(cells) > 2):
        return "the first column may number the rows"
    return _says_yes_or_no(table, 2)


def _may_be_weights(table: list[list[str]]) -> bool:
    if _doubt_of_weights(table):
        return False
    extra = {cell for cells in table for cell in cells[2:] if cell}
    labels = {cell for cells in table for cell in cells[:2]}
    are_new = extra.isdisjoint(labels)
    # Among numbers of one kind, any column may be that of the weights.
    stand_out = set(map(shape, extra)).isdisjoint(map(shape, labels))
    if stand_out and max(map(len, table)) == 3 and all(map(_NUMBER.fullmatch, extra)):
        return True
    # Another two columns may be the pairs.
    wide = [cells for cells in table if len(cells) > 2]
    if not are_new and any(_is_plausible((cells[i], cells[2]) for cells in wide) for i in (0, 1)):
        return False
    return _is_plausible(cells[:2] for cells in table if len(cells) > 1)


def _may_be_elements(table: list[list[str]]) -> bool:
    filled = [list(filter(None, cells)) for cells in table]
    if any(len(set(cells)) < len(cells) for cells in filled):
        return False
    lower, upper = {cells[0] for cells in filled}, {u for cells in filled for u in cells[1:]}
    if len(lower) < len(filled):
        return False
    # A column of numbers holds no elements, if no row starts with a number like them.
    shapes = set(map(shape, lower))
    for column in zip(*(cells for cells in filled if len(cells) > 2), strict=False):
        if all(_NUMBER.fullmatch(cell) and shape(cell) not in shapes for cell in column):
            return False
    if len(table) == 1:
        return all(map(str.isalnum, filled[0]))
    # The second cell may be a word such as 'covers', or the number of the others.
    rest = [cells[1:] for cells in filled if len(cells) > 1]
    is_word = len(rest) > 1 and all(cells[1:] and cells[0] == rest[0][0] for cells in rest)
    if is_word or all(cells[0] == str(len(cells) - 1) for cells in rest):
        return False
    # Rows of sets, such as a simplicial complex's facets, leave loose ends on both sides.
    if len(lower - upper) > 1 and len(upper - lower) > 1:
        return False
    return _is_plausible((cells[0], u) for cells in filled for u in cells[1:])


def _is_acyclic(pairs: Iterable[Sequence[str]]) -> bool:
    return Relation.of_pairs(Source(""), (), pairs).is_acyclic()


def _is_plausible(pairs: Iterable[Sequence[str]]) -> bool:
    relation = Relation.of_pairs(Source(""), (), pairs)
    return relation.is_acyclic() and not oddity_of(*relation.order())
