"""Mace4's models of a lattice, a semilattice or an order, one after another."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from .._support.deadline import timed
from .._support.spelling import option
from .matrices import is_matrix_of_an_order, matrix_relation
from .relation import MOST_BYTES, ReadError, Relation, Source
from .settings import Settings

MACE4_START = re.compile(r"=+ Mace4 =+|interpretation\(\s*\d*|=+ MODEL =+|list\(interpretations\)")
_BINARY = re.compile(r"(function|relation)\(\s*(\S{1,100}?)\(_\s*,\s*_\)\s*,\s*\[([^\]]*)\]")
_END = re.compile(r"\]\s*\)\s*\.\s*")
# Each table is turned into rows with a 1 where a R b, or where a * b = a. Under these names that
# means a <= b, and under those a >= b.
_UPWARD = {
    "function": {"^", "/\\", "meet", "m", "inf", "glb", "min", "wedge"},
    "relation": {"<=", "=<", "<", "le", "leq", "lt", "less", "lesseq", "below", "prec", "preceq"},
}
_DOWNWARD = {
    "function": {"v", "\\/", "join", "j", "sup", "lub", "max", "vee"},
    "relation": {">=", ">", "ge", "geq", "gt", "greater", "above", "succeq"},
}


class _Table(NamedTuple):
    kind: str
    name: str
    rows: list[str] | None  # None where it gives no order


def read_models(
    lines: Iterable[str], settings: Settings, source: Source
) -> Iterator[Callable[[], Relation]]:
    model: list[str] = []
    first = length = 0
    has_begun = has_ended = False
    for number, line in enumerate(lines, 1):
        line = line.partition("%")[0].strip()
        has_begun |= " Mace4 =" in line
        has_ended = has_ended or line.startswith("Exiting with")
        at = 0
        while at < len(line) and (model or line.startswith("interpretation(", at)):
            if model and line.startswith(("interpretation(", "====="), at):
                raise source.error("this Mace4 model is cut off", first)
            first, length = (first, length + len(line)) if model else (number, 0)
            if length > MOST_BYTES:
                raise source.error(f"a model may have at most {MOST_BYTES >> 20} MiB", first)
            end = _END.search(line, at)
            model.append(line[at : (at := end.end() if end else len(line))])
            if end:
                yield partial(_relation, " ".join(model), settings, source, first)
                model = []
    if model:
        raise source.error("this Mace4 model is cut off", first)
    if not first:
        raise source.error("this looks like Mace4's output, but there is no model in it")
    if has_begun and not has_ended:
        source.note("Mace4's output stops before its end, so there may be further models")


def _relation(model: str, settings: Settings, source: Source, line: int) -> Relation:
    def error(cause: str) -> ReadError:
        return source.error(cause, line)

    start = re.match(r"interpretation\(\s*([1-9]\d{0,8})\s*,", model)
    if not start:
        raise error("this Mace4 model does not start with its size")
    size = int(start[1])
    tables = []
    for kind, name, text in _BINARY.findall(model):
        cells = text.replace(",", " ").split()
        bound = size if kind == "function" else 2
        are_in_range = all(c.isdecimal() and len(c) < 10 and int(c) < bound for c in cells)
        if len(cells) != size**2 or not are_in_range:
            raise error(f"the table of {name} is not {size} by {size} numbers below {bound}")
        values = [list(map(int, cells[x * size : (x + 1) * size])) for x in range(size)]
        tables.append(_Table(kind, name.strip('"'), _ORDER_OF[kind](values)))
    return matrix_relation(_chosen(tables, settings.arrows, error), None, source, line=line)


def _chosen(
    tables: list[_Table], arrows: str | None, error: Callable[[str], ReadError]
) -> list[str]:
    """The rows of the order: by the usual names if the model has them, and else as asked."""
    named = [t for t in tables if t.name.lower() in _UPWARD[t.kind] | _DOWNWARD[t.kind]]
    # A single letter may well name something else.
    named = [t for t in named if t.rows or t.name not in ("m", "j")]
    candidates = named or [table for table in tables if table.rows]
    if not candidates:
        raise error("this Mace4 model has no meet, no join and no order relation")
    orders = []
    for kind, name, rows in candidates:
        if rows is None:
            raise error(
                f"{name} is no {'semilattice operation' if kind == 'function' else 'order'}"
            )
        orders.append(_transposed(rows) if name.lower() in _DOWNWARD[kind] else rows)
    first, allowed = candidates[0], [orders[0]] if named else [orders[0], _transposed(orders[0])]
    for table, rows in zip(candidates, orders, strict=True):
        if rows not in allowed:
            raise error(f"{first.name} and {table.name} give different orders; keep only one")
    if named and arrows == "down":
        raise error(
            f"the name {first.name} says which way is up; {option('dual', True)} reverses an order"
        )
    if not named and arrows is None:
        fact = f"{first.name}(a, b)" + " = a" * (first.kind == "function")
        raise error(
            f"this model does not say which way is up; pass {option('arrows', 'up')} if {fact} "
            f"means a <= b, or {option('arrows', 'down')} if it means a >= b"
        )
    return allowed[arrows == "down"]


def _transposed(rows: list[str]) -> list[str]:
    return ["".join(column) for column in zip(*rows, strict=True)]


def _order_of_relation(values: list[list[int]]) -> list[str] | None:
    rows = ["".join(map(str, row)) for row in values]
    if not is_matrix_of_an_order(rows):
        return None
    return [f"{row[:x]}1{row[x + 1 :]}" for x, row in enumerate(rows)]


def _order_of_operation(values: list[list[int]]) -> list[str] | None:
    """It is a meet exactly when what is below ``a * b`` is what is below both."""
    rows = ["".join("01"[value == a] for value in row) for a, row in enumerate(values)]
    below = [int(column, 2) for column in _transposed(rows)]
    is_meet = all(
        below[value] == below[a] & below[b]
        for a, row in enumerate(timed(values))
        for b, value in enumerate(row)
    )
    return rows if is_meet and rows[0][0] == "1" and is_matrix_of_an_order(rows) else None


_ORDER_OF = {"function": _order_of_operation, "relation": _order_of_relation}
