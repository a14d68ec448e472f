"""Number the closure systems from 0, by undoing the contraction from the outside in."""

import random
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from functools import partial
from itertools import islice

from .._contraction.arithmetic import Radices, product
from .._contraction.closed_forms import Diamond, Member, tree_members
from .._contraction.contraction import Block, Contraction, Piece
from .._cores.choice.numberer import Numberer
from .._cores.engines.numbering import Choice
from .._cores.rule.rule import Rule
from .._support.deadline import timed

# A chosen node, a number below its weight, and whether it is a single element even if a suborder
# begins with it.
_Chosen = tuple[int, int, bool]
_Members = Callable[[Piece, Sequence[int]], list[list[Member]]]

_MOST_TRIES_AT_ONCE = 1 << 12


def members_of(
    rule: Rule, numbers: Sequence[int], numberer: Numberer, is_compound: Callable[[int], bool]
) -> list[list[Member]]:
    """The chosen elements of each choice. Only those that stand for several need a number."""
    heavy = [x for x, weights in enumerate(rule.weights) if max(weights) > 1 and is_compound(x)]

    def members(choice: Choice) -> list[Member]:
        radices = [rule.weights[x][choice.fates[x]] for x in heavy]
        found = Radices(radices).digits(choice.rest % product(radices))
        digits = dict(zip(heavy, found, strict=True))
        return [(x, digits.get(x, 0)) for x, fate in enumerate(choice.fates) if fate]

    return list(map(members, timed(numberer.numbering(rule).choices(numbers, numberer.machine))))


def _members(
    piece: Piece, numbers: Sequence[int], numberer: Numberer, blocks: Container[int]
) -> list[list[Member]]:
    if piece.form == "sweep":
        return members_of(piece.rule, numbers, numberer, lambda x: piece.nodes[x] in blocks)
    is_tree = piece.form == "tree"
    find = tree_members(piece.core) if is_tree else Diamond(piece.core, piece.crowded).members
    return list(map(find, timed(numbers)))


def _chosen_in(
    pieces: Sequence[Piece], numbers: Sequence[int], members: _Members, are_links: bool
) -> list[list[_Chosen]]:
    """Each piece takes one digit of a number. The top of a link belongs to what follows it."""
    radices = Radices([piece.total for piece in pieces])
    found: list[list[_Chosen]] = [[] for _ in numbers]
    rows = list(map(radices.digits, timed(numbers)))
    for piece, digits in zip(pieces, zip(*rows, strict=True), strict=True):
        nodes, distinct = piece.nodes, list(set(digits))
        end = len(nodes) - are_links
        chosen = {
            digit: [(nodes[x], rest, are_links and x == 0) for x, rest in own if x < end]
            for digit, own in zip(distinct, members(piece, distinct), strict=True)
        }
        for own, digit in zip(found, digits, strict=True):
            own += chosen[digit]
    return found


def _tries(block: Block, number: int, seed: int) -> Iterator[int]:
    """Numbers of choices below the top of a block. The first that is not empty is the right one."""
    if number < block.weights.forced:
        yield number % block.inner
    elif block.empty <= 1:  # the last number stands in for that of the empty choice
        yield from ((number - block.weights.forced) % (block.inner - block.empty), block.inner - 1)
    else:  # under a tilt that has many numbers, which lie anywhere
        stream = random.Random(seed)
        while True:
            yield stream.randrange(block.inner)


def _expanded(
    block: Block, numbers: Sequence[int], seeds: Sequence[int], members: _Members
) -> list[tuple[bool, list[_Chosen]]]:
    """For each number of a chosen suborder: whether the top is chosen, and what is below it."""
    tops = [number < block.weights.forced for number in numbers]
    tries = [_tries(block, *terms) for terms in zip(numbers, seeds, strict=True)]
    found: list[list[_Chosen]] = [[] for _ in numbers]
    waiting, at_once = list(range(len(numbers))), 1
    while waiting:
        owners, tried = zip(
            *((i, n) for i in waiting for n in islice(tries[i], at_once)), strict=True
        )
        for i, own in zip(owners, _chosen_in(block.links, tried, members, True), strict=True):
            found[i] = found[i] or own
        waiting = [i for i in waiting if not found[i] and not tops[i]]
        at_once = min(2 * at_once, 1 + _MOST_TRIES_AT_ONCE // (len(waiting) + 1))
    return list(zip(tops, found, strict=True))


def systems_numbered(
    contraction: Contraction, numbers: Sequence[int], numberer: Numberer
) -> list[bytes]:
    """
    Under a group, only one member of each orbit is marked.

    What a number has beyond the total is a seed, which is needed under a tilt.
    """
    tree, blocks, size = contraction.tree, contraction.blocks, len(contraction.tree.order)
    systems = [bytearray(size) for _ in numbers]
    seeds = [number // contraction.total for number in timed(numbers)]
    find = partial(_members, numberer=numberer, blocks=blocks)
    waiting: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def take(i: int, members: list[_Chosen]) -> None:
        for node, number, is_single in members:
            if is_single or node not in blocks:
                systems[i][node] = True
            else:
                waiting[node].append((i, number))

    numbers = [number % contraction.total for number in timed(numbers)]
    outermost = _chosen_in(contraction.components, numbers, find, are_links=False)
    for i, members in enumerate(outermost):
        take(i, members)
    while waiting:
        node, cases = waiting.popitem()
        owners, own_numbers = zip(*cases, strict=True)
        found = _expanded(blocks[node], own_numbers, [seeds[i] * size + node for i in owners], find)
        for i, (has_top, members) in zip(owners, found, strict=True):
            systems[i][tree.top(node)] = has_top
            take(i, members)
    return list(map(bytes, systems))
