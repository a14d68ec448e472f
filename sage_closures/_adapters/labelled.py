"""An order together with the user's names for its elements."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

from .._isolation.tree import SuborderTree, tree_of
from .._orders.order import Order
from .._support.caching import cached_property
from .._support.collections import members_of
from .._support.text import listed
from .gap_objects import StandIn, are_equal, holds_gap, require_loadable

# The attribute of a networkx graph that maps further names of its nodes to the nodes.
ALIASES = "nodes_by_visible_label"


class Words(NamedTuple):
    """Those that change when the order is turned over."""

    kind: str
    a_kind: str
    least: str
    above: str
    larger: str
    extensive: str
    minimal: str
    join: str
    meet: str


CLOSURE = Words(
    "closure", "a closure", "least", "above", "larger", "extensive", "minimal", "join", "meet"
)
INTERIOR = Words(
    "interior",
    "an interior",
    "greatest",
    "below",
    "smaller",
    "contractive",
    "maximal",
    "meet",
    "join",
)


class LabelledOrder:
    """Subclasses say how their library coerces elements, and build its orders and numbers."""

    words = CLOSURE
    _poset: Any = None  # the user's own object, where it cannot change

    def __init__(
        self,
        order: Order,
        labels: Sequence[Hashable],
        aliases: Mapping[str, Hashable] | None = None,
    ) -> None:
        self.order, self.labels, self._aliases = order, labels, aliases or {}

    def integer(self, number: int) -> int:
        return number

    def coerced(self, element: Any) -> Any:
        return element

    def conversions(self, given: Any) -> Iterable[Any]:
        """What the library could make of something that is no element as it stands."""
        return [x for x in self.labels if are_equal(x, given)] if holds_gap(given) else ()

    def unwrapped(self, label: Any) -> Any:
        return label

    def build(self, labels: Sequence[Hashable], order: Order) -> Any:
        """An object of the kind that came in."""
        return digraph(labels, order)

    def build_poset(self, labels: Sequence[Hashable], order: Order, is_lattice: bool) -> Any:
        """For an order of new elements."""
        return digraph(labels, order)

    @property
    def tree(self) -> SuborderTree:
        return tree_of(self.order)

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        numbers = {label: x for x, label in enumerate(self.labels)}
        for alias, label in self._aliases.items():
            if label in numbers:
                numbers.setdefault(alias, numbers[label])
        return numbers

    @cached_property
    def _holds_gap(self) -> bool:
        return holds_gap(*self.labels)

    @cached_property
    def _with_stand_ins(self) -> "LabelledOrder":
        order, token = self.order, object()
        places = zip(map(len, order.covers), map(len, order.lower_covers), strict=True)
        labels = zip(self.labels, map(hash, places), strict=True)
        return LabelledOrder(order, [StandIn(label, token, place) for label, place in labels])

    @property
    def comparable(self) -> "LabelledOrder":
        """This order, with labels that have equal hashes if they are equal."""
        return self._with_stand_ins if self._holds_gap else self

    @property
    def is_shared_by_copies(self) -> bool:
        """Sage copies no poset, and cannot copy all that may be an element of one."""
        return self._poset is not None or self._holds_gap

    @cached_property
    def _diagram(self) -> dict[Hashable, frozenset[Hashable]]:
        return dict(zip(self.labels, map(self.named, self.order.covers), strict=True))

    def is_numbered_alike(self, other: "LabelledOrder") -> bool:
        return self is other or (
            self.words == other.words
            and self.order.covers == other.order.covers
            and list(self.labels) == list(other.labels)
        )

    def is_same(self, other: "LabelledOrder") -> bool:
        return self.is_numbered_alike(other) or (
            self.words == other.words and self.comparable._diagram == other.comparable._diagram
        )

    def named(self, numbers: Iterable[int]) -> frozenset[Hashable]:
        return frozenset([self.labels[x] for x in numbers])

    def _find(self, element: Any) -> int | None:
        try:
            return self._numbers[self.coerced(element)]
        except (KeyError, TypeError, ValueError):
            return None

    def number(self, element: Any, role: str = "") -> int:
        if (x := self._find(element)) is not None:
            return x
        found = {x for x in map(self._find, self.conversions(element)) if x is not None}
        if len(found) == 1:
            return found.pop()
        advice = listed(self.labels, len(self.labels), most=8) or "it has none"
        if self.labels and (kind := _type_name(element)) not in self._type_names:
            advice += f" (of type {' or '.join(self._type_names[:3])}, not {kind})"
        raise ValueError(
            f"{element!r}{role and f' in {role}'} is not an element of the order; use one of "
            f"its elements: {advice}"
        )

    @cached_property
    def _type_names(self) -> list[str]:
        examples = {type(label): label for label in map(self.unwrapped, self.labels)}
        return sorted(set(map(_type_name, examples.values())))

    def numbers(self, elements: Any, role: str) -> frozenset[int]:
        return frozenset([self.number(x, role) for x in members_of(elements, role, self.number)])

    def flags(self, subset: Any) -> bytes:
        members = self.numbers(subset, "subset")
        return bytes(x in members for x in range(len(self.order)))

    @cached_property
    def turned_over(self) -> "LabelledOrder":
        """Its closure operators are the interior operators of this one."""
        return _TurnedOver(self)

    @cached_property
    def stored(self) -> Any:
        """What a pickle holds for this order: an object of the user's library, nothing of ours."""
        if self._holds_gap:
            for label in self.labels:
                require_loadable(label)
        return self.build(self.labels, self.order) if self._poset is None else self._poset


class _TurnedOver(LabelledOrder):
    words = INTERIOR

    def __init__(self, upright: LabelledOrder) -> None:
        super().__init__(upright.order.dual(), upright.labels[::-1], upright._aliases)
        self.turned_over = self._upright = upright
        self._poset = upright._poset

    def integer(self, number: int) -> int:
        return self._upright.integer(number)

    def build(self, labels: Sequence[Hashable], order: Order) -> Any:
        return self._upright.build(labels[::-1], order.dual())

    def build_poset(self, labels: Sequence[Hashable], order: Order, is_lattice: bool) -> Any:
        return self._upright.build_poset(labels, order, is_lattice)

    def number(self, element: Any, role: str = "") -> int:
        return len(self.order) - 1 - self._upright.number(element, role)

    @cached_property
    def stored(self) -> Any:
        return self._upright.stored


def _type_name(value: Any) -> str:
    """Sage derives classes with names such as ``Partitions_n_with_category.element_class``."""
    if isinstance(value, Integral):
        return "int"
    names = (kind.__name__ for kind in type(value).__mro__)
    return next(
        name
        for name in names
        if not re.search("^_|_with_category|^element_class$|^CallableSet$", name)
    )


def digraph(labels: Sequence[Hashable], order: Order, kind: Any = None) -> Any:
    import networkx

    graph = (kind or networkx.DiGraph)()
    graph.add_nodes_from(labels)
    graph.add_edges_from(cover_pairs(labels, order))
    return graph


def cover_pairs(labels: Sequence[Hashable], order: Order) -> list[tuple[Hashable, Hashable]]:
    return [(labels[x], labels[u]) for x, upper in enumerate(order.covers) for u in upper]
