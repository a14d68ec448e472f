"""The ``mace4-closures`` command. It is here, and not in the bridge, since it reads files."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from mace4_bridge import Report, cross_validate, dimacs, mace4_input, write_certificate

from .._adapters.functions import adapt, closures, interior_operators
from .._support.clause import NAMES
from .._support.progress import Progress
from . import shell
from .small_orders import MOST_ELEMENTS, small_orders

_DISAGREEMENT, _UNDER_TEST = 1, "sage_closures"


def _order(arguments: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    graph = shell.read_graph(arguments)
    return graph, shell.constraints(arguments, list(graph)) | {"interior": arguments.interior}


def _validate(graph: Any, arguments: argparse.Namespace, **constraints: Any) -> Report:
    names = ("checkers", "encoding", "timeout", "executable", "threads")
    return cross_validate(
        graph, **constraints, **{name: getattr(arguments, name) for name in names}
    )


def _status(report: Report) -> int:
    return 0 if report.agree else _DISAGREEMENT if len(report.counts) > 1 else shell.GAVE_UP


def _write_input(arguments: argparse.Namespace) -> None:
    graph, constraints = _order(arguments)
    if arguments.dimacs:
        sys.stdout.write(dimacs(graph, **constraints))
    else:
        sys.stdout.write(mace4_input(graph, **constraints, encoding=arguments.encoding))


def _check(arguments: argparse.Namespace) -> int:
    graph, constraints = _order(arguments)
    report = _validate(graph, arguments, **constraints)
    print(report)
    return _status(report)


def _certify(arguments: argparse.Namespace) -> None:
    graph, constraints = _order(arguments)
    options = {name: getattr(arguments, name) for name in ("count", "cases", "threads", "timeout")}
    folder = write_certificate(graph, arguments.output, **constraints, **options)
    print((folder / "README.txt").read_text(encoding="utf-8"), end="")


def _fits(graph: Any, arguments: argparse.Namespace) -> bool:
    try:
        (interior_operators if arguments.interior else closures)(
            graph, satisfying=arguments.satisfying
        )
    except ValueError:
        return False
    return True


def _check_all(arguments: argparse.Namespace) -> int:
    kind, most = arguments.kind, MOST_ELEMENTS[arguments.kind]
    if not 1 <= arguments.size <= most:
        raise ValueError(f"N must be from 1 to {most} for {kind}")
    operators = "interior operators" if arguments.interior else "closure operators"
    operators = f"classes of {operators}" if arguments.up_to else operators
    statuses: Counter[int] = Counter()
    skipped: dict[str, str] = {}
    for size in range(0 if kind == "posets" else 1, arguments.size + 1):
        confirmed: Counter[str] = Counter()
        orders = total = 0
        with closing(Progress(None, f"{size} elements", kind)) as progress:
            for graph in small_orders(kind, size):
                if not _fits(graph, arguments):
                    continue
                asked = {
                    name: getattr(arguments, name) for name in ("interior", "satisfying", "up_to")
                }
                report = _validate(graph, arguments, **asked)
                ours = report.counts[_UNDER_TEST]
                orders, total = orders + 1, total + ours
                confirmed.update(name for name, count in report.counts.items() if count == ours)
                statuses[_status(report)] += 1
                skipped |= report.skipped
                if not report.agree:
                    covers = adapt(graph).cover_relations()
                    print(f"On {size} elements with covers {covers}:\n{report}")
                progress.show(orders)
        del confirmed[_UNDER_TEST]
        by = ", ".join(f"{times} by {name}" for name, times in confirmed.items()) or "none"
        print(
            f"{size} elements: {orders} {kind}, {total} {operators}; confirmed: {by}",
            flush=True,
        )
    for name, reason in skipped.items():
        print(f"{name} did not run: {reason}")
    print(f"{statuses.total()} {kind}, {statuses[_DISAGREEMENT]} disagreements")
    return _DISAGREEMENT if statuses[_DISAGREEMENT] else max(statuses, default=shell.GAVE_UP)


def _parser() -> argparse.ArgumentParser:
    parser = shell.Parser(
        prog="mace4-closures",
        description="Check counts of closure operators against Mace4 and other independent "
        "programs. The exit status is 0 if they agree, 1 if not, 2 for bad input and 3 if nothing "
        "was confirmed.",
        example="check order.txt",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    write = commands.add_parser(
        "input", help="write the Mace4 input for an order", example="order.txt > order.in"
    )
    write.add_argument("--dimacs", action="store_true", help="write a CNF formula instead")
    check = commands.add_parser(
        "check", help="check the count of one order", example="order.txt --checkers mace4,ganak"
    )
    check_all = commands.add_parser(
        "all", help="check every poset or lattice of up to N elements", example="lattices 7"
    )
    check_all.add_argument("kind", choices=("posets", "lattices"))
    check_all.add_argument("size", type=int, metavar="N")
    check_all.add_argument(
        "--satisfying", action="append", choices=NAMES, help="on the orders that it fits"
    )
    check_all.add_argument("--up-to", choices=["isomorphism"], help="count classes")
    certify = commands.add_parser(
        "certificate",
        help="write all that a referee needs to count an order again",
        example="order.txt --output for-the-referee",
    )
    certify.add_argument("-o", "--output", required=True, metavar="DIR", help="made if missing")
    certify.add_argument(
        "--count", type=shell.natural, metavar="N", help="claim this, instead of counting now"
    )
    certify.add_argument(
        "--cases",
        type=shell.natural,
        default=1,
        metavar="N",
        help="split the work into so many cases or more, as far as the order allows",
    )
    actions = {write: _write_input, check: _check, check_all: _check_all, certify: _certify}
    for command, action in actions.items():
        command.set_defaults(action=action)
        shell.add_interior_argument(command)
    for command in (write, check, check_all):
        command.add_argument(
            "--encoding", choices=("operator", "system"), default="operator", help="for Mace4"
        )
    for command in (write, check, certify):
        shell.add_file_arguments(command, encoding_flag="--text-encoding")
        shell.add_constraint_arguments(command)
        shell.add_group_arguments(command, has_classes=command is not write)
    for command in (check, check_all, certify):
        command.add_argument(
            "--timeout", type=float, metavar="SECONDS", help="for reading, and for each count"
        )
        command.add_argument(
            "--threads", type=int, metavar="N", help="default: one for each processor"
        )
    for command in (check, check_all):
        command.add_argument(
            "--checkers",
            type=lambda names: tuple(names.split(",")),
            metavar="A,B",
            help="any of mace4, enumeration, ganak, recount; default: all that are there and fit",
        )
        command.add_argument("--executable", metavar="PATH", help="default: MACE4, then PATH")
    return parser


def main(words: Sequence[str] | None = None) -> int:
    return shell.run(_parser(), words)
