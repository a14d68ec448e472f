"""What is drawn into a Hasse diagram, and in which colours."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .._orders.groups import classes
from .._orders.order import Order
from .picture import ARROW, INK

# Colours that stay apart for colour-blind readers (Okabe and Ito), and the same with much white.
SUBORDER_SIGNS = {
    "summit": ("E69F00", "summit suborder"),
    "bottleneck": ("0072B2", "suborder with bottleneck"),
    None: ("009E73", "suborder without bottleneck"),
}
CLASS_COLOURS = "B3DDF5", "F5D999", "99D8C7", "EBC9DC", "F8F3AA", "EEB999", "A6BEE0"


def grey(darkness: float) -> str:
    """From white to the ink."""
    return f"{round(255 - darkness * (255 - int(INK[:2], 16))):02X}" * 3


GREYS = {grey(darkness): darkness for darkness in (0, 0.25, 0.5, 0.75, 1)}


class Marks(NamedTuple):
    """An operator of this ``kind``, how likely one is to fix each element, or mere arrows."""

    kind: str
    images: Sequence[int] | None = None
    probabilities: Sequence[float] | None = None
    arrows: Sequence[tuple[int, int]] = ()
    has_classes: bool = False
    has_suborders: bool = True

    def darkness(self, x: int) -> float:
        if self.images is not None:
            return self.images[x] == x
        return self.probabilities[x] if self.probabilities else 0

    def class_colours(self, order: Order) -> dict[int, str]:
        """For the elements that share their image. Classes that touch differ, if they can."""
        colours, uses = dict[int, str](), Counter[str]()
        for members in classes(self.images or ()) if self.has_classes else ():
            if len(members) > 1:
                near = (y for x in members for y in (*order.covers[x], *order.lower_covers[x]))
                taken = set(map(colours.get, near))
                colour = min(CLASS_COLOURS, key=lambda one: (one in taken, uses[one]))
                colours |= dict.fromkeys(members, colour)
                uses[colour] += 1
        return colours

    def signs(self) -> list[tuple[str, str]]:
        is_closure = self.kind == "closure"
        if self.images is not None:
            signs = [(INK, "closed element" if is_closure else "fixed point")]
            signs += [(ARROW, f"to its {self.kind}")] * bool(self.arrows)
            return signs + [(CLASS_COLOURS[0], f"with the same {self.kind}")] * self.has_classes
        verb = "closed" if is_closure else "fixed"
        steps = GREYS.items() if self.probabilities else ()
        return [(sign, f"{verb} in {darkness:.0%}") for sign, darkness in steps]
