"""
Count, list, sample, explain and draw the closure operators of a finite ordered set.

Each function takes a Sage poset, a Sage ``DiGraph`` or a networkx ``DiGraph`` first. Where Sage is
already imported, importing this package also makes them methods of Sage's posets.

Only the names in ``__all__`` are public.
"""

import contextlib as _contextlib

from ._adapters import pickling as _pickling
from ._adapters.adapter import Adapter
from ._adapters.estimates import Estimate, Forecast
from ._adapters.explanation import Explanation
from ._adapters.family import Closures
from ._adapters.functions import (
    adapt,
    closure_lattice,
    closure_operator,
    closures,
    count_closures,
    count_closures_by_size,
    count_interior_operators,
    count_preclosures,
    estimate_closures,
    explain_closures,
    forecast_closures,
    interior_operator,
    interior_operators,
    is_closure_system,
    isolated_suborders,
    plot_isolated_suborders,
    quotient,
)
from ._adapters.graphs import NetworkXAdapter
from ._adapters.operators import ClosureOperator, InteriorOperator
from ._adapters.sage_methods import install
from ._adapters.sage_objects import SageDiGraphAdapter, SagePosetAdapter
from ._adapters.suborders import IsolatedSuborder, IsolatedSuborders
from ._adapters.transfer.family import TransferSystems, transfer_systems
from ._adapters.transfer.subgroups import subgroup_lattice
from ._adapters.transfer.system import TransferSystem
from ._cores.running.checkpoints.file import CheckpointError
from ._readers.files import read, read_all
from ._readers.relation import ReadError
from ._support import features as _features
from ._support import public_names as _public_names
from ._support import sage_help as _sage_help
from ._support.clause import Clause
from ._support.features import kernel_name

__version__ = "0.3.0"

__all__ = [
    "Adapter",
    "CheckpointError",
    "Clause",
    "ClosureOperator",
    "Closures",
    "Estimate",
    "Explanation",
    "Forecast",
    "InteriorOperator",
    "IsolatedSuborder",
    "IsolatedSuborders",
    "NetworkXAdapter",
    "ReadError",
    "SageDiGraphAdapter",
    "SagePosetAdapter",
    "TransferSystem",
    "TransferSystems",
    "adapt",
    "closure_lattice",
    "closure_operator",
    "closures",
    "count_closures",
    "count_closures_by_size",
    "count_interior_operators",
    "count_preclosures",
    "estimate_closures",
    "explain_closures",
    "forecast_closures",
    "install",
    "interior_operator",
    "interior_operators",
    "is_closure_system",
    "isolated_suborders",
    "kernel_name",
    "plot_isolated_suborders",
    "quotient",
    "read",
    "read_all",
    "subgroup_lattice",
    "transfer_systems",
]

# Pickles record a function's module, and only this one is promised to stay.
for _name in __all__:
    if not isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
_sage_help.describe_to_sage(globals()[_name] for _name in __all__)
_restore = _public_names.restorer(globals())
_pickling.make_picklable(_restore)
for _error in (CheckpointError, ReadError):
    _public_names.pickle_by_name(_error, _restore, lambda error: error.args)

if _features.sage_is_imported():
    # A partial Sage may have no posets to give methods to.
    with _contextlib.suppress(ImportError):
        install()
