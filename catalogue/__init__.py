"""
What the tests and the benchmarks both count. It is not installed with the package.

This module loads the orders that are stored in ``orders/`` and ``groups/``, with their counts.
"""

import csv
import json
from pathlib import Path
from typing import Any

import networkx

import sage_closures

ORDERS = Path(__file__).parent / "orders"
CERTIFICATES = ORDERS.with_name("certificates")


def _rows() -> list[dict[str, str]]:
    with (ORDERS / "counts.tsv").open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


def known_counts() -> dict[str, int]:
    return {row["name"]: int(row["closures"]) for row in _rows() if row["closures"]}


def confirmations() -> dict[str, str]:
    return {row["name"]: row["confirmed by"] for row in _rows()}


def names(*kinds: str) -> list[str]:
    """The kinds are explained in ``orders/README.rst``."""
    return [row["name"] for row in _rows() if row["kind"] in kinds]


def load(name: str) -> Any:
    return sage_closures.read(ORDERS / f"{name}.txt")


def load_group(name: str) -> tuple[Any, list[dict[int, int]], int]:
    """A lattice of subgroups, conjugation, and the number of saturated transfer systems."""
    record = json.loads((ORDERS.parent / "groups" / f"{name}.json").read_text())
    maps = [dict(enumerate(images)) for images in record["conjugation"]]
    return networkx.DiGraph(record["covers"]), maps, record["interior"]


def load_core(name: str) -> Any:
    """The whole order as one input of the sweep, with nothing contracted."""
    # Not at the top, since benchmarks load the orders with earlier commits, which may lack these.
    from sage_closures._cores.rule.rule import Core
    from sage_closures._cores.rule.weights import PLAIN

    order = sage_closures.adapt(load(name))._source.order
    return Core(order.covers, [PLAIN] * len(order))
