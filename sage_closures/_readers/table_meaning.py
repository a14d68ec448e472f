"""Whether a table of marks is the matrix of an order, a formal context or a family of sets."""

from itertools import compress

from .._orders.order import up_sets
from .._support.deadline import timed
from .._support.spelling import option
from .contexts import concept_lattice, distinct_names
from .matrices import flaw_of_matrix, is_matrix_of_an_order, matrix_relation
from .relation import Relation, Source
from .set_families import inclusion_order
from .tables import Table


def read_table(table: Table, format: str | None, source: Source) -> Relation:
    columns = table.column_names or [str(column + 1) for column in range(len(table.rows[0]))]
    if format == "sets":
        members = distinct_names(columns)
        sets = [list(compress(members, map(int, row))) for row in timed(table.rows)]
        return inclusion_order(sets, True, source)
    if (format or _kind(table, source)) == "context":
        lattice = concept_lattice(table.rows, columns, source)
        if not format and (doubt := _doubt_of_context(table)):
            source.note(f"read as a formal context, though {doubt}; {_other_meanings()}")
        elif not format:
            lattice.how_to_confirm = lambda _: _other_meanings()
        return lattice
    rows, names = _aligned(table), table.row_names or table.column_names
    if (flaw := flaw_of_matrix(rows)) and (not format or len(rows) != len(rows[0])):
        raise source.error(
            f"this table is no matrix of an order, since {flaw}; {_other_meanings()}; labels "
            "such as 011 need quotes",
            table.lines[0],
        )
    if names and len(set(names) - {""}) < len(names):
        raise source.error("each row of a matrix needs a name of its own", table.lines[0])
    relation = matrix_relation(rows, names, source, table.lines)
    relation.read_as = "a matrix"
    if not format and (oddity := _oddity(table, relation)):
        source.note(
            f"read as the matrix of an order, though {oddity}; {option('format', 'matrix')} "
            f"confirms that; {_other_meanings()}"
        )
    return relation


def _other_meanings() -> str:
    return (
        f"if each row is a set, such as a knowledge state, pass {option('format', 'sets')}; if you "
        f"want the concept lattice of objects and their attributes, {option('format', 'context')}"
    )


def _doubt_of_context(table: Table) -> str | None:
    """A family often holds the empty or the whole set. A context has no need of either."""
    if table.has_mixed_marks:
        return "it has several signs for yes"
    for name in (*(table.row_names or ()), *(table.column_names or ())):
        if sum(map(name.count, "([{")) != sum(map(name.count, ")]}")):
            return f"{name[:30]!r} is an odd name"
    if len(set(table.rows)) < len(table.rows):
        return None
    if any(name.startswith(("{", "∅")) for name in table.row_names or ()):
        return "its rows are named like sets"
    extremes = sum(len(set(row)) == 1 for row in table.rows)
    return "a row is empty or full" if extremes > table.has_crosses else None


def _oddity(table: Table, relation: Relation) -> str | None:
    """A matrix holds the whole order or, with nothing on its diagonal, the covers."""
    if table.has_title and not table.column_names:
        return "it has a title and no names for its columns"
    order, _ = relation.order()
    given = sum(x != y for x, y in zip(*relation.edges[1:], strict=True))
    has_loops = given < len(relation.edges.lower)
    if not has_loops and given == sum(map(len, order.covers)):
        return None
    is_whole = given + len(order) == sum(up.bit_count() for up in up_sets(order.covers))
    return None if is_whole else "it is not transitive"


def _aligned(table: Table) -> list[str]:
    """The rows, with the columns in the same sequence as the rows where names say so."""
    rows, row_names, column_names = table.rows, table.row_names, table.column_names
    if (
        not row_names
        or row_names == column_names
        or sorted(row_names) != sorted(column_names or [])
    ):
        return rows
    column = {name: i for i, name in enumerate(column_names or ())}
    return ["".join(row[column[name]] for name in row_names) for row in timed(rows)]


def _kind(table: Table, source: Source) -> str:
    row_names, column_names = set(table.row_names or ()), set(table.column_names or ())
    if len(table.rows) == len(table.rows[0]) == 2 and table.may_be_labels:
        raise source.error(
            f"these two lines may be a matrix, or hold labels; pass {option('format', 'matrix')}, "
            "or quote the labels",
            table.lines[0],
        )
    if table.row_names == table.rows and row_names != column_names:
        raise source.error(f"each row is named by its own marks; {_other_meanings()}")
    shared = len(row_names & column_names)
    has_own_names = bool(row_names and column_names) and 2 * shared <= min(
        len(row_names), len(column_names)
    )
    if table.has_crosses or has_own_names:
        # Crosses under names of their own are what a context looks like, whatever their pattern.
        if (table.has_crosses and has_own_names) or not is_matrix_of_an_order(_aligned(table)):
            return "context"
    elif not (row_names and column_names) or row_names == column_names:
        return "matrix"
    elif len(table.rows) != len(table.rows[0]):
        return "matrix"  # which says what is wrong with it
    raise source.error(
        "this table may be the matrix of an order or a formal context; pass "
        f"{option('format', 'matrix')} or {option('format', 'context')}; if each row is a set, "
        f"pass {option('format', 'sets')}",
        table.lines[0],
    )
