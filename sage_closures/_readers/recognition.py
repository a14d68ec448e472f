"""Which format a text is in. Tables and edge lists, which have no signature, come after these."""

import re
from itertools import islice

from .contexts import looks_like_cxt
from .digraph6 import is_bare_digraph6, is_marked_digraph6, starts_long_digraph6
from .dot import looks_like_dot
from .edge_lists.cells import HIDDEN, masked
from .edge_lists.reader import ADJLIST_BANNER
from .gml import GML_START
from .literals import SURROUNDINGS, WRAPPER, bare_value
from .mace4_models import MACE4_START
from .node_link import looks_like_node_link
from .relation import Source
from .sized_pairs import look_like_sized_pairs

_XML_START = re.compile(r"\s*<(\?xml|(\w+:)?graphml|!--|!DOCTYPE)")
_CONTENT = re.compile(r"^[^\S\n]*([^\s#].*)", re.MULTILINE)
_MODEL = re.compile(r"^[^\S\n]*interpretation\(\s*\d", re.MULTILINE)
_SET_START = re.compile(r"[(\[{∅]|(?:frozen)?set\(")
_GROUP = f"{HIDDEN}+"
_ONE_GROUP = re.compile(rf"(?:(?:(?:frozen)?set)?{_GROUP}|∅) ?[,;]*")
_GROUPS = re.compile(rf"{_GROUP}(, ?{_GROUP})+,?")
_ENTRY = re.compile(rf"[^\s:]+ ?: *{_GROUP},?")
_BIT_ROW = re.compile(r"\[[01 ]+\]")
_LONGEST_LINE_TO_JUDGE = 1 << 16


def stream_format(head: str) -> str | None:
    """The formats that are answered order by order, known by their first line."""
    lines = [line for line in map(str.strip, head.splitlines()) if line[:1] not in ("", "#", "%")]
    if not lines:
        return None
    if MACE4_START.match(lines[0]):
        return "mace4"
    if is_marked_digraph6(lines[0]) or starts_long_digraph6(lines[0]):
        return "digraph6"
    # A line of letters alone may be a word, so the rest of the file has a say.
    return "digraph6" if not lines[0].isalpha() and is_bare_digraph6(lines[0]) else None


def text_format(text: str, source: Source) -> str | None:
    if _XML_START.match(text):
        return "graphml"
    if looks_like_node_link(text):
        return "json"
    if GML_START.match(text):
        return "gml"
    if looks_like_dot(text):
        return "dot"
    if looks_like_cxt(text):
        return "context"
    if "interpretation(" in text and _MODEL.search(text):
        return "mace4"
    lines = (line[1].strip() for line in _CONTENT.finditer(text))
    if _CONTENT.search(text) and all(map(is_bare_digraph6, lines)):
        source.note("read as digraph6; if its lines are labels, quote them")
        return "digraph6"
    return "lists" if looks_like_lists(text) else None


def starts_with_a_set(text: str) -> bool:
    """A lone '{}' or '∅' may also lead sets that have no brackets."""
    lines = (line[1].strip() for line in _CONTENT.finditer(SURROUNDINGS.sub("", text)))
    first = next((line for line in lines if line not in ("{}", "∅")), "{}")
    return bool(_SET_START.match(first) or WRAPPER.match(first))


def looks_like_lists(text: str) -> bool:
    """Labels in an edge list may have brackets too, but there a line holds two of them."""
    if not re.search(r"[(\[{]", text[:_LONGEST_LINE_TO_JUDGE]) or ADJLIST_BANNER.match(text):
        return False
    text = bare_value(text)
    lines = [line[1].strip() for line in islice(_CONTENT.finditer(text), 2)]
    if not lines:
        return False
    if WRAPPER.match(lines[0]) or len(lines[0]) > _LONGEST_LINE_TO_JUDGE:
        return bool(WRAPPER.match(lines[0])) or lines[0][0] in "([{"
    if look_like_sized_pairs(line[1].strip() for line in _CONTENT.finditer(text)):
        return True
    if len(lines) == 1 and lines[0].count(",") > 1:
        lines[0] = lines[0].replace("∅", "{}")
    first = masked(lines[0]).strip()
    if first[:1] in ("(", "[", "{") or re.match(r"[^\s:]+ ?: *[(\[{]", first):
        return True  # a bracket that stays open
    if _GROUPS.fullmatch(first) and lines[0][0] in "([{":
        groups = len(re.findall(_GROUP, first))
        if len(lines) == 1 and groups == 2:
            return ", " in first  # as Python prints a list; a CSV file has no space there
        return len(lines) == 1 or (first.endswith(",") and ", " in first)
    if _ENTRY.fullmatch(first):
        return lines[0].rstrip(",")[-1] in ")]}"
    if _BIT_ROW.fullmatch(lines[0]) and len(lines) > 1:
        return False  # a matrix as Sage prints it
    return all(
        _SET_START.match(line[1]) and _ONE_GROUP.fullmatch(masked(line[1]).strip())
        for line in _CONTENT.finditer(text)
    )
