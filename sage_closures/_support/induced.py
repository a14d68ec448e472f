"""A permutation of points, as it acts on elements that are sets of those points."""

from collections.abc import Mapping, Sequence
from typing import Any

from .nested_sets import is_from_gap, is_set, moved, points_of, unwrapped
from .text import label_text


def how_to_act(role: str, labels: Sequence[Any]) -> str:
    elements = list(map(unwrapped, labels))
    example = elements[-1] if elements else None
    members = list(points_of(example)) if is_set(example) else []
    name, image = "x", "..."
    if members and hasattr(members[0], "cycle_tuples"):
        name, image = "H", "frozenset(~g * h * g for h in H)"
    elif hasattr(example, "ambient_group"):
        name, image = "H", "G.subgroup([~g * h * g for h in H.gens()])"
    elif is_from_gap(example):
        name, image = "H", "H.ConjugateGroup(g)"
    elif all(isinstance(one, tuple) or hasattr(one, "cartesian_factors") for one in elements):
        are_coordinates = len(set(map(len, elements))) == 1
        image = "tuple(x[g(i + 1) - 1] for i in range(len(x)))" if are_coordinates else image
    elif set(elements) == set(range(len(elements))) and len(elements).bit_count() == 1:
        image = "sum(1 << g(i + 1) - 1 for i in range(G.degree()) if x >> i & 1)"
    meaning = {"H": "for conjugation", "...": "with the image of x for the dots"}
    purpose = meaning.get(name) or meaning.get(image) or "to permute the coordinates"
    maps = f"[lambda {name}, g=g: {image} for g in G.gens()]"
    return f"say how the group G acts: {purpose}, write {role}={maps}"


def induced(points: Mapping[Any, Any], role: str, labels: Sequence[Any]) -> dict[Any, Any]:
    """``points`` has the images of those that are moved, of which some is no element."""
    elements = list(map(unwrapped, labels))
    known = {p for one in elements for p in points_of(one)} if all(map(is_set, elements)) else set()
    if (stranger := next((p for p in points if p not in known), None)) is not None:
        cause = (
            "no set in the order holds that point"
            if known
            else "the elements of the order are not its points, nor sets of them"
        )
        raise ValueError(
            f"a permutation in {role} moves {stranger!r}, but {cause}; {how_to_act(role, labels)}"
        )
    by_members = dict(zip(map(moved, elements), labels, strict=True))
    images = (moved(one, lambda point: points.get(point, point)) for one in elements)
    found = {}
    for label, image in zip(labels, images, strict=True):
        if image not in by_members:
            raise ValueError(
                f"a permutation in {role} takes {label_text(label)} to {label_text(image)}, "
                "which is not an element of the order"
            )
        found[label] = by_members[image]
    return found
