"""Isolated suborders chosen by kind and maximality, without listing them beforehand."""

from collections.abc import Iterator, Sequence

from .._support.caching import cached_property
from .tree import Kind, SuborderTree

Ends = tuple[int, int]


class Selection:
    """The ``(bottom, top)`` pairs of the selected suborders."""

    def __init__(self, tree: SuborderTree, kind: Kind | None, maximal: bool, useful: bool) -> None:
        self._tree, self._kind, self._maximal, self._useful = tree, kind, maximal, useful
        self.criteria = kind, maximal, useful

    def __iter__(self) -> Iterator[Ends]:
        for joints, top, bottoms in self._groups:
            for bottom in bottoms:
                yield joints[bottom], joints[top]

    def __len__(self) -> int:
        return sum(len(bottoms) for _, _, bottoms in self._groups)

    def __getitem__(self, rank: int) -> Ends:
        for joints, top, bottoms in self._groups:
            if rank < len(bottoms):
                return joints[bottoms[rank]], joints[top]
            rank -= len(bottoms)
        raise IndexError("there are not that many isolated suborders")

    @cached_property
    def _groups(self) -> list[tuple[Sequence[int], int, range]]:
        """The suborders with a common top, as positions among the joints of a run."""
        groups: list[tuple[Sequence[int], int, range]] = []
        nodes = list(self._tree.outermost)
        for node in nodes:
            joints = self._tree.joints(node)
            covered_from = len(joints)
            found = []
            for top in reversed(range(len(joints))):
                bottoms = self._bottoms(joints, top)
                if self._maximal:
                    bottoms = range(
                        bottoms.start, min(bottoms.stop, bottoms.start + 1, covered_from)
                    )
                    covered_from = bottoms.start if bottoms else covered_from
                if bottoms:
                    found.append((joints, top, bottoms))
            groups += reversed(found)
            spans = [(bottoms.start, top) for _, top, bottoms in found] if self._maximal else []
            for link, bottom in enumerate(joints[:-1]):
                if not any(first <= link < last for first, last in spans):
                    nodes += self._tree.inside.get(bottom, ())
        return groups

    def _bottoms(self, joints: Sequence[int], top: int) -> range:
        if self._kind not in (None, self._tree.kind(joints[top])):
            return range(0)
        if not self._useful:
            return range(top + 1)
        return range(1 if self._tree.is_whole(joints[0], joints[top]) else 0, top)
