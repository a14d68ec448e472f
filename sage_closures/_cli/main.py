"""The subcommands and their flags."""

import argparse
from collections.abc import Callable, Sequence

from .. import __version__
from .._cores.machine.options import ENGINES, bytes_in
from . import actions, shell, transfer


def _bytes(text: str) -> int:
    try:
        return bytes_in(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _add_counting_arguments(
    parser: argparse.ArgumentParser, timed: str = "for reading and counting each order"
) -> None:
    shell.add_constraint_arguments(parser)
    _add_machine_arguments(parser, timed)


def _add_exact_arguments(parser: argparse.ArgumentParser, *references: str) -> None:
    parser.add_argument(
        "--algorithm",
        choices=(*ENGINES, *references),
        help="default: the quicker of the first two",
    )
    parser.add_argument(
        "--checkpoint",
        metavar="PATH",
        help="save the state there; the same command goes on from it",
    )


def _add_machine_arguments(parser: argparse.ArgumentParser, timed: str) -> None:
    group = parser.add_argument_group("using the machine")
    group.add_argument("--timeout", type=float, metavar="SECONDS", help=timed)
    group.add_argument("--threads", type=int, metavar="N", help="default: one for each processor")
    group.add_argument("--memory-limit", type=_bytes, metavar="SIZE", help="such as 256M or 4G")
    group.add_argument("--scratch", metavar="FOLDER", help="for what does not fit in memory")
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="default: on a terminal, after a delay",
    )


def _add_picture_arguments(parser: argparse.ArgumentParser, is_required: bool) -> None:
    group = parser.add_argument_group("the picture")
    group.add_argument(
        "-o", "--output", required=is_required, metavar="PATH", help="a .png, .svg, .pdf or .tex"
    )
    group.add_argument("--no-labels", action="store_true", help="draw each element as a dot")
    group.add_argument("--title", metavar="TEXT", help="a line above the diagram")
    group.add_argument(
        "--figsize", type=float, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in inches"
    )
    group.add_argument("--dpi", type=float, metavar="N", help="for a .png; default: 150")
    group.add_argument(
        "--tex", action="store_true", help="the title is TeX, and so are labels with $...$"
    )
    group.add_argument("--no-legend", action="store_true", help="do not explain the colours")


def _parser() -> argparse.ArgumentParser:
    parser = shell.Parser(
        prog="sage-closures",
        description="Closure operators of a finite order. In a file, 'a b' means a < b.",
        example="count order.txt",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str,
        action: Callable[[argparse.Namespace], None],
        summary: str,
        example: str,
        json: bool = True,
    ) -> argparse.ArgumentParser:
        subparser = commands.add_parser(
            name, help=summary, description=summary, example=f"order.txt {example}"
        )
        subparser.set_defaults(action=action)
        shell.add_file_arguments(subparser)
        if json:
            subparser.add_argument(
                "--json", action="store_true", help="print one JSON object a line"
            )
        return subparser

    count = command(
        "count",
        actions.count,
        "print the number of closure operators of each order",
        "--containing a b --timeout 60",
    )
    _add_exact_arguments(count, "glueck", "bruteforce")
    shell.add_interior_argument(count)
    count.add_argument(
        "--by-size", action="store_true", help="print the counts with 0, 1, 2, ... fixed points"
    )
    shell.add_group_arguments(count)
    _add_counting_arguments(count)

    estimate = command(
        "estimate",
        actions.estimate,
        "estimate the number of closure operators, with a 95 percent interval",
        "--seconds 60 --precision 0.01",
    )
    estimate.add_argument("--seconds", type=float, default=10, help="when to stop; default: 10")
    estimate.add_argument(
        "--precision", type=float, metavar="FRACTION", help="stop sooner, at this relative error"
    )
    estimate.add_argument("--seed", type=int, help="makes the runs repeatable")
    estimate.add_argument(
        "--try-exact",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="whether to count exactly what fits the time",
    )
    shell.add_interior_argument(estimate)
    shell.add_group_arguments(estimate, has_classes=False)
    _add_counting_arguments(estimate)

    forecast = command(
        "forecast", actions.forecast, "say what the exact count would cost here", "--threads 8"
    )
    shell.add_interior_argument(forecast)
    forecast.add_argument("--by-size", action="store_true", help="the counts by size instead")
    shell.add_group_arguments(forecast)
    _add_counting_arguments(forecast)

    suborders = command(
        "suborders", actions.suborders, "list the isolated suborders", "--kind summit --maximal"
    )
    suborders.add_argument("--kind", choices=("summit", "bottleneck"), help="default: all kinds")
    suborders.add_argument("--maximal", action="store_true", help="only those in no other")
    suborders.add_argument(
        "--useful",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="whether to leave out single elements and the whole order",
    )

    listing = command(
        "list", actions.list_closures, "list the closure systems, one a line", "--limit 10"
    )
    listing.add_argument("--limit", type=shell.natural, metavar="N", help="stop after this many")
    shell.add_interior_argument(listing)
    shell.add_group_arguments(listing)
    _add_counting_arguments(listing, "for the whole list; one cut short ends with status 3")

    sample = command(
        "sample", actions.sample, "draw closure systems uniformly at random", "-n 5 --seed 1"
    )
    sample.add_argument(
        "-n", "--number", type=shell.natural, default=1, metavar="N", help="default: 1"
    )
    sample.add_argument("--seed", type=int, help="makes the draws repeatable")
    shell.add_interior_argument(sample)
    shell.add_group_arguments(sample)
    _add_counting_arguments(sample)

    for name, most in (("smallest", "fewest"), ("largest", "most")):
        summary = f"print a closure system with the {most} elements"
        extreme = command(name, actions.extreme, summary, "--containing a --avoiding b")
        extreme.set_defaults(largest=name == "largest")
        shell.add_interior_argument(extreme)
        shell.add_group_arguments(extreme)
        _add_counting_arguments(extreme)

    marginals = command(
        "marginals",
        actions.marginals,
        "print each element, the number of closure systems that hold it, and their share of all",
        "--satisfying additive -o shaded.svg",
    )
    shell.add_interior_argument(marginals)
    shell.add_group_arguments(marginals, has_classes=False)
    _add_counting_arguments(marginals)
    _add_picture_arguments(marginals, is_required=False)

    explain = command("explain", actions.explain, "show how the count comes about", "--max-lines 0")
    explain.add_argument(
        "--max-lines", type=shell.natural, default=60, metavar="N", help="0 shows all"
    )
    shell.add_interior_argument(explain)
    shell.add_group_arguments(explain)
    _add_counting_arguments(explain)

    transfers = command(
        "transfer-systems",
        transfer.answer,
        "count, list, draw or estimate the transfer systems of a lattice",
        "--invariant-under maps.txt --kind saturated",
    )
    transfer.add_arguments(transfers)
    _add_exact_arguments(transfers)
    _add_machine_arguments(transfers, "for the whole command")

    plot = command(
        "plot",
        actions.plot,
        "draw the order with its isolated suborders",
        "-o order.svg --closure b top",
        json=False,
    )
    shell.add_elements_argument(plot, "--closure", "the fixed points of an operator to draw in")
    for flag, meaning in (
        (
            "--closure-arrows",
            "an arrow from each element to its closure; default: if there are few",
        ),
        ("--classes", "shade the elements with the same closure; default: if there are many"),
    ):
        plot.add_argument(flag, action=argparse.BooleanOptionalAction, help=meaning)
    _add_picture_arguments(plot, is_required=True)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    return shell.run(_parser(), words)
