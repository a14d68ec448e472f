"""Node-link JSON, as networkx and D3 write it."""

import json
import re
from typing import Any

from .relation import Relation, Source


def looks_like_node_link(text: str) -> bool:
    return bool(
        re.match(r'\s*\{\s*"', text) and re.search(r'"(nodes|links)"\s*:\s*\[\s*[{\]]', text)
    )


def read_node_link(text: str, source: Source) -> Relation:
    source.check_numbers(text)
    try:
        # A hook written in Python lets signals through, so a long parse can be stopped.
        data = json.loads(text, object_hook=lambda record: record)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid json: {error.msg}", error.lineno) from None
    except (RecursionError, ValueError) as error:
        raise source.error(f"not valid json: {error}") from None
    keys = [key for key in ("edges", "links") if isinstance(data, dict) and key in data]
    if len(keys) != 1 or not all(_is_records(data.get(key)) for key in ("nodes", keys[0])):
        raise source.error(
            'node-link JSON is an object with "nodes" and either "edges" or "links", each a list '
            "of objects"
        )
    if not data.get("directed", True):
        raise source.undirected('"directed": true')
    source.check_size(len(data["nodes"]))
    if not all("source" in edge and "target" in edge for edge in data[keys[0]]):
        raise source.error('each edge needs a "source" and a "target"')
    names = [_frozen(node.get("id", x)) for x, node in enumerate(data["nodes"])]
    pairs = [(_frozen(edge["source"]), _frozen(edge["target"])) for edge in data[keys[0]]]
    return Relation.of_declared(source, names, pairs)


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _frozen(value: Any) -> Any:
    """JSON has turned tuples into lists."""
    if isinstance(value, dict):
        return json.dumps(value, sort_keys=True)
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
