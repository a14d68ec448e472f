"""All closure systems, ordered by inclusion."""

from itertools import islice

from .._cores.rule.weights import Constraints
from .._orders.order import Order
from .listing import closure_systems


def lattice_of_systems(
    order: Order, constraints: Constraints, most: int
) -> tuple[list[bytes], Order]:
    # Listing up to the limit always ends quickly; counting first might not.
    if next(islice(closure_systems(order, constraints), most, None), None) is not None:
        raise ValueError(
            f"the lattice of closure systems has more than {most:,} elements; raise max_size, "
            "narrow it with containing, or iterate over closures() instead"
        )
    systems = sorted(closure_systems(order, constraints), key=sum)
    number = {system: i for i, system in enumerate(systems)}
    # A system covers another exactly when it has one element more.
    covers = [
        sorted(
            number[larger]
            for x, is_member in enumerate(system)
            if not is_member and (larger := system[:x] + b"\1" + system[x + 1 :]) in number
        )
        for system in systems
    ]
    return systems, Order(covers)
