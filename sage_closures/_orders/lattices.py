"""Whether an order is a lattice."""

from itertools import combinations

from .order import Order, up_sets

_MOST_ELEMENTS, _MOST_PAIRS = 5000, 200_000


def is_lattice_if_cheap(order: Order) -> bool | None:
    """
    ``None`` where finding out would take long.

    A bounded order is a lattice as soon as any two upper covers of one element have a join
    (Björner, Edelman and Ziegler, Discrete Comput. Geom. 5, 1990, Lemma 2.1).
    """
    has_least = len(set().union(*order.covers)) == len(order) - 1
    if order.greatest() is None or not has_least:
        return False
    pairs = sum(len(upper) * (len(upper) - 1) // 2 for upper in order.covers)
    if not pairs:
        return True
    if len(order) > _MOST_ELEMENTS or pairs > _MOST_PAIRS:
        return None
    up = up_sets(order.covers)
    principal = set(up)
    return all(
        up[a] & up[b] in principal for upper in order.covers for a, b in combinations(upper, 2)
    )
