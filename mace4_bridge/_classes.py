"""Classes of operators, found by moving each one that a checker has listed."""

from collections.abc import Iterable, Sequence


def count_classes(operators: Iterable[Sequence[int]], maps: Sequence[Sequence[int]]) -> int:
    unseen, classes = set(map(frozenset, operators)), 0
    while unseen:
        classes += 1
        found = [unseen.pop()]
        for system in found:
            fresh = {frozenset(image[x] for x in system) for image in maps} & unseen
            unseen -= fresh
            found += fresh
    return classes
