"""Whether an order looks like what a misread file gives, whatever the file was."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

from .._orders.order import Order, components
from .._support.deadline import timed
from .._support.text import counted, shortened
from .relation import Relation

_PLAIN_WORD = re.compile(r"[\w']+")
_BETWEEN_WORDS = re.compile(r"[\s,;&|:/()\[\]{}<>=]+")
# What people put before an item of a list, as in '1. ', '- ' or 'chain 1: ', or a remark after it.
_DECORATION = re.compile(
    r"^(?:(?:[-–*+•·]|[(\[]?\w{1,4}[.)\]]|\d+|[\w #]{1,40}[:=])\s+|\d+[.):](?=[^\W\d]))"
    r"|\s\([^()]*\)$"
)
_PUNCTUATION = {":", "::", "=", ":=", "|", "--", "->", "=>", "==>", "<", ">", ";", ","}
# Each suspect costs a walk through the order.
_MOST_COMPOUNDS, _MOST_SUSPECTS = 10_000, 10

FLAT = "it has no chain of three elements"


def note_if_implausible(relation: Relation) -> None:
    """For a relation whose format was only guessed."""
    if relation.how_to_confirm and (oddity := oddity_of(*relation.order())):
        relation.source.note(
            f"{description(relation)}{_example(relation)}; {oddity}, so it may be misread; "
            + relation.how_to_confirm(oddity),
            relation.line,
        )


def description(relation: Relation) -> str:
    order, _ = relation.order()
    covers = counted(sum(map(len, order.covers)), "cover")
    return f"read as {relation.read_as}, with {counted(len(order), 'element')} and {covers}"


def _example(relation: Relation) -> str:
    order, labels = relation.order()
    for x, upper in enumerate(order.covers):
        if upper:
            return f", such as {_shown(labels[x])} < {_shown(labels[upper[0]])}"
    return f"; the first is {_shown(labels[0])}" if labels else ""


def oddity_of(order: Order, labels: Sequence[Hashable]) -> str | None:
    if not _has_chain_of_three(order, range(len(order))):
        return FLAT
    for sign in filter(_PUNCTUATION.__contains__, labels):
        return f"{_shown(sign)} is an element"
    return _scraps(order, labels) or _second_spelling(order, labels) or _several_in_one(labels)


def _has_chain_of_three(order: Order, members: Sequence[int]) -> bool:
    return any(order.covers[u] for x in timed(members) for u in order.covers[x])


def _scraps(order: Order, labels: Sequence[Hashable]) -> str | None:
    """A few isolated elements are usual, if their labels are plain words."""
    if order.greatest() is not None:
        return None
    pieces = components(order.covers)
    for piece in pieces:
        is_plain = len(piece) == 1 and _PLAIN_WORD.fullmatch(str(labels[piece[0]]))
        if not is_plain and not _has_chain_of_three(order, piece):
            shown = " and ".join(_shown(labels[x]) for x in piece[:2])
            return f"{shown} {'is' if len(piece) == 1 else 'are'} cut off from the rest"
    is_scattered = 2 * max(map(len, pieces)) <= len(order)
    return f"it falls into {len(pieces):,} unrelated pieces" if is_scattered else None


def _second_spelling(order: Order, labels: Sequence[Hashable]) -> str | None:
    """'x v y' lies above 'x'. If 'x[red]' or '1. x' is unrelated to 'x', it may stand for it."""
    for whole, part in islice(_labels_within_labels(labels), _MOST_SUSPECTS):
        if not _is_below(order, min(whole, part), max(whole, part)):
            return f"{_shown(labels[whole])} and {_shown(labels[part])} are unrelated elements"
    return None


def _labels_within_labels(labels: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    compounds = (
        (x, label)
        for x, label in enumerate(labels)
        if isinstance(label, str) and not label.isalnum()
    )
    number: dict[Hashable, int] = {}
    undecorated: dict[str, int] = {}
    for x, label in islice(compounds, _MOST_COMPOUNDS):
        number = number or {label: x for x, label in enumerate(labels)}
        if (bare := _DECORATION.sub("", label)) != label:
            other = number.get(bare, undecorated.setdefault(bare, x))
            if other != x:
                yield x, other
        words = list(filter(None, _BETWEEN_WORDS.split(label)))
        if not words or words[0] == label or words[0] not in number:
            continue
        if label.startswith(words[0]) or (len(words) > 1 and all(w in number for w in words)):
            yield x, number[words[0]]


def _several_in_one(labels: Sequence[Hashable]) -> str | None:
    joined = [label for label in labels if isinstance(label, str) and " & " in label]
    known = set(labels) if joined else set()
    strangers = (label for label in joined if known.isdisjoint(label.split(" & ")))
    return next((f"{_shown(label)} is one element" for label in strangers), None)


def _is_below(order: Order, lower: int, upper: int) -> bool:
    reached = {lower}
    for x in timed(range(lower, upper)):
        if x in reached:
            reached.update(order.covers[x])
    return upper in reached


def _shown(label: Hashable) -> str:
    return repr(shortened(str(label), 40))
