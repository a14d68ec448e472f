"""The arguments ``invariant_under`` and ``up_to``, checked and in numbers."""

from typing import Any

from .._cores.rule.weights import Constraints
from .._orders.demands import Demands, Value
from .._orders.groups import Permutation
from .._questions.symmetry import Symmetry, keeping_the_clauses
from .._support.deadline import timed
from .._support.permutations import ISOMORPHISM, Group, broken_cover, permutations_in
from .demands import as_written
from .labelled import INTERIOR, LabelledOrder


def _check_clauses(source: LabelledOrder, demands: Demands, image: Permutation) -> None:
    for clause in timed(demands.written):
        if (moved := clause.renamed(image.__getitem__)) not in demands.written:
            kind = "values" if isinstance(clause, Value) else "clauses"
            raise ValueError(
                f"a map in up_to moves the {kind}: it takes {as_written(source, clause)} to "
                f"{as_written(source, moved)}, which is not among them"
            )


def symmetry_of(
    source: LabelledOrder, constraints: Constraints, invariant_under: Group, up_to: Group
) -> Symmetry | None:
    if invariant_under is None and up_to is None:
        return None
    if invariant_under is not None and up_to is not None:
        raise ValueError("give either invariant_under or up_to; the two do not go together")
    role, given = ("invariant_under", invariant_under) if up_to is None else ("up_to", up_to)
    labels, covers = source.labels, source.order.covers
    generators = permutations_in(given, role, labels, source.number)
    for image in generators or ():
        for x, upper in enumerate(timed(covers)):
            allowed = set(covers[image[x]])
            for y in upper:
                if image[y] not in allowed:
                    ends = (y, x) if source.words is INTERIOR else (x, y)
                    raise broken_cover(role, labels, image, *ends, given)
        for name, members in zip(("containing", "avoiding"), constraints.given, strict=True):
            for x in sorted(members) if up_to is not None else ():
                if image[x] not in members:
                    raise ValueError(
                        f"a map in up_to moves the constraints: it takes {labels[x]!r}, which is "
                        f"in {name}, to {labels[image[x]]!r}, which is not"
                    )
        if up_to is not None:
            _check_clauses(source, constraints.demands, image)
    if generators is None and constraints.demands.written:
        return Symmetry(keeping_the_clauses(source.order, constraints), up_to is not None)
    return Symmetry(generators, counts_classes=up_to is not None)


def named_symmetry(source: LabelledOrder, symmetry: Symmetry | None) -> dict[str, Any]:
    if symmetry is None:
        return {}
    labels, keyword = source.labels, "up_to" if symmetry.counts_classes else "invariant_under"
    if symmetry.generators is None:
        return {keyword: ISOMORPHISM}
    moves = (enumerate(image) for image in symmetry.generators)
    return {keyword: [{labels[x]: labels[y] for x, y in move if x != y} for move in moves]}
