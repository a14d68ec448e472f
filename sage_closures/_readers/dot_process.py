"""Run as a process of its own: DOT in, and one line of JSON out for each graph."""

import json
import sys
import tempfile
from typing import Any


def _summary(text: str) -> dict[str, Any]:
    from pygraphviz import graphviz

    def name(node: Any) -> str:
        return _as_text(graphviz.agnameof(node))

    def values(item: Any, *attributes: bytes) -> list[str]:
        return [_as_text(graphviz.agget(item, attribute)) for attribute in attributes]

    def each(first: Any, following: Any, *owner: Any) -> Any:
        try:
            item = first(graph, *owner)
            while item is not None:
                yield item
                item = following(graph, item)
        except StopIteration:
            return

    with tempfile.TemporaryFile() as file:
        file.write(text.encode())
        file.seek(0)
        graph = graphviz.agread(file, None)
    nodes = list(each(graphviz.agfstnode, graphviz.agnxtnode))
    rankdir, bgcolor = values(graph, b"rankdir", b"bgcolor")
    return {
        "directed": bool(graphviz.agisdirected(graph)),
        "rankdir": rankdir,
        "bgcolor": bgcolor,
        "nodes": [[name(node), *values(node, b"label", b"color", b"style")] for node in nodes],
        "edges": [
            [
                name(node),
                name(graphviz.aghead(edge)),
                *values(edge, b"color", b"style", b"dir", b"penwidth"),
            ]
            for node in nodes
            for edge in each(graphviz.agfstout, graphviz.agnxtout, node)
        ],
    }


def _as_text(value: bytes | str | None) -> str:
    return value.decode() if isinstance(value, bytes) else value or ""


if __name__ == "__main__":
    sys.path += sys.argv[1:]
    for text in json.load(sys.stdin):
        print(json.dumps(_summary(text)), flush=True)
