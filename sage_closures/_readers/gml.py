"""GML, parsed by networkx."""

import re

from .relation import Relation, Source
from .settings import Settings

_VALUE = r'(?:"[^"]*"|[-+.\dE]+)'
GML_START = re.compile(rf"(?:\s|#.*\n|[A-Za-z]\w*[ \t]+{_VALUE}(?=\s))*graph\s*\[\s*[A-Za-z\]#]")
_TOKEN = re.compile(r'"[^"]*"|#.*|\bgraph\s*\[')


def read_gml(text: str, settings: Settings, source: Source) -> Relation:
    import networkx

    source.check_size(len(re.findall(r"\bnode\s*\[", text)))
    source.check_numbers(text)
    is_announced = False

    def plain(token: re.Match[str]) -> str:
        """networkx trips over strings of several lines, and unannounced parallel edges."""
        nonlocal is_announced
        if token[0][0] == '"':
            lines = token[0].split("\n")
            return " ".join(filter(None, map(str.strip, lines))) + "\n" * (len(lines) - 1)
        if token[0][0] == "#" or is_announced:
            return "" if token[0][0] == "#" else token[0]
        is_announced = True
        return token[0] + " multigraph 1 "

    escaped = _TOKEN.sub(plain, text).encode("ascii", "xmlcharrefreplace").decode()
    try:
        graph = networkx.parse_gml(escaped, label=None)
    except (MemoryError, TimeoutError):
        raise
    except Exception as error:  # networkx passes on whatever a malformed file makes it trip over
        place = re.search(r"at \((\d+), \d+\)", str(error))
        cause = (str(error).splitlines() or [type(error).__name__])[0][:200]
        raise source.error(f"not valid gml: {cause}", int(place[1]) if place else None) from None
    if not graph.is_directed():
        raise source.undirected("directed 1")
    relation = Relation.of_pairs(source, graph, graph.edges())
    shown = [
        label if isinstance(label, str | int | float) else None
        for _, label in graph.nodes(data="label")
    ]
    return relation.named(shown, settings.names, prefers_labels=True)
