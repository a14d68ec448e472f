"""
Check counts of closure operators against programs that share no code with ``sage_closures``.

Each function takes whatever ``sage_closures.adapt`` takes.
Only the names in ``__all__`` are public.
"""

from dataclasses import astuple as _astuple
from typing import Any as _Any

from ._dimacs import dimacs
from ._input import mace4_input
from ._mace4 import FoundOperator, mace4_closures, mace4_count
from ._output import Mace4Error
from ._process import Mace4NotFoundError
from ._recount import write_certificate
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
    "write_certificate",
]

# Pickles record a function's module, and only this one is promised to stay.
for _name in __all__:
    if not isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__


def _restore(name: str, *arguments: _Any) -> _Any:
    """Pickles name it, so it stays, with its arguments."""
    return globals()[name](*arguments)


def _pickle_by_name(kind: _Any, arguments: _Any) -> None:
    inherited = kind.__reduce_ex__
    kind.__reduce_ex__ = lambda it, protocol: (
        (_restore, (kind.__name__, *arguments(it))) if type(it) is kind else inherited(it, protocol)
    )


_pickle_by_name(FoundOperator, lambda found: [dict(found)])
_pickle_by_name(Report, _astuple)
for _error in (Mace4Error, Mace4NotFoundError):
    _pickle_by_name(_error, lambda error: error.args)
