"""The error for a third column, which advises only the readings that give a plausible order."""

import re
from collections.abc import Iterable, Sequence

from ..._support.spelling import option
from ..plausibility import oddity_of
from ..relation import ReadError, Relation, Source
from .cells import Row

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_YES_OR_NO = {"0", "1", "true", "false", "yes", "no"}


def third_column_error(row: Row, rows: list[Row], source: Source) -> ReadError:
    table = [other.cells for other in rows if not other.is_chain]
    choices = {
        "weight": "if only the first two cells of a row are elements",
        "element": "if all the others in a row lie above its first",
    }
    fitting = {"weight": _may_be_weights(table), "element": _may_be_elements(table)}
    advice = [
        f"{option('third_column', name)} {meaning}"
        for name, meaning in choices.items()
        if fitting[name] and not _is_a_sentence(table)
    ]
    return source.error(
        f"the third column ({row.cells[2][:30]!r}) is no part of a pair; "
        + (f"pass {', or '.join(advice)}; else " if advice else "")
        + "write one pair a line, or put a header above that calls two columns 'lower' and 'upper'",
        row.number,
    )


def _is_a_sentence(table: list[list[str]]) -> bool:
    """As in 'a -- b', or 'a covers b'."""
    middles = [cells[1] for cells in table if len(cells) > 2]
    if len(set(middles)) > 1:
        return False
    is_regular = len(middles) > 1 and all(len(cells) in (1, 3) for cells in table)
    thirds = {cells[2] for cells in table if len(cells) > 2}
    is_chained = is_regular and not thirds.isdisjoint(cells[0] for cells in table)
    return is_chained or not any(map(str.isalnum, middles[0]))


def _may_be_weights(table: list[list[str]]) -> bool:
    extra = {cell for cells in table for cell in cells[2:] if cell}
    answers = set(map(str.lower, extra))
    if answers <= _YES_OR_NO and not answers.isdisjoint(("0", "false", "no")):
        return False  # some rows may say that two elements are unrelated
    firsts = [cells[0] for cells in table]
    if extra.isdisjoint(cell for cells in table for cell in cells[:2]):
        if max(map(len, table)) == 3 and all(map(_NUMBER.fullmatch, extra)):
            return True
    elif any(firsts == [str(i + start) for i in range(len(table))] for start in (0, 1)):
        return False  # the rows may be numbered
    return _is_plausible(cells[:2] for cells in table if len(cells) > 1)


def _may_be_elements(table: list[list[str]]) -> bool:
    filled = [list(filter(None, cells)) for cells in table]
    if any(len(set(cells)) < len(cells) for cells in filled):
        return False
    lower, upper = {cells[0] for cells in filled}, {u for cells in filled for u in cells[1:]}
    if len(lower) < len(filled):
        return False
    if len(table) == 1:
        return all(map(str.isalnum, filled[0]))
    # Rows of sets, such as a simplicial complex's facets, leave loose ends on both sides.
    if len(lower - upper) > 1 and len(upper - lower) > 1:
        return False
    return _is_plausible((cells[0], u) for cells in filled for u in cells[1:])


def _is_plausible(pairs: Iterable[Sequence[str]]) -> bool:
    relation = Relation.of_pairs(Source(""), (), pairs)
    return relation.is_acyclic() and not oddity_of(*relation.order())
