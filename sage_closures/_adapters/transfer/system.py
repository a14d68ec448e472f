"""One transfer system."""

import operator
from collections.abc import Callable, Hashable, Sequence
from typing import Any, cast

from ..._orders.groups import classes, orbits_of
from ..._orders.hasse import Edges, generated_order
from ..._orders.pairs import Pair
from ..._plot.marks import Marks
from ..._support.caching import cached_property
from ..._support.collections import CallableSet
from ..._support.text import label_text, latex_of, listed
from ..labelled import LabelledOrder
from ..pictures import Asked, plot
from .encodings import Encoding
from .subgroups import class_name


class TransferSystem:
    """
    A member of the family that :func:`transfer_systems` returns.

    ``(K, H) in s`` asks whether it has ``K -> H``, and ``s <= t`` whether ``t`` has all the
    relations of ``s``. It prints its arrows, which are the relations with ``K != H``.

    EXAMPLES::

        sage: from sage_closures import transfer_systems
        sage: T = transfer_systems(CyclicPermutationGroup(4))
        sage: s = T([("1", "C2"), ("1", "C4")]); s
        Transfer system {1 -> C2, 1 -> C4}
        sage: len(s.relations), ("C2", "C4") in s, sum(t <= s for t in T)
        (5, False, 3)
    """

    def __init__(self, family: Any, system: bytes) -> None:
        self._family, self._system = family, system
        self._encoding: Encoding = family._encoding
        self._source = self._encoding.lattice

    @cached_property
    def _arrows(self) -> list[Pair]:
        return sorted(self._encoding.arrows_of(self._system))

    def _named(self, source: LabelledOrder) -> list[tuple[Hashable, Hashable]]:
        return [(source.labels[a], source.labels[b]) for a, b in self._arrows]

    @property
    def relations(self) -> frozenset[tuple[Any, Any]]:
        """The pairs ``(K, H)`` with ``K -> H``. As in Sage's posets, all ``(H, H)`` are there."""
        return CallableSet([*self._named(self._source), *((x, x) for x in self._source.labels)])

    def __contains__(self, pair: Any) -> bool:
        try:
            a, b = map(self._source.number, pair if isinstance(pair, tuple | list) else ())
        except ValueError:
            return False
        encoding = self._encoding
        if not encoding.pairs.le(a, b):
            return False
        return any(self._system[x] for x in encoding.witnesses(a, b)) != encoding.is_negated

    def plot(
        self,
        labels: Any = True,
        *,
        title: str | None = None,
        figsize: Any = None,
        dpi: float | None = None,
        tex: bool = False,
        pos: Any = None,
        legend: bool = True,
        classes: bool | None = None,
    ) -> Any:
        """
        Return the lattice with an arrow for each ``K -> H``.

        With ``classes`` it shows the classes of conjugates instead, with an arrow wherever some
        member of one has an arrow to some member of the other. That is the default under a group.
        Two systems may then have the same picture. A class of several has its name in brackets;
        in ``labels`` and ``pos``, any member stands for it. The rest of the input, and the
        figure, are as for ``plot_isolated_suborders``.
        """
        return self._sheet([self], locals())

    def _sheet(self, members: Sequence["TransferSystem"], asked: Asked) -> Any:
        source, place = self._source, list(range(len(self._source.order)))
        if self._encoding.pairs.generators and asked["classes"] in (None, True):
            source, place = _order_of_classes(self._encoding)
            if callable(label := asked["labels"]):
                elements = self._source.labels
                asked = {
                    **asked,
                    "labels": lambda x: label(elements[place.index(source.number(x))]),
                }

        def marks(member: TransferSystem) -> Marks:
            arrows = sorted({(place[a], place[b]) for a, b in member._arrows})
            return Marks("transfer", arrows=arrows, has_suborders=False)

        return plot(source, asked, lambda: list(map(marks, members)))

    def _compare(self, relation: Callable[[Any, Any], bool], other: Any) -> Any:
        if not isinstance(other, TransferSystem):
            return NotImplemented
        if not self._source.is_same(other._source):
            raise ValueError("transfer systems of different lattices cannot be compared")
        if self._source.is_numbered_alike(other._source):
            return relation(set(self._arrows), set(other._arrows))
        return relation(*(set(one._named(one._source.comparable)) for one in (self, other)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TransferSystem):
            return NotImplemented
        if self._encoding is other._encoding:
            return self._system == other._system
        return self._source.is_same(other._source) and bool(self._compare(operator.eq, other))

    def __hash__(self) -> int:
        return hash(tuple(sorted(map(hash, self._named(self._source.comparable)))))

    def __le__(self, other: Any) -> Any:
        return self._compare(operator.le, other)

    def __lt__(self, other: Any) -> Any:
        return self._compare(operator.lt, other)

    def _latex_(self) -> str:
        arrows = (rf"{latex_of(a)} \to {latex_of(b)}" for a, b in self._named(self._source))
        return r"\{" + r",\; ".join(arrows) + r"\}"

    def __repr__(self) -> str:
        arrows = (" -> ".join(map(label_text, pair)) for pair in self._named(self._source))
        return f"Transfer system {{{listed(arrows, len(self._arrows), str, most=20)}}}"


def _order_of_classes(encoding: Encoding) -> tuple[LabelledOrder, list[int]]:
    """With the number in it of each element's class."""
    labels, order = encoding.lattice.labels, encoding.lattice.order
    members = classes(orbits_of(len(order), encoding.pairs.generators))
    own_class = {x: i for i, own in enumerate(members) for x in own}
    edges = Edges.of([{own_class[u] for u in order.covers[own[0]]} for own in members])
    quotient, firsts = generated_order([own[0] for own in members], edges)
    sequence = [own_class[x] for x in cast(list[int], firsts)]
    number = {old: new for new, old in enumerate(sequence)}
    names = [_name([labels[x] for x in members[old]]) for old in sequence]
    place = [number[own_class[x]] for x in range(len(order))]
    aliases: Any = {label: names[i] for label, i in zip(labels, place, strict=True)}
    return LabelledOrder(quotient, names, aliases), place


def _name(members: list[Hashable]) -> Hashable:
    if len(members) == 1:
        return members[0]
    name, *others = set(map(class_name, members))
    return f"[{label_text(members[0]) if others or name is None else name}]"
