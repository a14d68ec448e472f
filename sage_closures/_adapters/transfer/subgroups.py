"""The lattice of subgroups of a finite Sage group, from GAP."""

import re
import signal
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from string import ascii_lowercase
from typing import Any

from ..._orders.hasse import Edges, generated_order
from ..._orders.lattices import LARGEST_LATTICE
from ..._support.deadline import check_time, seconds_left, time_limit, timed
from ..._support.nested_sets import is_a, is_from_gap
from ..sage_objects import poset_of

_GROUPS = "Category of groups", "Category of additive groups"
# Of any other group, Sage would hand GAP the text that it prints.
_KNOWN_TO_GAP = "PermutationGroup_generic", "ParentLibGAP", "AbelianGroup_class"
_CONVERSIONS = "permutation_group", "as_permutation_group", "as_matrix_group"

# GAP finds the classes at random. Sorted, they get the same labels in every run.
_CLASSES = """function(G, most)
    local classes, total;
    classes := ConjugacyClassesSubgroups(G);
    total := Sum(classes, Size);
    if total > most then return total; fi;
    classes := List(classes, class -> Set(AsList(class)));
    SortBy(classes, class -> [Size(class[1]), class[1]]);
    return classes;
end"""
_CONJUGATES = """function(class, g)
    if Length(class) = 1 then return [0]; fi;
    return List(class, H -> PositionSorted(class, H^g) - 1);
end"""
_INSIDE = """function(all, H)
    return PositionsProperty(all, K -> Size(H) mod Size(K) = 0 and IsSubset(H, K)) - 1;
end"""


def is_group(obj: Any) -> bool:
    if is_from_gap(obj):
        return bool(obj.IsGroup())
    categories = map(repr, obj.categories()) if is_a(obj, "Parent") else ()
    return any(name in _GROUPS for name in categories)


def subgroup_lattice(
    group: Any, /, *, subgroups: bool = False, timeout: float | None = None
) -> tuple[Any, ...]:
    """
    Return the lattice of subgroups of a finite Sage group, and the conjugation on it.

    The conjugation is a list of dicts, to be given as ``invariant_under`` or ``up_to``.

    Each element is a short text. It begins with the structure of the subgroup, as Sage's
    ``structure_description`` has it; so ``D4`` has order 8. A letter tells classes of conjugates
    with the same structure apart, and a number the members of one class: ``C2b_3`` is the third
    member of the second class of subgroups of order 2. A permutation group gets the same labels
    each time.

    With ``subgroups=True`` there is a third item, the dict from each label to its subgroup. For a
    permutation group those are Sage's subgroups, and for other groups they are GAP's.

    ``timeout`` can interrupt GAP only in the main thread, and while no other alarm is set.

    EXAMPLES::

        sage: from sage_closures import subgroup_lattice
        sage: L, conjugation = subgroup_lattice(SymmetricGroup(3))
        sage: sorted(L)
        ['1', 'C2_1', 'C2_2', 'C2_3', 'C3', 'S3']
        sage: L.count_closures(), L.count_closures(invariant_under=conjugation)
        (21, 6)
        sage: subgroup_lattice(SymmetricGroup(3), subgroups=True)[2]["C2_1"].gens()
        ((2,3),)
    """
    if not is_group(group):
        raise TypeError(
            f"subgroup_lattice takes a finite group of Sage or GAP; got a {type(group).__name__}"
        )
    with time_limit(timeout), _stopping_gap_in_time():
        whole, isomorphism, generators = _in_gap(group)
        classes = _gap_function(_CLASSES)(whole, LARGEST_LATTICE)
        if classes.IsInt():
            raise ValueError(
                f"this group has {int(classes):,} subgroups, and the limit is {LARGEST_LATTICE:,}"
            )
        labels, members = _labels(classes), classes.Concatenation()
        maps = [_conjugation(classes, g) for g in generators]
        order, sorted_labels = generated_order(labels, _inclusions(members, maps))
        conjugation = [{labels[x]: labels[y] for x, y in enumerate(own) if x != y} for own in maps]
        found = poset_of(sorted_labels, order, is_lattice=True), list(filter(None, conjugation))
        if not subgroups:
            return found
        originals = (_original(group, isomorphism.PreImage(one)) for one in timed(members))
        return *found, dict(zip(labels, originals, strict=True))


