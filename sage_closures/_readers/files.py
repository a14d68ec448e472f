"""Recognise a file's format, and hand it to its reader."""

import gc
import io
import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from .._adapters.labelled import ALIASES, digraph
from .._support.spelling import option
from .context_pairs import read_context
from .contexts import CXT_START, read_cxt
from .decoding import TextStream
from .digraph6 import read_digraph6
from .dot import read_dot
from .edge_lists.reader import ADJLIST_BANNER, read_edge_list
from .gml import read_gml
from .graphml import read_graphml
from .lists import read_lists
from .lookalikes import refuse_lookalikes
from .mace4_models import read_models
from .node_link import read_node_link
from .plausibility import note_if_implausible
from .recognition import looks_like_lists, starts_with_a_set, stream_format, text_format
from .relation import ReadError, Relation, Source
from .set_families import read_bare_sets
from .settings import GRAPHS, LISTS, STREAMS, Settings
from .spellings import note_spellings
from .table_meaning import read_table
from .tables import Table, find_table

# An order whose text has arrived. Waiting for a pipe and reading can so be timed apart.
Arrived = Callable[[], Relation]

_NAMES = {
    "dot": "DOT",
    "mace4": "a Mace4 model",
    "digraph6": "digraph6",
    "graphml": "GraphML",
    "gml": "GML",
    "json": "node-link JSON",
}


