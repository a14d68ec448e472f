"""Jobs that several benchmarks time. They use only public names, so an earlier commit runs them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import catalogue
import sage_closures

from .common import Job


def unprepared(call: Callable[[], object]) -> Callable[[], object]:
    return call


def _prepare_count(name: str, options: dict[str, Any]) -> Callable[[], int]:
    return partial(sage_closures.count_closures, catalogue.load(name), **options)


def count(name: str, **options: Any) -> Job:
    """From DiGraph to integer, for an order of the catalogue."""
    return partial(_prepare_count, name, {"progress": False} | options)
