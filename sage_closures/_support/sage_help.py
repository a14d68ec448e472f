"""Sage's ``?`` would show a wrapper's arguments, and mix up the defaults of keywords."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any


def _describe(function: Callable[..., Any]) -> None:
    inner = inspect.unwrap(function)
    signed = function if hasattr(function, "__signature__") else inner
    vars(function).update(
        _sage_argspec_=lambda: inspect.getfullargspec(signed)._replace(annotations={}),
        _sage_src_=lambda: inspect.getsource(inner),
        _sage_src_lines_=lambda: inspect.getsourcelines(inner),
    )


def describe_to_sage(public: Iterable[Any]) -> None:
    """These functions, and the public methods of these classes."""
    for one in public:
        methods = [method for name, method in inspect.getmembers(one) if not name.startswith("_")]
        for function in filter(inspect.isfunction, methods if inspect.isclass(one) else [one]):
            _describe(function)
