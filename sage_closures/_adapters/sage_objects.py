"""Sage input. Sage is imported only inside these classes, when one of its objects has arrived."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from .._orders.hasse import Edges, generated_order
from .._orders.order import Order
from .._support.caching import cached_property
from .._support.deadline import timed
from .adapter import Adapter
from .labelled import LabelledOrder, cover_pairs
from .sage_sets import as_enumerated_set


def _sage_digraph(labels: Sequence[Hashable], order: Order) -> Any:
    from sage.graphs.digraph import DiGraph

    return DiGraph([list(labels), cover_pairs(labels, order)], format="vertices_and_edges")


def _poset(labels: Sequence[Hashable], order: Order, kind: Any, facade: bool) -> Any:
    """Sage's constructors would check for meets and joins, in quadratic time; we know already."""
    from sage.categories.finite_lattice_posets import FiniteLatticePosets
    from sage.combinat.posets.lattices import FiniteLatticePoset

    category = FiniteLatticePosets() if issubclass(kind, FiniteLatticePoset) else None
    diagram = _sage_digraph(labels, order)
    return kind(diagram, category=category, facade=facade)


def poset_of(labels: Sequence[Hashable], order: Order, is_lattice: bool) -> Any:
    from sage.combinat.posets.lattices import FiniteLatticePoset
    from sage.combinat.posets.posets import FinitePoset

    return _poset(labels, order, FiniteLatticePoset if is_lattice else FinitePoset, facade=True)


class _SageOrder(LabelledOrder):
    def __init__(self, labels: list[Any], upper_neighbours: Any) -> None:
        number = {label: x for x, label in enumerate(labels)}
        successors = [[number[u] for u in upper_neighbours(label)] for label in timed(labels)]
        super().__init__(*generated_order(labels, Edges.of(successors)))

    def conversions(self, given: Any) -> Iterator[Any]:
        """Sage writes a partition as ``[2]`` and a set as ``{1}``, but these are not equal."""
        from sage.sets.set import Set

        yield from super().conversions(given)
        if isinstance(given, set | frozenset) or (isinstance(given, dict) and not given):
            yield from (Set(set(given)), frozenset(given))
        if isinstance(given, list | tuple | set | frozenset):
            for parent in self._parents:
                with suppress(Exception):  # each parent refuses in its own way
                    yield parent(given)

    @cached_property
    def _parents(self) -> set[Any]:
        from sage.structure.element import Element

        plain = map(self.unwrapped, self.labels)
        return {label.parent() for label in plain if isinstance(label, Element)}

    def integer(self, number: int) -> Any:
        from sage.rings.integer import Integer

        return Integer(number)

    def build(self, labels: Sequence[Hashable], order: Order) -> Any:
        return _sage_digraph(labels, order)

    def build_poset(self, labels: Sequence[Hashable], order: Order, is_lattice: bool) -> Any:
        return poset_of(labels, order, is_lattice)


class _PosetOrder(_SageOrder):
    def __init__(self, poset: Any) -> None:
        super().__init__(list(poset), poset.upper_covers_iterator)
        self._poset = poset

    def coerced(self, element: Any) -> Any:
        return self._poset(element)

    def unwrapped(self, label: Any) -> Any:
        return self._poset.unwrap(label)

    def build(self, labels: Sequence[Hashable], order: Order) -> Any:
        from sage.categories.sets_cat import Sets
        from sage.combinat.posets import lattices, posets

        kinds = (
            lattices.FiniteLatticePoset,
            lattices.FiniteMeetSemilattice,
            lattices.FiniteJoinSemilattice,
            posets.FinitePoset,
        )
        kind = next(kind for kind in kinds if isinstance(self._poset, kind))
        plain_labels = list(map(self.unwrapped, labels))
        return _poset(plain_labels, order, kind, facade=self._poset in Sets().Facade())


class _ProductOrder(_SageOrder):
    """``cartesian_product`` gives a poset that knows only how to compare two elements."""

    def __init__(self, product: Any) -> None:
        if not all(factor.is_finite() for factor in product.cartesian_factors()):
            raise TypeError("this product is infinite; only a finite order can be counted")
        super().__init__(list(timed(product)), _upper_neighbours(product))
        self._poset = product

    def coerced(self, element: Any) -> Any:
        return self._poset(element)

    def build(self, labels: Sequence[Hashable], order: Order) -> Any:
        from sage.combinat.posets.posets import FinitePoset

        return _poset(labels, order, FinitePoset, facade=True)


def _upper_neighbours(poset: Any) -> Callable[[Any], Iterable[Any]]:
    """A function that gives the upper covers of an element, and perhaps more that is above it."""
    if hasattr(poset, "upper_covers_iterator"):
        return lambda x: poset.upper_covers_iterator(x)
    # A product may also be ordered lexicographically, or by a function of the user's.
    if getattr(getattr(poset, "_le_", None), "__name__", "") != "le_product":
        elements = list(poset)
        return lambda x: [y for y in elements if poset.le(x, y)]
    factors = [cache(_listing(_upper_neighbours(factor))) for factor in poset.cartesian_factors()]

    def neighbours(x: Any) -> Iterable[Any]:
        parts = tuple(x)
        for i, factor in enumerate(factors):
            for upper in factor(parts[i]):
                yield poset._cartesian_product_of_elements((*parts[:i], upper, *parts[i + 1 :]))

    return neighbours


def _listing(neighbours: Callable[[Any], Iterable[Any]]) -> Callable[[Any], list[Any]]:
    return lambda x: list(neighbours(x))


class _SageAdapter(Adapter):
    _dressed = staticmethod(as_enumerated_set)


class SagePosetAdapter(_SageAdapter):
    """The order of a finite Sage poset, semilattice or lattice, facade or not, or of a product."""

    def __init__(self, poset: Any) -> None:
        is_plain = hasattr(poset, "upper_covers_iterator")
        super().__init__(_PosetOrder(poset) if is_plain else _ProductOrder(poset))


class SageDiGraphAdapter(_SageAdapter):
    """The order of an acyclic Sage ``DiGraph``, in which ``a -> b`` means ``a < b``."""

    def __init__(self, graph: Any) -> None:
        if not graph.is_directed():
            raise TypeError(
                "an undirected Graph is not an order; use a Poset, or a DiGraph in which an edge "
                "a -> b means a < b"
            )
        super().__init__(_SageOrder(list(graph), graph.neighbor_out_iterator))