@cache
def _gap_function(source: str) -> Any:
    from sage.libs.gap.libgap import libgap

    return libgap.eval(source)


@contextmanager
def _stopping_gap_in_time() -> Iterator[None]:
    """GAP checks no clock of ours, but Sage can interrupt it. A process has only one alarm."""
    from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm

    seconds, is_main = seconds_left(), threading.current_thread() == threading.main_thread()
    if seconds is None or seconds > 1e8 or not is_main or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return
    try:
        alarm(seconds + 0.1)
        yield
    except AlarmInterrupt:
        check_time()
        raise
    finally:
        cancel_alarm()


def _known_to_gap(group: Any) -> Any:
    if is_from_gap(group) or is_a(group, *_KNOWN_TO_GAP):
        return group
    for name in _CONVERSIONS:
        if hasattr(group, name) and is_a(converted := getattr(group, name)(), *_KNOWN_TO_GAP):
            return converted
    raise TypeError(f"GAP cannot take this kind of group; give it as a PermutationGroup: {group}")


def _in_gap(group: Any) -> tuple[Any, Any, Any]:
    """One that GAP is quick with, the isomorphism onto it, and generators that are not random."""
    from sage.libs.gap.libgap import libgap

    if not (group.IsFinite() if is_from_gap(group) else group.is_finite()):
        raise ValueError("this group is infinite; only the subgroups of a finite one can be listed")
    given = libgap(_known_to_gap(group))
    if given.IsPermGroup():
        return given, given.IdentityMapping(), given.GeneratorsSmallest()
    isomorphism = given.IdentityMapping() if given.IsPcGroup() else given.IsomorphismPermGroup()
    return isomorphism.Image(), isomorphism, map(isomorphism.Image, given.GeneratorsOfGroup())


def _original(group: Any, subgroup: Any) -> Any:
    is_permutations = is_a(group, "PermutationGroup_generic")
    return group.subgroup(gap_group=subgroup) if is_permutations else subgroup


def _structure(subgroup: Any) -> str:
    """GAP names a dihedral group by its order, and Sage by its degree."""
    text = str(subgroup.StructureDescription())
    return re.sub(r"\bD(\d+)", lambda match: f"D{int(match[1]) // 2}", text).replace(" ", "")


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + ascii_lowercase[number % 26]


def _labels(classes: Any) -> list[str]:
    structures = [_structure(own[0]) for own in timed(classes)]
    totals, seen, labels = Counter(structures), Counter[str](), []
    for structure, own in zip(structures, classes, strict=True):
        name = structure + _letters(seen[structure]) * (totals[structure] > 1)
        seen[structure] += 1
        labels += [f"{name}_{i + 1}" for i in range(len(own))] if len(own) > 1 else [name]
    return labels


def class_name(label: Any) -> str | None:
    """That of its class of conjugates, if the label is one of ours and has conjugates."""
    match = re.fullmatch(r"(.+)_\d+", label) if isinstance(label, str) else None
    return match[1] if match else None


def _conjugation(classes: Any, g: Any) -> list[int]:
    images: list[int] = []
    for own in timed(classes):
        images += [len(images) + int(i) for i in _gap_function(_CONJUGATES)(own, g)]
    return images


def _inclusions(members: Any, maps: Sequence[Sequence[int]]) -> Edges:
    """GAP looks into one subgroup of each class, and conjugation gives the rest."""
    inside: dict[int, list[int]] = {}
    for first in timed(range(len(members))):
        if first not in inside:
            inside[first] = list(map(int, _gap_function(_INSIDE)(members, members[first])))
            for x in (reached := [first]):
                for image in maps:
                    if image[x] not in inside:
                        inside[image[x]] = [image[y] for y in inside[x]]
                        reached.append(image[x])
    size, upper, lower = Edges.of([inside[x] for x in range(len(members))])
    return Edges(size, lower, upper)
