"""
What a pickle holds: the user's own order, and only such names of ours as are promised to stay.

The classes know nothing of this, since restoring one needs all of them.
"""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from .._support.clause import Clause
from .._support.public_names import pickle_by_name
from .adapter import Adapter
from .estimates import Estimate, Forecast
from .explanation import Explanation
from .family import Closures
from .functions import (
    adapt,
    closure_operator,
    closures,
    interior_operator,
    interior_operators,
    isolated_suborders,
)
from .labelled import INTERIOR
from .operators import ClosureOperator, InteriorOperator
from .question import keywords_of
from .suborders import IsolatedSuborder, IsolatedSuborders
from .transfer.family import TransferSystems, transfer_systems
from .transfer.system import TransferSystem


def _restore_suborder(order: Any, bottom: Any, top: Any) -> IsolatedSuborder:
    source = adapt(order)._source
    return IsolatedSuborder(source, source.number(bottom), source.number(top))


def _fields_of_a_forecast(it: Forecast) -> tuple[Any, ...]:
    doubts = it.reliable, it.least_seconds, it.out_of_reach
    return it.seconds, it.bytes, list(map(tuple, it.cores)), it.count, *doubts


def _recipe_of_a_family(it: Closures) -> tuple[Any, ...]:
    function = interior_operators if it._source.words is INTERIOR else closures
    keywords = keywords_of(it._source, it._systems.question)
    given = [list(keywords.pop(name, ())) for name in ("containing", "avoiding")]
    return partial(function, **keywords) if keywords else function, (it._source.stored, *given)


def _recipe_of_transfer_systems(it: TransferSystems) -> tuple[Any, ...]:
    lattice = it._encoding.lattice
    return partial(transfer_systems, **it._keywords(lattice)), (lattice.stored,)


def _restore_transfer_system(family: TransferSystems, arrows: Any) -> TransferSystem:
    return family(arrows)


def _deep_copy(it: Any, memo: dict[int, Any]) -> Any:
    if it._source.is_shared_by_copies:
        return it
    function, arguments = it.__reduce_ex__(2)[:2]
    return function(*copy.deepcopy(arguments, memo))


_RECIPES: dict[type, Callable[[Any], tuple[Any, ...]]] = {
    Adapter: lambda it: (adapt, (it._source.stored,)),
    ClosureOperator: lambda it: (closure_operator, (it._source.stored, list(it.fixed_points))),
    InteriorOperator: lambda it: (interior_operator, (it._source.stored, list(it.fixed_points))),
    Closures: _recipe_of_a_family,
    TransferSystems: _recipe_of_transfer_systems,
    IsolatedSuborders: lambda it: (
        isolated_suborders,
        (it._source.stored, *it._selection.criteria),
    ),
}


def make_picklable(restore: Callable[..., Any]) -> None:
    for kind, recipe in _RECIPES.items():
        kind.__reduce__ = recipe  # type: ignore[assignment, method-assign]
    for kind in (*_RECIPES, IsolatedSuborder, TransferSystem):
        kind.__copy__, kind.__deepcopy__ = lambda it: it, _deep_copy  # type: ignore[attr-defined]
    # Stored suborders and systems name these attributes: keep them, and their arguments.
    TransferSystem._restore = staticmethod(_restore_transfer_system)  # type: ignore[attr-defined]
    IsolatedSuborder._restore = staticmethod(_restore_suborder)  # type: ignore[attr-defined]
    pickle_by_name(IsolatedSuborder, restore, lambda it: (it._source.stored, it.bottom, it.top))
    pickle_by_name(TransferSystem, restore, lambda it: (it._family, it._named(it._source)))
    pickle_by_name(Clause, restore, lambda it: (list(it.if_all), list(it.then_any)))
    pickle_by_name(Explanation, restore, lambda it: (it.count, it.text))
    pickle_by_name(Estimate, restore, lambda it: (it.value, it.low, it.high, it.exact, it.reliable))
    pickle_by_name(Forecast, restore, _fields_of_a_forecast)
