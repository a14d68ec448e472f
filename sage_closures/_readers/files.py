"""Recognise a file's format, and hand it to its reader."""

import io
import os
import re
import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, cast

from .._adapters.labelled import digraph
from .decoding import TextStream
from .digraph6 import looks_like_digraph6, read_digraph6
from .edge_list import read_edge_list
from .graph_files import read_graph_file
from .relation import Relation, Source
from .settings import Settings

_SIGNS = {
    "graphml": re.compile(r"\s*<(\?xml|graphml|!--|!DOCTYPE)"),
    "json": re.compile(r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]\s*["\d\[][^\n]*,|\[\s*\n)'),
    "gml": re.compile(r"(?:\s|#.*\n|(?:Creator|Version)\s.*\n)*graph\s*\[\s*[A-Za-z\]#]"),
}
_OTHER_FORMATS = {
    "Graphviz DOT": re.compile(r"\s*(strict\s+)?(digraph\b[^{]{0,200}\{|graph\b[^\n{]*\s\{\s)"),
    "Pajek": re.compile(r"\s*\*(vertices|network)\b", re.IGNORECASE),
    "graph6 or sparse6, for undirected graphs": re.compile(r"\s*>>(graph6|sparse6)<<"),
}


def source_for(path: "str | os.PathLike[str]") -> Source:
    return Source("standard input" if path == "-" else os.fspath(path))


def relations(
    path: "str | os.PathLike[str]", settings: Settings
) -> Generator[Relation, None, None]:
    with ExitStack() as stack:
        stream = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
        source = source_for(path)
        text = TextStream(cast(io.BufferedIOBase, stream), source, settings.encoding)
        for relation in _parse(text, settings, source):
            yield relation.reversed() if settings.dual else relation


def _parse(stream: TextStream, settings: Settings, source: Source) -> Iterator[Relation]:
    format = settings.format
    content = (
        line for line in map(str.strip, stream.head.splitlines()) if line[:1] not in ("", "#")
    )
    if format == "digraph6" or (format is None and looks_like_digraph6(next(content, ""))):
        yield from read_digraph6(stream.lines(), source)
        return
    text = stream.text()
    if format is None:
        format = next((name for name, sign in _SIGNS.items() if sign.match(text)), None)
        for name, sign in _OTHER_FORMATS.items():
            if format is None and sign.match(text):
                raise source.error(f"this looks like {name}, which is not read; use an edge list")
    if format in _SIGNS:
        yield from read_graph_file(text, format, source)
        return
    yield read_edge_list(text, settings, source)


def only_relation(path: "str | os.PathLike[str]", settings: Settings, advice: str) -> Relation:
    with closing(relations(path, settings)) as found:
        first, second = next(found, None), next(found, None)
    if first is None:
        raise source_for(path).error("there is no order in it")
    if second is not None:
        raise second.source.error(f"there is more than one order; {advice}", second.line)
    return first


def _as_digraph(relation: Relation) -> Any:
    order, labels = relation.order()
    return digraph(labels, order)


def read(path: "str | os.PathLike[str]", format: str | None = None, **options: Any) -> Any:
    r"""
    Return the order in a file, as a networkx ``DiGraph`` of its covers.

    INPUT:

    - ``path`` -- the file, or ``"-"`` for standard input
    - ``format`` -- ``"edgelist"``, ``"csv"``, ``"tsv"``, ``"adjlist"``, ``"digraph6"``,
      ``"graphml"``, ``"gml"`` or ``"json"`` (default: recognised from the content)
    - ``header`` -- whether an edge list starts with a header
    - ``third_column`` -- ``"weight"`` to ignore further columns, ``"element"`` to put them above
      the first
    - ``delimiter`` -- ``"comma"``, ``"semicolon"``, ``"tab"``, ``"bar"`` or ``"space"``
    - ``encoding`` -- the text encoding
    - ``dual`` -- whether to reverse the order

    These are the flags of the ``sage-closures`` command, by which messages name them. A file that
    is malformed or ambiguous raises :class:`ReadError`. The labels of an edge list are strings.

    EXAMPLES::

        sage: import sage_closures
        sage: path = tmp_filename(ext=".csv")
        sage: with open(path, "w") as file:
        ....:     _ = file.write("lower,upper\na,b\nb,c\n")
        sage: sage_closures.count_closures(sage_closures.read(path))
        4
    """
    return _as_digraph(
        only_relation(
            path, Settings(format, **options), "split the file, or in Python use read_all"
        )
    )


def read_all(
    path: "str | os.PathLike[str]", format: str | None = None, **options: Any
) -> Iterator[Any]:
    """Yield each order in a file; digraph6 is streamed. The input is that of :func:`read`."""
    return map(_as_digraph, relations(path, Settings(format, **options)))
