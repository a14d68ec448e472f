"""Formats that are not read, and that would pass for an edge list or be given misleading advice."""

import re

from .relation import AS_PAIRS, Source, line_at

_OPENING = 1 << 16
_SIGNS = {
    "an OBO ontology": r"^(format-version: |\[(Term|Typedef)\]$)",
    "Pajek": r"(?i)^\*(vertices|network|arcs)\b",
    "Matrix Market": r"^%%MatrixMarket",
    "DIMACS": r"^p +(edge|col|sp|cnf|tw|max|min) +\d+ +\d+ *$",
    "input for Mace4 or Prover9, not its models": r"^ *(formulas|clauses)\(\w+\)\.",
    "Mace4's models in another form than the standard one": r"^% number = \d+",
    "Mermaid": r"^ *(graph|flowchart) +(TD|TB|BT|LR|RL) *;?$",
}


def refuse_lookalikes(text: str, source: Source) -> None:
    opening = text[:_OPENING]
    for name, sign in _SIGNS.items():
        if found := re.search(sign, opening, re.MULTILINE):
            raise source.error(
                f"this looks like {name}, which is not read; {AS_PAIRS}",
                line_at(text, found.start()),
            )
    if _is_trivial_graph_format(text):
        raise source.error(f"this looks like Trivial Graph Format, which is not read; {AS_PAIRS}")


def _is_trivial_graph_format(text: str) -> bool:
    """Lines of an id and a label, then '#', then pairs of ids."""
    nodes, mark, edges = text.partition("\n#\n")
    if not mark:
        return False
    declared = [line.split() for line in nodes.split("\n") if line.strip()[:1] not in ("", "#")]
    ids = {words[0] for words in declared}
    used = {word for line in edges[:_OPENING].split("\n")[:1000] for word in line.split()[:2]}
    has_labels = any(len(words) > 1 for words in declared)
    return has_labels and len(ids) == len(declared) > 1 and bool(used) and used <= ids
