"""What nested lists and dicts mean: pairs, each element's upper covers, or a matrix."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from .._orders.hasse import Edges
from .._support.spelling import option
from .._support.text import listed
from .literals import Braces, Entries, Word, parse_values
from .matrices import flaw_of_matrix, matrix_relation
from .relation import ReadError, Relation, Source
from .set_families import inclusion_order, set_text
from .settings import Settings
from .sized_pairs import is_sized, sized_relation, without_values

_BITS = {
    **dict.fromkeys((0, "0.", "0.0", "false", "False"), "0"),
    **dict.fromkeys((1, "1.", "1.0", "true", "True"), "1"),
}
_MEANINGS = {
    "pairs": "pairs",
    "covers0": "the upper covers of 0, 1, 2, ...",
    "covers1": "the upper covers of 1, 2, 3, ...",
    "matrix": "the rows of a matrix",
    "sets": "sets under inclusion",
}
_PAIRS = "a list of pairs"
_FIELDS = frozenset(
    ("covers", "cover_relations", "upper_covers", "lower_covers", "relations", "relation", "pairs")
) | {"elements", "vertices", "nodes", "edges", "links", "order", "matrix", "adjacency", "leq"}


def read_lists(text: str, settings: Settings, source: Source) -> list[Callable[[], Relation]]:
    values = parse_values(without_values(text), source)
    format = settings.format if settings.format in _MEANINGS else None
    if not values:
        raise source.error("there is no order in it")
    if format != "sets" and (sized := _sized_orders(values)):
        is_one = len(sized) == 1
        return [partial(sized_relation, v, source, None if is_one else line) for line, v in sized]
    if _is_one_item_a_line([value for _, value in values], format, source):
        reader = _Reader(source, None, settings)
        return [partial(reader.relation, [value for _, value in values], format, True)]
    return [
        partial(_Reader(source, line if len(values) > 1 else None, settings).relation, v, format)
        for line, v in values
    ]


def _sized_orders(values: list[tuple[int, Any]]) -> list[tuple[int, Any]] | None:
    """They may stand one after another, with or without brackets, or in one list."""
    halves = zip(values[::2], values[1::2], strict=False) if len(values) % 2 == 0 else ()
    line, first = values[0]
    items = first if len(values) == 1 and type(first) is list else ()
    for found in (
        values,
        [(line, (pairs, size)) for (line, pairs), (_, size) in halves],
        [(line, item) for item in items],
    ):
        # In a list of pairs, ({}, 1) is one of them.
        is_sure = len(found) == 1 or any(
            v[0] or type(v[0]) is list for _, v in found if is_sized(v)
        )
        if found and is_sure and all(is_sized(value) for _, value in found):
            return found
    return None


def _is_group(value: Any) -> bool:
    return isinstance(value, list | tuple) and not isinstance(value, Entries)


def _is_one_item_a_line(values: list[Any], format: str | None, source: Source) -> bool:
    """Whether the outermost values are the items of one list, and not an order each."""
    if not all(map(_is_group, values)):
        return False
    if all(isinstance(value, Braces) and not any(map(_is_group, value)) for value in values):
        return len(values) > 1 or (format == "sets" and bool(values[0]))
    if any(value and not all(map(_is_group, value)) for value in values) and (
        len(values) > 1 or (len(values[0]) == 2 and not _is_group(values[0][0]))
    ):
        return True
    if len(values) == 1 or any(len(value) != 2 for value in values):
        return False
    # As whole orders of two pairs each, the lines would have no reason to share their halves.
    halves = [repr(half) for value in values for half in value]
    are_pairs_of_pairs = all(len(half) == 2 and type(half) is list for v in values for half in v)
    if format or not are_pairs_of_pairs or len(set(halves)) <= len(values) + 1:
        return format in (None, "pairs")
    raise source.error(
        "each line may be a pair of elements that are lists, or a whole order; for pairs, put "
        "all lines into one list, and for orders, use a file each"
    )


def _if_so(format: str) -> str:
    return f"if they are {_MEANINGS[format]}, pass {option('format', format)}"


def _are_distinct_sets(rows: Any) -> bool:
    sets = {frozenset(map(repr, row)) for row in rows}
    return len(sets) == len(rows) and sum(map(len, sets)) == sum(map(len, rows))


def _is_rising(rows: Any) -> bool:
    """People write a family from its small sets to its large ones."""
    sizes = list(map(len, rows))
    return sizes == sorted(sizes)


def _has_covers_or_all_pairs(relation: Relation, or_all: bool = True) -> bool:
    """A family of sets can pass for upper covers, but seldom without some implied ones."""
    order, _ = relation.order()
    given = sum(x != y for x, y in zip(*relation.edges[1:], strict=True))
    return given == sum(map(len, order.covers)) or (
        or_all and given == order.count_strict_pairs(most=given)
    )


class _Reader:
    def __init__(self, source: Source, line: int | None, settings: Settings) -> None:
        self._source, self._line, self._settings = source, line, settings
        self._braces_are_lists = False

    def _error(self, cause: str) -> ReadError:
        return self._source.error(cause, self._line)

    def relation(self, value: Any, format: str | None, is_in_lines: bool = False) -> Relation:
        if isinstance(value, Entries) and format != "sets":
            relation = self._of_dict(value)
        elif not _is_group(value) or not all(map(_is_group, value)):
            raise self._error(
                "this looks like a list of elements, with no relation; write pairs, as in "
                "[[0, 1], [1, 2]], upper covers, as in {0: [1], 1: [2]}, or sets, as in {{}, {1}}"
            )
        else:
            self._braces_are_lists = isinstance(value, Braces) and all(
                isinstance(item, Braces) for item in value
            )
            if format == "sets":
                return self._as_sets(value)
            relation = self._of_elements_and_pairs(value) or self._of_rows(value, format)
            # Lines of pairs are an edge list, and lists of lists of lists may be anything.
            is_deep = any(type(end) is list for row in value for end in row)
            if (is_in_lines or is_deep) and relation.read_as == _PAIRS and not format:
                relation.how_to_confirm = lambda _: _if_so("pairs")
        numbers = {str(label) for label in relation.labels if isinstance(label, int)}
        for twice in numbers.intersection(relation.labels):
            raise self._error(f"{twice} and {twice!r} may be one element or two; spell them alike")
        for nothing in {"", "None", "null", "fail"}.intersection(relation.labels):
            raise self._error(
                f"{nothing!r} may mean that there is no element; write an element with nothing "
                "above it as in {0: []}, or as the pair (0, 0)"
            )
        return relation

    def _label(self, value: Any) -> Hashable:
        if isinstance(value, int | str):
            return str(value) if isinstance(value, Word) else value
        if isinstance(value, tuple):
            return tuple(map(self._label, value))
        return self._printed(value)

    def _printed(self, value: Any) -> str:
        if isinstance(value, Word):
            return value
        if not isinstance(value, list | tuple):
            return repr(value)
        if isinstance(value, Entries):
            parts = [f"{self._printed(key)}: {self._printed(item)}" for key, item in value]
        else:
            parts = list(map(self._printed, value))
        is_braced = isinstance(value, Braces | Entries)
        # Python may print one set in two ways.
        if is_braced and not self._braces_are_lists:
            return set_text(parts)
        opener, closer = "{}" if is_braced else "()" if isinstance(value, tuple) else "[]"
        return opener + ", ".join(parts) + closer

    def _of_pairs(self, elements: Any, pairs: Any) -> Relation:
        if not all(type(end) is int for end in chain.from_iterable(pairs)):
            pairs = [(self._label(a), self._label(b)) for a, b in pairs]
        return Relation.of_pairs(self._source, map(self._label, elements), pairs, self._line)

    def _of_dict(self, entries: Entries) -> Relation:
        keys = [self._label(key) for key, _ in entries]
        known: set[Hashable] = set()
        for key in keys:
            if key in known:
                raise self._error(f"the key {key!r} stands twice")
            known.add(key)
        rows = [
            self._covers_in(key, value, known)
            for key, (_, value) in zip(keys, entries, strict=True)
        ]
        above = list(chain.from_iterable(rows))
        # JSON turns the keys into strings and leaves the numbers in the lists.
        if all(
            isinstance(key, str) and key.isdecimal() and key == str(int(key)) for key in keys
        ) and any(isinstance(cover, int) for cover in above):
            keys = [int(str(key)) for key in keys]
        elif known.isdisjoint(map(self._label, above)) and all(type(key) is str for key in keys):
            is_record = not all(isinstance(cover, str) for cover in above)
            if is_record or any(str(key).lower() in _FIELDS for key in keys):
                raise self._error(
                    f"this looks like a record with the fields {listed(keys, len(keys), most=4)}, "
                    "not each element's upper covers; write its elements and its pairs as in "
                    "([0, 1, 2], [(0, 1)])"
                )
        pairs = [(key, cover) for key, row in zip(keys, rows, strict=True) for cover in row]
        relation = self._of_pairs(keys, pairs)
        are_sets = all(isinstance(value, Braces) for _, value in entries)
        if are_sets and _are_distinct_sets(rows) and not _has_covers_or_all_pairs(relation):
            self._source.note(
                "read each set as elements above its key; for a family of sets, remove the keys",
                self._line,
            )
        return relation

    def _covers_in(self, key: Hashable, value: Any, keys: set[Hashable]) -> list[Any]:
        # networkx keeps the data of each edge in a dict of its own.
        if isinstance(value, Entries) and all(isinstance(v, Entries | Braces) for _, v in value):
            if all(isinstance(data, Entries) or not data for _, data in value):
                return [cover for cover, _ in value]
        elif _is_group(value):
            is_element = isinstance(key, tuple) and isinstance(value, tuple) and len(value) > 0
            if not is_element or (value not in keys and all(map(_is_group, value))):
                return list(value)
        raise self._error(
            f"this looks like a dict, but the value of {key!r} is no list of upper covers"
        )

    def _of_elements_and_pairs(self, value: Any) -> Relation | None:
        """Sage's ``Poset((elements, relations))``."""
        if len(value) != 2 or not value[0] or not value[1]:
            return None
        elements, pairs = value
        if not all(_is_group(pair) and len(pair) == 2 for pair in pairs):
            return None
        known = set(map(self._label, elements))
        if not any(self._label(end) in known for pair in pairs for end in pair):
            return None
        relation = self._of_pairs(elements, pairs)
        for stranger in relation.labels[len(known) :]:
            raise self._error(f"a pair holds {stranger!r}, which is not among the elements")
        return relation

    def _of_rows(self, rows: Any, format: str | None) -> Relation:
        if not rows and not format:
            self._source.note("read an empty list as the empty order", self._line)
        readings = {
            "pairs": self._as_pairs(rows, is_asked=format == "pairs"),
            "covers0": self._as_covers(rows, 0),
            "covers1": self._as_covers(rows, 1) if any(rows) or format else None,
            "matrix": self._as_matrix(rows),
        }
        found = {
            name: relation
            for name, relation in readings.items()
            if relation and name == (format or name) and (rows or name == (format or "pairs"))
        }
        is_braced = rows and not format and all(isinstance(row, Braces) for row in rows)
        if is_braced and not found.keys() & {"pairs", "matrix"} and _are_distinct_sets(rows):
            return self._of_sets_or_covers(rows, found)
        if not found:
            wanted = _MEANINGS[format] if format else "pairs, upper covers or a 0/1 matrix"
            raise self._error(
                f"these lists are not {wanted}; the first is {self._printed(rows[0])[:40]}"
                + f"; {_if_so('sets')}" * (not format and _are_distinct_sets(rows))
            )
        acyclic = [name for name in found if len(found) == 1 or found[name].is_acyclic()]
        if len(acyclic) > 1:
            meanings = " or ".join(_MEANINGS[name] for name in acyclic)
            flags = " or ".join(option("format", name) for name in acyclic)
            raise self._error(f"these lists may be {meanings}; pass {flags}")
        name = acyclic[0] if acyclic else next(iter(found))
        if name.startswith("covers") and not format:
            are_sets = _are_distinct_sets(rows)
            advice = f"{_if_so('sets')}; " * are_sets + _if_so(name)
            if are_sets and not found[name].is_acyclic():
                raise self._error(f"as upper covers these lists have a cycle; {_if_so('sets')}")
            if not _has_covers_or_all_pairs(found[name]):
                doubt = "may be a family of sets" if are_sets else "hold more than upper covers"
                raise self._error(f"these lists {doubt}; {advice}")
            if are_sets and _is_rising(rows) and rows[1:] and found[name].labels[0] in rows[0]:
                self._source.note(f"each list holds its own element; {advice}", self._line)
            if is_braced and not self._braces_are_lists:
                self._source.note(
                    f"a set repeats, so they are read as {_MEANINGS[name]}", self._line
                )
        return found[name]

    def _of_sets_or_covers(self, rows: Any, as_covers: dict[str, Relation]) -> Relation:
        if all(len(row) == 2 for row in rows):
            raise self._error(f"a set has no first member; {_if_so('pairs')}; {_if_so('sets')}")
        is_rising = _is_rising(rows)
        rivals = [
            name
            for name, relation in as_covers.items()
            if relation.is_acyclic() and _has_covers_or_all_pairs(relation, or_all=not is_rising)
        ]
        if not rivals:
            return self._as_sets(rows)
        if not is_rising and (len(rivals) > 1 or not self._braces_are_lists):
            raise self._error(
                "these sets can be read in several ways; "
                + "; ".join(map(_if_so, ["sets", *rivals]))
            )
        chosen, other = ("sets", rivals[0]) if is_rising else (rivals[0], "sets")
        self._source.note(
            f"read as {_MEANINGS[chosen]}, which {option('format', chosen)} confirms; "
            + _if_so(other),
            self._line,
        )
        return self._as_sets(rows) if is_rising else as_covers[chosen]

    def _as_sets(self, rows: Any) -> Relation:
        self._braces_are_lists = False
        members = {(type(m), m) for row in rows for m in row if isinstance(m, int | str)}
        unquoted = {str(member) for kind, member in members if kind is not str}
        for twice in unquoted.intersection(member for kind, member in members if kind is str):
            raise self._error(f"{twice} and {twice!r} may be one member or two; spell them alike")
        sets = [list(map(self._printed, row)) for row in rows]
        return inclusion_order(sets, self._settings.format == "sets", self._source, self._line)

    def _as_pairs(self, rows: Any, is_asked: bool) -> Relation | None:
        if not is_asked and not self._braces_are_lists and any(isinstance(r, Braces) for r in rows):
            return None  # a set has no first member
        if all(len(row) == 3 and self._is_edge_data(row[2]) for row in rows):
            rows = [row[:2] for row in rows]
        if any(len(row) != 2 for row in rows):
            return None
        return replace(self._of_pairs((), rows), read_as=_PAIRS)

    def _is_edge_data(self, value: Any) -> bool:
        is_empty = (isinstance(value, Word) and value == "None") or value == Braces()
        return is_empty or isinstance(value, Entries) or self._settings.third_column == "weight"

    def _as_covers(self, rows: Any, first: int) -> Relation | None:
        numbers = range(first, first + len(rows))
        # Some element has nothing above it.
        if min(map(len, rows), default=0) > 1 or not all(
            type(u) is int and u in numbers for u in chain.from_iterable(rows)
        ):
            return None
        loops = sum(x in row for x, row in zip(numbers, rows, strict=True))
        if loops not in (0, len(rows)) or any(len(set(row)) < len(row) for row in rows):
            return None
        self._source.check_size(len(rows), self._line)
        edges = Edges.of([[u - first for u in row] for row in rows])
        return Relation(self._source, list(numbers), edges, self._line)

    def _as_matrix(self, rows: Any) -> Relation | None:
        if any(len(row) != len(rows) for row in rows) or not all(
            isinstance(cell, int | Word) and cell in _BITS for cell in chain.from_iterable(rows)
        ):
            return None
        bits = ["".join(map(_BITS.__getitem__, row)) for row in rows]
        if flaw_of_matrix(bits) and self._settings.format != "matrix":
            return None
        return matrix_relation(bits, None, self._source)