def source_for(path: "str | os.PathLike[str]") -> Source:
    return Source("standard input" if path == "-" else os.fspath(path))


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    """Reading makes millions of objects and no cycles; looking for them would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    except RecursionError:
        raise source.error("the brackets are nested too deeply") from None
    finally:
        if was_on:
            gc.enable()


def arrivals(path: "str | os.PathLike[str]", settings: Settings) -> Generator[Arrived, None, None]:
    with ExitStack() as stack:
        file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        source = source_for(path)
        stream = TextStream(cast(io.BufferedIOBase, file), source, settings.encoding)
        format = settings.format or stream_format(stream.head)
        if format in STREAMS:
            lines = stream.lines()
        else:
            with _reading(source):
                text = stream.text()
                format = format or text_format(text, source)
                whole = [] if format in STREAMS else _read_text(text, format, settings, source)
            yield from (partial(_checked, found, format, settings, source) for found in whole)
            lines = iter(text.split("\n") if format in STREAMS else ())
        if format in STREAMS:
            is_mace4 = format == "mace4"
            each = (
                read_models(lines, settings, source) if is_mace4 else read_digraph6(lines, source)
            )
            yield from (partial(_turned, found, format, settings) for found in each)


def _read_text(
    text: str, format: str | None, settings: Settings, source: Source
) -> Iterable[Relation | Arrived]:
    if format == "graphml":
        return list(read_graphml(text, settings, source))
    if format == "gml":
        return [read_gml(text, settings, source)]
    if format == "json":
        return [read_node_link(text, source)]
    if format == "dot":
        return list(read_dot(text, settings, source))
    if format == "context":
        is_cxt = CXT_START.match(text)
        return [read_cxt(text, source) if is_cxt else read_context(text, settings, source)]
    if format == "sets" and (table := _table_of_sets(text, settings, source)):
        return [read_table(table, format, source)]
    if format == "sets" and not starts_with_a_set(text):
        return [read_bare_sets(text, settings, source)]
    if settings.format is None:
        refuse_lookalikes(text, source)
    if format in LISTS or (format == "matrix" and looks_like_lists(text)):
        return read_lists(text, settings, source)
    if format == "matrix" or (format is None and not ADJLIST_BANNER.match(text)):
        if table := find_table(text, settings, source):
            return [read_table(table, format, source)]
        if format:
            raise source.error("there is no table of marks, such as 0 and 1, to read as a matrix")
    return [read_edge_list(text, settings, source)]


def _table_of_sets(text: str, settings: Settings, source: Source) -> Table | None:
    """Members may be called 0 and 1 too, so only what is a table beyond doubt is taken for one."""
    with suppress(ReadError):
        table = find_table(text, replace(settings, format=None, header=None), source)
        if table and len(table.rows) > 1 and (table.column_names or len(table.rows[0]) > 2):
            return None if table.has_mixed_marks else table
    return None


def _checked(
    found: Relation | Arrived, format: str | None, settings: Settings, source: Source
) -> Relation:
    with _reading(source):
        relation = _turned(found, format, settings)
        # The reader of nested lists knows which braces are sets.
        note_spellings(relation.labels, source, has_sets=bool(relation.edge_lines))
        note_if_implausible(relation)
    return relation


def _turned(found: Relation | Arrived, format: str | None, settings: Settings) -> Relation:
    relation = found if isinstance(found, Relation) else found()
    relation.read_as = relation.read_as or _NAMES.get(format or "", "nested lists")
    if settings.arrows == "down" and format not in ("dot", "mace4", *GRAPHS):
        raise relation.source.error(
            f"{option('arrows')} is for drawn graphs; {option('dual', True)} reverses any order"
        )
    is_reversed = settings.arrows == "down" and format in GRAPHS
    return relation.reversed() if is_reversed != bool(settings.dual) else relation


def only_relation(path: "str | os.PathLike[str]", settings: Settings, advice: str) -> Relation:
    with closing(arrivals(path, settings)) as found:
        first, second = next(found, None), next(found, None)
    if first is None:
        raise source_for(path).error("there is no order in it")
    if second is not None:
        raise source_for(path).error(f"there is more than one order; {advice}", second().line)
    return first()


def as_digraph(relation: Relation) -> Any:
    with _reading(relation.source):
        order, labels = relation.order()
        graph = digraph(labels, order)
    if relation.aliases:
        graph.graph[ALIASES] = relation.aliases
    return graph


def read(path: "str | os.PathLike[str]", format: str | None = None, **options: Any) -> Any:
    r"""
    Return the order in a file, as a networkx ``DiGraph`` of its covers.

    In Sage, ``Poset(DiGraph(read(path)))`` makes it a poset.

    INPUT:

    - ``path`` -- the file, or ``"-"`` for standard input
    - ``format`` -- ``"edgelist"``, ``"csv"``, ``"tsv"``, ``"adjlist"``, ``"lists"``, ``"pairs"``,
      ``"covers0"``, ``"covers1"``, ``"sets"``, ``"matrix"``, ``"context"``, ``"dot"``,
      ``"mace4"``, ``"digraph6"``, ``"graphml"``, ``"gml"`` or ``"json"`` (default: recognised from
      the content)
    - ``header`` -- whether an edge list starts with a header
    - ``third_column`` -- ``"weight"`` to ignore further columns, ``"element"`` to put them above
      the first
    - ``delimiter`` -- ``"comma"``, ``"semicolon"``, ``"tab"``, ``"bar"`` or ``"space"``
    - ``encoding`` -- the text encoding
    - ``dual`` -- whether to reverse the order
    - ``arrows`` -- ``"up"`` or ``"down"``: where the arrows of a drawn graph point
    - ``names`` -- ``"ids"`` or ``"labels"``: which of the two names the nodes of a drawn graph

    A file that is malformed or ambiguous raises :class:`ReadError`. If the format was guessed and
    the order looks misread, there is a warning. The labels of an edge list are strings.

    EXAMPLES::

        sage: import sage_closures
        sage: path = tmp_filename(ext=".csv")
        sage: with open(path, "w") as file:
        ....:     _ = file.write("lower,upper\na,b\nb,c\n")
        sage: P = Poset(DiGraph(sage_closures.read(path))); P
        Finite poset containing 3 elements
        sage: P.count_closures()
        4

    In plain Python:

    >>> import pathlib, tempfile, sage_closures
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "order.txt").write_text("{0: [1, 2]}")
    ...     list(sage_closures.read(pathlib.Path(folder, "order.txt")).edges)
    [(0, 1), (0, 2)]
    """
    return as_digraph(
        only_relation(path, Settings.checked(format, options), "split the file, or use read_all")
    )


def read_all(
    path: "str | os.PathLike[str]", format: str | None = None, **options: Any
) -> Iterator[Any]:
    r"""
    Yield the orders in a file, each as it arrives. The input is that of :func:`read`.

    EXAMPLES::

        sage: import sage_closures
        sage: path = tmp_filename()
        sage: with open(path, "w") as file:
        ....:     _ = file.write("([(0,1),(0,2)],3)\n([(0,1),(1,2)],3)\n")
        sage: [sage_closures.count_closures(order) for order in sage_closures.read_all(path)]
        [1, 4]
    """
    return (as_digraph(arrived()) for arrived in arrivals(path, Settings.checked(format, options)))
