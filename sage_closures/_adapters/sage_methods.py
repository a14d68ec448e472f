"""Put the methods on Sage's own classes."""

import functools
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from .._support.features import require
from .functions import PLAIN_FUNCTIONS, quotient
from .suborders import IsolatedSuborder, IsolatedSuborders
from .transfer.family import transfer_systems

_ALSO_BY_SUBORDER = """
        Return the quotient by a congruence, or by an isolated suborder.

        With ``sage_closures``, isolated suborders are collapsed into their tops; see
        ``sage_closures.quotient``. For a list of blocks, Sage's own method applies:
"""


def install() -> None:
    """
    Give every finite Sage poset, old or new, the methods of this package.

    ``import sage_closures`` does this itself where Sage is already imported. Calling it again does
    no harm. Lattices keep Sage's ``quotient`` by a congruence, which now also takes isolated
    suborders.

    EXAMPLES::

        sage: import sage_closures
        sage: sage_closures.install()
        sage: posets.ChainPoset(3).count_closures()
        4
    """
    posets, lattices = _poset_modules()
    products = require("sage.combinat.posets.cartesian_product", "install()")
    for function in (*PLAIN_FUNCTIONS, transfer_systems):
        setattr(posets.FinitePoset, function.__name__, function)
        setattr(products.CartesianProductPoset, function.__name__, function)
    by_congruence = lattices.FiniteLatticePoset.quotient
    if hasattr(by_congruence, "_takes_suborders"):
        return

    @functools.wraps(by_congruence)
    def either_quotient(lattice: Any, *args: Any, **kwargs: Any) -> Any:
        if not args and "congruence" not in kwargs:
            return quotient(lattice, **kwargs)
        given, *rest = args or [kwargs.pop("congruence")]
        given = list(given) if isinstance(given, Iterator) else given
        method = quotient if _means_suborders(lattice, given) else by_congruence
        return method(lattice, given, *rest, **kwargs)

    either_quotient.__doc__ = _ALSO_BY_SUBORDER + (by_congruence.__doc__ or "")
    either_quotient._takes_suborders = True  # type: ignore[attr-defined]
    lattices.FiniteLatticePoset.quotient = either_quotient


def _means_suborders(lattice: Any, given: Any) -> bool:
    """Sage checks nothing: it would take suborders for blocks, and drop all other elements."""
    if isinstance(given, IsolatedSuborder | IsolatedSuborders) or not isinstance(given, Iterable):
        return True
    members, elements = list(given), set(lattice) | set(map(lattice.unwrap, lattice))

    def is_element(candidate: Any) -> bool:
        return isinstance(candidate, Hashable) and candidate in elements

    def is_block(member: Any) -> bool:
        is_word = isinstance(member, str) and is_element(member)
        is_collection = isinstance(member, Iterable) and not isinstance(member, IsolatedSuborder)
        return is_collection and not is_word and all(map(is_element, member))

    if not all(map(is_block, members)):
        return True
    covered = [lattice(x) for block in members for x in block]
    if len(covered) == len(set(covered)) == len(lattice):
        return False
    if all(map(is_element, members)):
        return True
    raise ValueError(
        "the blocks of a congruence must hold each element once; to collapse isolated suborders, "
        "pass items of isolated_suborders(), or the two ends of one, as in [2, 3]"
    )


def _poset_modules() -> tuple[Any, Any]:
    # A Sage library has to be started through one of these before its parts can be imported.
    try:
        require("sage.all__sagemath_graphs", "install()")
    except ImportError:
        require("sage.all", "install()")
    return (
        require("sage.combinat.posets.posets", "install()"),
        require("sage.combinat.posets.lattices", "install()"),
    )
