"""GraphML, with the groups and visible labels of yEd."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from .._support.deadline import timed
from .relation import Relation, Source
from .settings import Settings

_CHUNK = 1 << 18


def read_graphml(text: str, settings: Settings, source: Source) -> Iterator[Relation]:
    if "<!ENTITY" in text:
        raise source.error("XML entity declarations are not accepted")
    source.check_size(text.count("<node "))
    text = re.sub(r"^\s*(<\?xml[^>]*>)?", lambda start: "\n" * start[0].count("\n"), text)
    parser = ElementTree.XMLParser()
    try:
        for start in timed(range(0, len(text), _CHUNK)):
            parser.feed(text[start : start + _CHUNK])
        root = parser.close()
    except ElementTree.ParseError as error:
        raise source.error(f"not valid graphml: {error}", error.position[0]) from None
    kind = root.tag.rpartition("}")[2]
    if kind != "graphml":
        raise source.error(f"this looks like XML of the kind <{kind[:40]}>, which is not GraphML")
    label_keys = {
        key.get("id") for key in root.findall("{*}key") if key.get("attr.name") in ("label", "name")
    }
    graphs = root.findall("{*}graph")
    if not graphs:
        raise source.error("there is no <graph> in this XML")
    for graph in graphs:
        yield _relation(graph, label_keys, settings, source)


def _relation(
    graph: ElementTree.Element, label_keys: set[str | None], settings: Settings, source: Source
) -> Relation:
    if graph.find(".//{*}hyperedge") is not None:
        raise source.error("a <hyperedge> is no pair of elements")
    shown: dict[str, str | None] = {}
    groups = set()
    for node in timed(graph.findall(".//{*}node")):
        name = node.get("id")
        if name is None or name in shown or name in groups:
            raise source.error(f"each node needs an id of its own, but one has {name!r}")
        if node.get("yfiles.foldertype") in ("group", "folder"):
            groups.add(name)
        elif node.find("{*}graph") is not None or node.find(".//{*}node") is not None:
            raise source.error(f"a graph is nested in the node {name!r}; flatten it")
        else:
            shown[name] = _visible_label(node, label_keys)
    by_default = "true" if graph.get("edgedefault") == "directed" else "false"
    edges = graph.findall(".//{*}edge")
    if any(edge.get("directed", by_default) not in ("true", "1") for edge in edges):
        raise source.undirected('edgedefault="directed"')
    pairs = [(edge.get("source"), edge.get("target")) for edge in timed(edges)]
    for box in (end for pair in pairs for end in pair if end in groups):
        raise source.error(f"an edge ends at the group box {box!r}, which is not an element")
    for arrows in graph.findall(".//{*}Arrows"):
        if arrows.get("source", "none") != "none" and arrows.get("target", "none") == "none":
            source.note(
                "some arrows are drawn at the start of their edge; edges are read as written"
            )
            break
    relation = Relation.of_declared(source, list(shown), pairs)
    return relation.named(list(shown.values()), settings.names, prefers_labels=False)


def _visible_label(node: ElementTree.Element, label_keys: set[str | None]) -> str | None:
    if not len(node):
        return None
    places = [
        *node.findall(".//{*}NodeLabel"),
        *node.findall(".//{*}Label.Text"),
        *(data for data in node.findall("{*}data") if data.get("key") in label_keys),
    ]
    return next(filter(None, (" ".join((place.text or "").split()) for place in places)), None)
