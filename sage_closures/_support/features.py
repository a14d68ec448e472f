"""The one place that knows which parts are optional, and how to get them."""

import importlib
import sys
import warnings
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

__all__ = [
    "KERNEL_INTERFACE",
    "compiled_kernel",
    "kernel",
    "kernel_name",
    "require",
    "sage_is_imported",
]

# Matches kInterface in kernel/binding/module.cpp.
KERNEL_INTERFACE = 17

_EXTRA_FOR = {"matplotlib": "plot", "sage": "passagemath"}


def require(module: str, purpose: str) -> ModuleType:
    """Import an optional module, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {package}, which could not be imported ({error}); in a checkout "
            f'of sage-closures, run: pip install ".[{_EXTRA_FOR[package]}]"'
        ) from error


def sage_is_imported() -> bool:
    """Whether a Sage library is running, not merely its namespace package."""
    return "sage.structure.parent" in sys.modules


@cache
def compiled_kernel() -> ModuleType | None:
    """The C++ kernel, or ``None`` after one warning."""
    try:
        module = importlib.import_module("_sage_closures_kernel")
    except ImportError as error:
        reason = str(error)
    else:
        if module.INTERFACE == KERNEL_INTERFACE:
            return module
        reason = "it belongs to another version"
    warnings.warn(
        f"sage-closures cannot use its compiled kernel ({reason}). Counts stay exact but are much "
        "slower. Install a C++20 compiler and the Python headers, then reinstall sage-closures.",
        RuntimeWarning,
        stacklevel=2,
    )
    return None


if TYPE_CHECKING:
    import _sage_closures_kernel as kernel  # mypy checks each call against its stub
else:

    class _KernelOnDemand:
        def __getattr__(self, name: str) -> Any:
            if name.startswith("_"):  # tools look for such names in whatever a module holds
                raise AttributeError(name)
            if (module := compiled_kernel()) is None:
                raise RuntimeError(
                    "this needs the compiled kernel of sage-closures, which is missing"
                )
            return getattr(module, name)

    kernel = _KernelOnDemand()


def kernel_name() -> str:
    """
    Return ``"compiled"`` or ``"python"``, whichever sweep does the counting.

    EXAMPLES::

        sage: import sage_closures
        sage: sage_closures.kernel_name()
        'compiled'
    """
    return "compiled" if compiled_kernel() else "python"
