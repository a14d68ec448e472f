"""The command line of a benchmark: its parts, their options, and ``--beside``."""

import argparse
import inspect
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

import catalogue

from . import common, earlier, timing

Part = Callable[..., None]


def _orders(word: str) -> list[str]:
    if (catalogue.ORDERS / f"{word}.txt").exists():
        return [word]
    if of_a_kind := catalogue.names(word):
        return of_a_kind
    raise argparse.ArgumentTypeError(f"{word!r} is no order and no kind in catalogue/orders")


def _parser(description: str, parts: dict[str, Part]) -> argparse.ArgumentParser:
    lines = [
        f"  {name:18}{(inspect.getdoc(part) or '').partition(chr(10))[0]}"
        for name, part in parts.items()
    ]
    parser = argparse.ArgumentParser(
        description=description,
        epilog="\n".join(["parts:", *lines]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("parts", nargs="*", default=list(parts), help="by default all")
    parser.add_argument(
        "--beside",
        metavar="COMMIT",
        default=None,
        help="run the same there too; it is built, unless it is a folder with a built one",
    )
    return parser


def _takes(part: Part, option: str) -> bool:
    return option in inspect.signature(part).parameters


def run_parts(description: str, *parts: Part, **options: dict[str, Any]) -> None:
    """
    Those that the command line names, or all.

    ``options`` are for ``add_argument``. One that is given goes to each part that has a parameter
    of its name. ``--orders`` is there without being listed.
    """
    by_name = {part.__name__: part for part in parts}
    parser = _parser(description, by_name)
    if any(_takes(part, "orders") for part in parts):
        usual = {"nargs": "+", "type": _orders, "help": "names or kinds, as in counts.tsv"}
        options["orders"] = usual | options.get("orders", {})
    for name, option in options.items():
        takers = ", ".join(part.__name__ for part in parts if _takes(part, name))
        said: dict[str, Any] = {"help": f"{option['help']} (for {takers})"}
        parser.add_argument("--" + name.replace("_", "-"), **option | said)
    given = vars(parser.parse_args())
    names, commit = given.pop("parts"), given.pop("beside")
    if unknown := [name for name in names if name not in by_name]:
        parser.error(f"unknown part {unknown[0]!r}; use one of {', '.join(by_name)}")
    chosen = [by_name[name] for name in names]
    if idle := [name for name in given if not any(_takes(part, name) for part in chosen)]:
        parser.error(f"none of these parts takes --{idle[0].replace('_', '-')}")
    if "orders" in given:
        given["orders"] = [name for some in given["orders"] for name in some]
    _run([partial(p, **{k: v for k, v in given.items() if _takes(p, k)}) for p in chosen], commit)


def _run(parts: list[partial[None]], commit: str | None) -> None:
    with ExitStack() as stack:
        other = stack.enter_context(earlier.prepared(commit)) if commit else None
        if other:
            stack.enter_context(timing.beside(other))
        common.print_machine()
        for part in parts:
            part()
            if other:
                other.report(part)
            print(flush=True)
