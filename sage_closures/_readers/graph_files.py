"""GraphML, GML and node-link JSON, all parsed by networkx."""

import json
import re
from collections.abc import Iterator
from typing import Any

from .relation import MOST_ELEMENTS, ReadError, Relation, Source

_HOW_TO_DIRECT = {
    "graphml": 'edgedefault="directed"',
    "gml": "directed 1",
    "json": '"directed": true',
}


def read_graph_file(text: str, format: str, source: Source) -> Iterator[Relation]:
    parse = {"graphml": _graphml, "gml": _gml, "json": _node_link}[format]
    try:
        graphs = parse(text, source)
    except (ReadError, MemoryError, TimeoutError):
        raise
    except Exception as error:  # networkx passes on whatever a malformed file makes it trip over
        place = re.search(r"line (\d+)|at \((\d+), \d+\)", str(error))
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        line = int(place[1] or place[2]) if place else None
        raise source.error(f"not valid {format}: {cause.splitlines()[0][:200]}", line) from None
    for graph in graphs:
        if not graph.is_directed():
            raise source.error(
                "the graph is undirected, so it is not an order; if each edge runs from the lower "
                f"element to the upper, mark it with {_HOW_TO_DIRECT[format]}"
            )
        if len(graph) > MOST_ELEMENTS:
            raise source.error(f"there are more than {MOST_ELEMENTS:,} elements, the limit")
        number = {label: x for x, label in enumerate(graph)}
        yield Relation(source, list(number), [[number[u] for u in graph[x]] for x in number])


def _graphml(text: str, source: Source) -> list[Any]:
    from networkx.readwrite.graphml import GraphMLReader

    if "<!ENTITY" in text:
        raise source.error("XML entity declarations are not accepted")
    text = re.sub(r"^\s*(<\?xml[^>]*>)?", lambda start: "\n" * start[0].count("\n"), text)
    if not re.search(r"<graphml[^>]*\sxmlns\s*=", text):
        text = text.replace("<graphml", f'<graphml xmlns="{GraphMLReader.NS_GRAPHML}"', 1)
    reader = GraphMLReader()
    graphs = list(reader(string=text))
    for tag, found in (("node", sum(map(len, graphs))), ("edge", sum(g.size() for g in graphs))):
        if found < sum(1 for _ in reader.xml.iter(f"{{{reader.NS_GRAPHML}}}{tag}")):
            raise source.error(f"some <{tag}> elements are nested or repeated; flatten the graph")
    if not graphs:
        raise source.error("there is no <graph> in this XML")
    return graphs


def _gml(text: str, _source: Source) -> list[Any]:
    import networkx

    escaped = text.encode("ascii", "xmlcharrefreplace").decode()
    # networkx refuses parallel edges unless the file announces them.
    if not re.search(r"\bmultigraph\s", escaped):
        escaped = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", escaped, count=1)
    graph = networkx.parse_gml(escaped, label=None)
    labels = dict(graph.nodes(data="label"))
    # Labels are optional in GML and need not differ; only ids tell nodes apart.
    if None not in labels.values() and len(set(map(str, labels.values()))) == len(graph):
        graph = networkx.relabel_nodes(graph, labels)
    return [graph]


def _node_link(text: str, source: Source) -> list[Any]:
    import networkx

    data = json.loads(text, object_hook=_with_hashable_ids)
    keys = [key for key in ("edges", "links") if isinstance(data, dict) and key in data]
    if len(keys) != 1 or "nodes" not in data:
        raise source.error('node-link JSON is an object with "nodes" and either "edges" or "links"')
    # networkx has changed which of the two names it reads.
    edges = data[keys[0]]
    graph = networkx.node_link_graph({"directed": True, **data, "edges": edges, "links": edges})
    if len(graph) != len(data["nodes"]):
        raise source.error('each node needs its own "id", and each edge must join two of those ids')
    return [graph]


def _with_hashable_ids(record: dict[str, Any]) -> dict[str, Any]:
    """JSON has turned tuples into lists, and networkx turns only the outermost back."""

    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return record | {
        key: frozen(record[key]) for key in ("id", "source", "target") if key in record
    }
