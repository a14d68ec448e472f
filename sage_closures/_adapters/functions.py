"""``adapt``, and each adapter method as a plain function that takes the order first."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from .._support.deadline import time_limit
from .adapter import Adapter
from .graphs import NetworkXAdapter
from .sage_objects import SageDiGraphAdapter, SagePosetAdapter

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# Whoever holds an instance has imported its class, so no library needs importing to ask.
_ADAPTERS: list[tuple[str, str, Callable[[Any], Adapter]]] = [
    ("networkx", "Graph", NetworkXAdapter),
    ("sage.combinat.posets.posets", "FinitePoset", SagePosetAdapter),
    ("sage.combinat.posets.cartesian_product", "CartesianProductPoset", SagePosetAdapter),
    ("sage.graphs.generic_graph", "GenericGraph", SageDiGraphAdapter),
]


def adapt(obj: Any) -> Adapter:
    """
    Return the adapter for a Sage poset, a Sage ``DiGraph`` or a networkx ``DiGraph``.

    In a graph, an edge ``a -> b`` means ``a < b``. Implied edges, loops and parallel edges are
    fine. The adapter keeps the order as it is now; it never changes ``obj``, and does not follow
    later changes to it. An adapter is returned as it is.

    EXAMPLES::

        sage: from sage_closures import adapt
        sage: adapt(DiGraph([("a", "b"), ("b", "c"), ("a", "c")])).count_closures()
        4

    With networkx:

    >>> import networkx, sage_closures
    >>> graph = networkx.DiGraph([("a", "b"), ("b", "c"), ("a", "c")])
    >>> sage_closures.adapt(graph).cover_relations()
    [('a', 'b'), ('b', 'c')]
    """
    if isinstance(obj, Adapter):
        return obj
    for module, name, adapter in _ADAPTERS:
        if isinstance(obj, getattr(sys.modules.get(module), name, ())):
            return adapter(obj)
    raise TypeError(
        f"cannot use an object of type {type(obj).__name__} as an order; pass a finite Sage poset, "
        "a Sage DiGraph or a networkx DiGraph, or open a file with sage_closures.read"
    )


PLAIN_FUNCTIONS: list[Callable[..., Any]] = []


def _plain(
    method: Callable[Concatenate[Any, _Arguments], _Result],
) -> Callable[Concatenate[Any, _Arguments], _Result]:
    signature = inspect.signature(method)
    first, *rest = signature.parameters.values()
    names = [parameter.name for parameter in rest]

    @functools.wraps(method)
    def function(obj: Any, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        # The command and the checkers have such an option.
        if "interior" in kwargs and "interior" not in method.__name__:
            raise TypeError(
                f"{method.__name__}() takes no argument 'interior'; call count_interior_operators, "
                "or interior_operators and then a method of that family, or pass the dual order"
            )
        # Reading a large graph is part of the call, so it counts towards the timeout.
        with time_limit(dict(zip(names, args, strict=False), **kwargs).get("timeout")):
            return method(adapt(obj), *args, **kwargs)

    # Python names a function by this when it refuses an argument.
    function.__qualname__ = method.__qualname__ = method.__name__
    obj = first.replace(name="obj", kind=first.POSITIONAL_ONLY)
    function.__signature__ = signature.replace(parameters=[obj, *rest])  # type: ignore[attr-defined]
    PLAIN_FUNCTIONS.append(function)
    return function


closure_lattice = _plain(Adapter.closure_lattice)
closure_operator = _plain(Adapter.closure_operator)
closures = _plain(Adapter.closures)
count_closures = _plain(Adapter.count_closures)
count_closures_by_size = _plain(Adapter.count_closures_by_size)
count_interior_operators = _plain(Adapter.count_interior_operators)
count_preclosures = _plain(Adapter.count_preclosures)
estimate_closures = _plain(Adapter.estimate_closures)
explain_closures = _plain(Adapter.explain_closures)
forecast_closures = _plain(Adapter.forecast_closures)
interior_operator = _plain(Adapter.interior_operator)
interior_operators = _plain(Adapter.interior_operators)
is_closure_system = _plain(Adapter.is_closure_system)
isolated_suborders = _plain(Adapter.isolated_suborders)
plot_isolated_suborders = _plain(Adapter.plot_isolated_suborders)
quotient = _plain(Adapter.quotient)
