"""
Check counts of closure operators against programs that share no reasoning with ``sage_closures``.

Each function takes whatever ``sage_closures.adapt`` takes.
Only the names in ``__all__`` are public.
"""

from ._dimacs import dimacs
from ._input import mace4_input
from ._mace4 import FoundOperator, mace4_closures, mace4_count
from ._output import Mace4Error
from ._process import Mace4NotFoundError
from ._report import Report
from ._validation import cross_validate

__all__ = [
    "FoundOperator",
    "Mace4Error",
    "Mace4NotFoundError",
    "Report",
    "cross_validate",
    "dimacs",
    "mace4_closures",
    "mace4_count",
    "mace4_input",
]

# Pickles record a module, and only this one is promised to stay.
for _name in __all__:
    globals()[_name].__module__ = __name__
