"""Number the closure systems from 0, by undoing the contraction from the outside in."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from .._contraction.arithmetic import Radices
from .._contraction.closed_forms import Diamond, Member, tree_members
from .._contraction.contraction import Block, Contraction, Piece
from .._cores.choice.numberer import Numberer
from .._cores.engines.numbering import Choice
from .._cores.rule.rule import Rule
from .._support.deadline import timed

# A chosen node, a number below its weight, and whether it is a single element even if a suborder
# begins with it.
_Chosen = tuple[int, int, bool]


def members_of(rule: Rule, numbers: Sequence[int], numberer: Numberer) -> list[list[Member]]:
    """The chosen elements of each of these choices."""
    heavy = [x for x, weights in enumerate(rule.weights) if max(weights) > 1]

    def members(choice: Choice) -> list[Member]:
        radices = Radices([rule.weights[x][choice.fates[x]] for x in heavy])
        digits = dict(zip(heavy, radices.digits(choice.rest), strict=True))
        return [(x, digits.get(x, 0)) for x, fate in enumerate(choice.fates) if fate]

    return list(map(members, timed(numberer.numbering(rule).choices(numbers, numberer.machine))))


def _members(piece: Piece, numbers: Sequence[int], numberer: Numberer) -> list[list[Member]]:
    if piece.form == "sweep":
        return members_of(piece.rule, numbers, numberer)
    is_tree = piece.form == "tree"
    find = tree_members(piece.core) if is_tree else Diamond(piece.core, piece.crowded).members
    return list(map(find, timed(numbers)))


def _chosen_in(
    pieces: Sequence[Piece], numbers: Sequence[int], numberer: Numberer, are_links: bool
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
            for digit, own in zip(distinct, _members(piece, distinct, numberer), strict=True)
        }
        for own, digit in zip(found, digits, strict=True):
            own += chosen[digit]
    return found


def _expanded(
    block: Block, numbers: Sequence[int], numberer: Numberer
) -> list[tuple[bool, list[_Chosen]]]:
    """For each number of a chosen suborder: whether the top is chosen, and what is below it."""
    inside = partial(_chosen_in, block.links, numberer=numberer, are_links=True)
    with_top = block.weights.forced
    tops = [number < with_top for number in numbers]
    found = inside([number if number < with_top else number - with_top for number in numbers])
    # Without the top, something else is chosen. The last number stands in for that of nothing.
    empty = [i for i, members in enumerate(found) if not members and not tops[i]]
    if empty:
        (last,) = inside([block.inner - 1])
        for i in empty:
            found[i] = last
    return list(zip(tops, found, strict=True))


def systems_numbered(
    contraction: Contraction, numbers: Sequence[int], numberer: Numberer
) -> list[bytes]:
    """Under a group, only one member of each orbit is marked."""
    tree, blocks = contraction.tree, contraction.blocks
    systems = [bytearray(len(tree.order)) for _ in numbers]
    waiting: dict[int, list[tuple[bytearray, int]]] = defaultdict(list)

    def take(system: bytearray, members: list[_Chosen]) -> None:
        for node, number, is_single in members:
            if is_single or node not in blocks:
                system[node] = True
            else:
                waiting[node].append((system, number))

    outermost = _chosen_in(contraction.components, numbers, numberer, are_links=False)
    for system, members in zip(systems, outermost, strict=True):
        take(system, members)
    while waiting:
        node, cases = waiting.popitem()
        found = _expanded(blocks[node], [number for _, number in cases], numberer)
        for (system, _), (has_top, members) in zip(cases, found, strict=True):
            system[tree.top(node)] = has_top
            take(system, members)
    return list(map(bytes, systems))
