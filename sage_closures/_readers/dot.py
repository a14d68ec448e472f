"""Graphviz DOT. Graphviz's own parser reads it; here is decided what the drawing means."""

import importlib.util
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._support.deadline import check_time
from .._support.spelling import option
from .relation import Relation, Source, line_at
from .settings import Settings

_COMMENT = r"//.*|/\*(?s:.*?)\*/|\#.*"
# Matched on its own: a pattern that went on could come back, and cut the comments in other ways.
_BLANKS = re.compile(rf"(?:[\s;]+|{_COMMENT})*")
_HEADER = re.compile(
    r'(?:strict\s+)?(?:digraph\b\s*(?:(?:"[^"]*"|[^\s{]+)\s*)?\{|'
    r'graph\b\s*(?:(?:"[^"]*"|\w+)\s*)?\{(?![^\n]*\}\n[^\n{}]*\{|[\w, ]*\}))',
    re.IGNORECASE,
)
# What is never closed runs to the end, so that it is scanned only once.
_STRUCTURE = re.compile(rf'"(?:[^"\\]|\\(?s:.))*"?|{_COMMENT}|/\*(?s:.*)|->|[{{}}<>]')
_GAP_RULER, _GAP_SUBGROUP = re.compile(r"s\d+"), re.compile(r"\d+x\d+")
_UNSEEN_COLOURS = ("white", "#ffffff", "transparent", "none", "invis")
_POLL_SECONDS = 0.05


class _Node(NamedTuple):
    label: str
    colour: str
    style: str


class _Edge(NamedTuple):
    tail: str
    head: str
    colour: str
    style: str
    direction: str
    pen_width: str


def looks_like_dot(text: str) -> bool:
    return bool(_HEADER.match(text, _after_blanks(text, 0)))


def _after_blanks(text: str, start: int) -> int:
    blanks = _BLANKS.match(text, start)
    return blanks.end() if blanks else start


def read_dot(text: str, settings: Settings, source: Source) -> Iterator[Relation]:
    pieces = list(_graphs(text, source))
    if not pieces:
        raise source.error("there is no graph in this DOT")
    for (line, _), graph in zip(pieces, _parsed(pieces, source), strict=True):
        yield _relation(graph, settings, source, line if len(pieces) > 1 else None)


def _graphs(text: str, source: Source) -> Iterator[tuple[int, str]]:
    """Each graph with its line. Graphviz would stop after the first and ignore the rest."""
    start = braces = angles = 0
    line = 1
    for token in _STRUCTURE.finditer(text):
        angles += (token[0] == "<") - (token[0] == ">" and angles > 0)
        if token[0] in "{}" and not angles:
            braces += 1 if token[0] == "{" else -1
            if not braces:
                yield line, text[start : token.end()].lstrip(";")
                line, start = line + text.count("\n", start, token.end()), token.end()
    if (rest := _after_blanks(text, start)) < len(text):
        where = line_at(text, rest)
        raise source.error("not valid DOT: this is no whole graph; is the file cut off?", where)


def _run_parser(texts: list[str]) -> tuple[int, bytes, bytes]:
    """The parser cannot be interrupted and complains on standard error, so it runs apart."""
    found = importlib.util.find_spec("pygraphviz")
    folders = [str(Path(found.origin).parent.parent)] if found and found.origin else []
    script = Path(__file__).with_name("dot_process.py").read_text()
    # It sees the standard library and pygraphviz, and nothing of the current folder.
    command = [sys.executable, "-I", "-S", "-c", script, *folders]
    with tempfile.TemporaryFile("w+") as request:
        json.dump(texts, request)
        request.seek(0)
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=request, stdout=pipe, stderr=pipe) as process:
            try:
                while True:
                    check_time()
                    with suppress(subprocess.TimeoutExpired):
                        output, complaints = process.communicate(timeout=_POLL_SECONDS)
                        return process.returncode, output, complaints
            finally:
                process.kill()


def _parsed(pieces: list[tuple[int, str]], source: Source) -> list[Any]:
    status, output, complaints = _run_parser([piece for _, piece in pieces])
    graphs = [json.loads(line) for line in output.splitlines()]
    said = complaints.decode(errors="replace")
    # A warning, such as for the name 1x1, means that a token was read as two.
    if cause := re.search(r"^(?:Error|Warning): (.*?)(?: in line (\d+)(.*))?$", said, re.MULTILINE):
        first = pieces[min(len(graphs), len(pieces) - 1)][0]
        where = first + int(cause[2]) - 1 if cause[2] else None
        detail = (cause[3] or "").replace(" of input", ":")
        raise source.error(f"not valid DOT: {cause[1]}{detail}"[:200], where)
    if status:
        last_words = (said.strip().splitlines() or ["it said nothing"])[-1]
        raise source.error(f"pygraphviz could not read this DOT ({last_words})")
    return graphs


def _relation(graph: Any, settings: Settings, source: Source, line: int | None) -> Relation:
    nodes = {name: _Node(*fields) for name, *fields in graph["nodes"]}
    # A loop says nothing about the order. Tools for concept lattices hang labels on unseen ones.
    edges = [_Edge(*fields) for fields in graph["edges"] if fields[0] != fields[1]]
    ruler = _ruler_of_gap(nodes, edges)
    hidden = ruler | {name for name, node in nodes.items() if "invis" in node.style}
    drawn = [e for e in edges if "invis" not in e.style and not {e.tail, e.head} <= ruler]
    for edge in drawn:
        is_unseen = edge.colour.lower() in _UNSEEN_COLOURS and not graph["bgcolor"]
        if (
            is_unseen
            or re.fullmatch(r"0[.0]*", edge.pen_width)
            or edge.tail in hidden
            or edge.head in hidden
        ):
            raise source.error(
                f"the edge from {edge.tail!r} to {edge.head!r} cannot be seen whole, so it may "
                "serve only the layout; remove it, or make it visible",
                line,
            )
    if not ruler and (hidden or len(drawn) < len(edges)):
        source.note("left out the nodes and edges with style=invis", line)
    backwards = {edge.direction == "back" for edge in drawn}
    if len(backwards) > 1 or any(edge.direction == "both" for edge in drawn):
        raise source.error("'dir' turns some arrows round; write all edges the same way", line)
    arrows = settings.arrows
    if arrows is None and True not in backwards:
        arrows = "down" if ruler else "up" if graph["rankdir"] == "BT" or not drawn else None
    if arrows is None:
        written = "a -> b" if graph["directed"] else "a -- b"
        raise source.error(
            f"this Graphviz DOT does not say which way is up; pass {option('arrows', 'up')} if "
            f"'{written}' means a < b, or {option('arrows', 'down')} if it means a > b",
            line,
        )
    names = [name for name in nodes if name not in hidden]
    relation = Relation.of_pairs(source, names, [edge[:2] for edge in drawn], line)
    shown = [nodes[name].label.replace("\\N", name) or name for name in names]
    relation = relation.named(shown, settings.names, prefers_labels=True)
    return relation if arrows == "up" else relation.reversed()


def _ruler_of_gap(nodes: dict[str, _Node], edges: list[_Edge]) -> set[str]:
    """``DotFileLatticeSubgroups`` sets a white chain of group orders beside the subgroups."""
    ruler = {n for n, node in nodes.items() if _GAP_RULER.fullmatch(n) and node.colour == "white"}
    is_gap = all(name in ruler or _GAP_SUBGROUP.fullmatch(name) for name in nodes) and all(
        (edge.tail in ruler) == (edge.head in ruler) for edge in edges
    )
    return ruler if is_gap else set()
