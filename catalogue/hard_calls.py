"""Every public call and method, and questions that are hard for them."""

import pickle
import random
import tempfile
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import networkx

import mace4_bridge
import sage_closures
from sage_closures import Clause

from . import families

Restrictions = dict[str, Any]
# It does what is not to be measured, and returns the call.
Preparation = Callable[[Any, Restrictions, dict[str, Any]], Callable[[], object]]

_CLASSES: Restrictions = {"up_to": "isomorphism"}
_INVARIANT: Restrictions = {"invariant_under": "isomorphism"}


class Subject(NamedTuple):
    order: Callable[[], Any]
    restrictions: dict[str, Restrictions]


def _random_clauses(size: int, count: int, length: int) -> Restrictions:
    picks = (random.Random(seed).sample(range(size), length) for seed in range(count))
    return {"satisfying": [Clause(own[: length // 2], own[length // 2 :]) for own in picks]}


def _numbered(order: Callable[[], Any]) -> Callable[[], Any]:
    return lambda: networkx.convert_node_labels_to_integers(order())


def _side_by_side(part: Any, copies: int) -> Any:
    return networkx.disjoint_union_all([part] * copies)


def subjects(length: int, points: int) -> dict[str, Subject]:
    """With orders of about ``length`` elements, and cubes from so many ``points`` upwards."""
    names: dict[str, Restrictions] = {
        name: {"satisfying": name} for name in ("additive", "nucleus", "convex", "T0")
    }
    groups: dict[str, Restrictions] = {"classes": _CLASSES, "invariant": _INVARIANT}
    clauses: dict[str, Restrictions] = {
        "not all": {"satisfying": Clause(range(length // 2), [])},
        "a long clause": {"satisfying": Clause(range(length // 4), range(length // 2, length - 4))},
        "values": {"values": dict.fromkeys(range(length // 2), length - 2)},
        "many clauses": _random_clauses(length - 4, length // 2, 3),
        "many long clauses": _random_clauses(length - 4, length // 10, length // 20),
    }
    with_groups = {
        f"{name}, {group}": clauses[name] | groups[group]
        for name in ("not all", "many clauses")
        for group in groups
    }
    sizes: dict[str, Restrictions] = {
        "size, small": {"size": 4},
        "size, odd": {"size": range(31, length, 2)},
        "size, classes": {"size": 30} | _CLASSES,
    }
    everything = names | groups | clauses | sizes
    dead_ends: Restrictions = {"satisfying": ["T0", "additive"], "avoiding": [0]}
    swap: Restrictions = {
        "up_to": [{1: 2, 2: 1}, {x: x % (length - 1) + 1 for x in range(1, length)}]
    }
    cube: dict[str, Restrictions] = {
        "dead ends": dead_ends,
        "dead ends, classes": dead_ends | _CLASSES,
        "avoiding": {"avoiding": [0]},
        "many clauses": _random_clauses(2**points, 4 * 2**points, 3),
    }
    return {
        "chain": Subject(lambda: families.chain(length)[0], everything),
        "antichain": Subject(
            lambda: networkx.empty_graph(length, networkx.DiGraph), groups | clauses | {"S_n": swap}
        ),
        "diamond": Subject(
            _numbered(lambda: families.wide_diamond(length)[0]), everything | with_groups
        ),
        "pairs": Subject(lambda: _side_by_side(families.chain(2)[0], length // 2), groups),
        "tree": Subject(lambda: families.tree_with_top(length)[0], groups | clauses),
        "ladder": Subject(_numbered(lambda: families.ladder(length)[0]), everything),
        "crown": Subject(_numbered(lambda: families.crown(length)[0]), names | groups),
        "cube": Subject(partial(families.boolean_lattice, points), names | groups | cube | sizes),
        "larger cube": Subject(partial(families.boolean_lattice, points + 2), groups),
        "largest cube": Subject(partial(families.boolean_lattice, points + 4), names | groups),
    }


@lru_cache(maxsize=1)
def _some_system(graph: Any) -> list[Any]:
    """One that few automorphisms keep, and that comes late in the listing."""
    wanted = random.Random(0).sample(list(graph), min(len(graph) // 2, 12))
    return list(sage_closures.closures(graph, wanted).first().fixed_points)


def _method(name: str, **more: Any) -> Preparation:
    """That of an adapter, which no plain function has wrapped in a time limit."""
    return lambda graph, restrictions, limits: partial(
        getattr(sage_closures.adapt(graph), name), **restrictions, **limits | more
    )


def _of_a_family(call: Callable[[Any, list[Any]], object]) -> Preparation:
    return lambda graph, restrictions, limits: partial(
        call, sage_closures.closures(graph, **restrictions, **limits), _some_system(graph)
    )


def _checker(name: str, **more: Any) -> Preparation:
    return lambda graph, restrictions, limits: partial(
        getattr(mace4_bridge, name), graph, **restrictions, timeout=limits["timeout"], **more
    )


def _certified(graph: Any, **keywords: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        mace4_bridge.write_certificate(graph, folder, **keywords)


_ASKING = (
    "closures",
    "count_closures",
    "count_closures_by_size",
    "count_interior_operators",
    "count_preclosures",
    "estimate_closures",
    "explain_closures",
    "forecast_closures",
    "interior_operators",
)
_OF_A_FAMILY: dict[str, Callable[[Any, list[Any]], object]] = {
    "__bool__": lambda family, _: bool(family),
    "__contains__": lambda family, system: system in family,
    "__eq__": lambda family, _: family.__eq__(family),
    "__getitem__": lambda family, _: family[10**6],
    "__getitem__, near": lambda family, _: family[90_000:90_003],
    "__getitem__, last": lambda family, _: family[-1],
    "__hash__": lambda family, _: hash(family),
    "__iter__": lambda family, _: next(iter(family), None),
    "__len__": lambda family, _: len(family),
    "__reduce__": lambda family, _: pickle.loads(pickle.dumps(family)),
    "__repr__": lambda family, _: repr(family),
    "by_size": lambda family, _: family.by_size(),
    "estimate": lambda family, _: family.estimate(),
    "explain": lambda family, _: family.explain(),
    "forecast": lambda family, _: family.forecast(),
    "hints": lambda family, _: family.hints(),
    "restrictions": lambda family, _: family.restrictions(),
    "largest": lambda family, _: family.largest(),
    "marginals": lambda family, _: family.marginals(),
    "plot": lambda family, _: family.plot(),
    "plot_all": lambda family, _: family.plot_all(),
    "smallest": lambda family, _: family.smallest(),
    "poset": lambda family, _: family.poset(),
    "cardinality": lambda family, _: family.cardinality(),
    "first": lambda family, _: family.first(),
    "last": lambda family, _: family.last(),
    "next": lambda family, system: family.next(system),
    "random_element": lambda family, _: family.random_element(1),
    "rank": lambda family, system: family.rank(system),
    "sample": lambda family, _: family.sample(100, 1),
    "unrank": lambda family, _: family.unrank(1000),
}

# Those that take restrictions and a timeout. A comma starts the name of a variant.
WITH_LIMITS: dict[str, Preparation] = {
    **{name: _method(name) for name in _ASKING},
    "count_closures, sweep": _method("count_closures", algorithm="sweep"),
    "count_closures, search": _method("count_closures", algorithm="search"),
    "count_closures, glueck": _method("count_closures", algorithm="glueck"),
    "estimate_closures, one second": _method("estimate_closures", timeout=None, seconds=1),
    "forecast_closures, no timeout": _method("forecast_closures", timeout=None),
    "forecast_closures, by size": _method("forecast_closures", timeout=None, by_size=True),
    **{f"Closures.{name}": _of_a_family(call) for name, call in _OF_A_FAMILY.items()},
    "cross_validate": _checker("cross_validate", checkers=["enumeration"]),
    "cross_validate, recount": _checker("cross_validate", checkers=["recount"]),
    "write_certificate": lambda graph, restrictions, limits: partial(
        _certified, graph, **restrictions, timeout=limits["timeout"]
    ),
    "mace4_closures": _checker("mace4_closures"),
    "mace4_count": _checker("mace4_count"),
}


def _written_and_read(read: Callable[[Path], object], graph: Any) -> object:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "order.gml")
        networkx.write_gml(graph, path)
        return read(path)


def _without_limits(graph: Any) -> Iterator[tuple[str, Callable[[], object]]]:
    adapter, system = sage_closures.adapt(graph), _some_system(graph)
    for name in _ASKING:
        function = getattr(sage_closures, name)
        yield f"{name}, as a function", partial(function, graph, timeout=1, memory_limit="100M")
    for name in ("adapt", "closure_lattice", "isolated_suborders", "plot_isolated_suborders"):
        yield name, partial(getattr(sage_closures, name), graph)
    for name in ("closure_operator", "interior_operator", "is_closure_system"):
        yield name, partial(getattr(adapter, name), system)
        yield f"{name}, of a map", partial(getattr(adapter, name), lambda _: system[0])
    for kind in ("all", "saturated", "cosaturated"):
        family = partial(
            sage_closures.transfer_systems, graph, kind, timeout=1, memory_limit="100M"
        )
        yield f"transfer_systems, {kind}", family
    yield "quotient", lambda: adapter.quotient(adapter.isolated_suborders())
    yield "elements", adapter.elements
    yield "cover_relations", adapter.cover_relations
    yield "index", partial(adapter.index, system[0])
    yield "read", partial(_written_and_read, sage_closures.read, graph)
    yield (
        "read_all",
        partial(_written_and_read, lambda path: [*sage_closures.read_all(path)], graph),
    )
    yield "dimacs", partial(mace4_bridge.dimacs, graph)
    yield "mace4_input", partial(mace4_bridge.mace4_input, graph)
    one, other = adapter.closure_operator(system), adapter.closure_operator(list(graph))
    yield "ClosureOperator.fixed_points", lambda: one.fixed_points
    for name in ("as_dict", "plot", "__hash__", "__repr__", "image"):
        yield f"ClosureOperator.{name}", getattr(one, name)
    for name in ("__eq__", "__le__", "__lt__", "__ge__", "__gt__", "__or__", "__and__"):
        yield f"ClosureOperator.{name}", partial(getattr(one, name), other)
    yield "ClosureOperator.satisfies", partial(one.satisfies, "convex")
    yield (
        "closure_operator, generated",
        partial(adapter.closure_operator, system[:5], generate=True),
    )
    yield "ClosureOperator.__call__", partial(one, system[0])
    suborders = partial(adapter.isolated_suborders, useful=False)
    for name in ("__len__", "__repr__"):
        yield f"IsolatedSuborders.{name}", partial(_asked, suborders, name)
    yield "IsolatedSuborders.__iter__", lambda: next(iter(suborders()))
    yield "IsolatedSuborders.__getitem__", lambda: suborders()[-1]
    for name in ("bottom", "top", "elements", "is_summit", "bottleneck", "__len__", "__repr__"):
        yield f"IsolatedSuborder.{name}", partial(_asked, lambda: suborders()[-1], name)


def _asked(make: Callable[[], Any], name: str) -> object:
    found = getattr(make(), name)
    return found() if name.startswith("__") else found


def without_limits(graph: Any) -> dict[str, Callable[[], object]]:
    """The calls that take no restrictions. Most take no limits either, and must just be quick."""
    return dict(_without_limits(graph))
