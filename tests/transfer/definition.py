"""Transfer systems from their definition, written without the package."""

from itertools import product

import networkx as nx
from support import up_sets


class Definition:
    def __init__(self, graph, maps=()):
        self.up, self.down, self.maps = up_sets(graph), up_sets(graph.reverse()), maps
        self.pairs = [(a, b) for a in graph for b in self.up[a]]

    def meet(self, a, b):
        return max(self.down[a] & self.down[b], key=lambda x: len(self.down[x]))

    def generated(self, pairs):
        found = {*pairs, *((x, x) for x in self.up)}
        while True:
            more = {(self.meet(a, c), c) for a, b in found for c in self.down[b]}
            more |= {(g.get(a, a), g.get(b, b)) for a, b in found for g in self.maps}
            more |= {(a, c) for a, b in found for c in self.up[b] if (b, c) in found}
            if more <= found:
                return frozenset(found)
            found |= more

    def is_saturated(self, system):
        return all((c, b) in system for a, b in system for c in self.up[a] & self.down[b])

    def is_cosaturated(self, system):
        return system == self.generated((a, b) for a, b in system if len(self.up[b]) == 1)

    def systems(self, kind):
        found = fresh = {self.generated([])}
        while fresh:
            fresh = {self.generated([*s, p]) for s in fresh for p in self.pairs if p not in s}
            fresh, found = fresh - found, found | fresh
        return set(filter(getattr(self, f"is_{kind}", None), found) if kind != "all" else found)


_AXIOMS = """
t(x,x).  t(x,y) -> m(x,y) = x.  t(x,y) & t(y,z) -> t(x,z).
t(x,y) & m(z,y) = z -> t(m(x,z),z).
"""
_OF_A_KIND = {
    "all": "",
    "saturated": "t(x,y) & m(x,z) = x & m(z,y) = z -> t(z,y).",
    "cosaturated": "t(x,y) -> {witnesses}.  r(z,x,y) <-> t(z,{top}) & m(z,y) = x.",
}


def mace4_input(graph, maps, kind):
    """Each model is one relation ``t``. The meet ``m`` and the maps are given as tables."""
    number = {x: i for i, x in enumerate(nx.topological_sort(graph))}
    meet, top = Definition(graph).meet, len(graph) - 1
    witnesses = " | ".join(f"r({z},x,y)" for z in number.values())
    lines = [_AXIOMS, _OF_A_KIND[kind].format(witnesses=witnesses, top=top)]
    lines += (
        f"m({number[a]},{number[b]}) = {number[meet(a, b)]}." for a, b in product(graph, graph)
    )
    for i, image in enumerate(maps):
        lines += (f"g{i}({number[x]}) = {number[image.get(x, x)]}." for x in graph)
        lines.append(f"t(x,y) -> t(g{i}(x),g{i}(y)).")
    settings = f"assign(domain_size, {len(graph)}). assign(max_models, -1). clear(print_models)."
    return "\n".join([settings, "clear(lnh).", "formulas(assumptions).", *lines, "end_of_list."])
