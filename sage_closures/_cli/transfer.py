"""The subcommand for transfer systems."""

import json
import random
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from itertools import islice

from .._adapters.transfer.encodings import KINDS
from .._adapters.transfer.family import transfer_systems
from .._adapters.transfer.system import TransferSystem
from .._support.deadline import timed
from . import actions, shell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--kind", choices=KINDS, default="all", help="default: all")
    shell.add_group_arguments(parser, has_classes=False, kept="systems that it keeps")
    instead = parser.add_argument_group("instead of the count").add_mutually_exclusive_group()
    instead.add_argument("--list", action="store_true", help="print each system, as its arrows")
    instead.add_argument("--sample", type=shell.natural, metavar="N", help="draw so many at random")
    instead.add_argument("--estimate", type=float, metavar="SECONDS", help="with an error bar")
    instead.add_argument("--forecast", action="store_true", help="say what the count would cost")
    parser.add_argument("--limit", type=shell.natural, metavar="N", help="list at most so many")
    parser.add_argument("--seed", type=int, help="makes draws and estimates repeatable")


def _print_systems(systems: Iterable[TransferSystem], as_json: bool) -> None:
    for system in timed(systems):
        arrows = system._named(system._source)
        texts = (" -> ".join(map(actions.word, arrow)) for arrow in arrows)
        print(json.dumps({"arrows": arrows}) if as_json else "{" + ", ".join(texts) + "}")


def answer(arguments: Namespace) -> None:
    if arguments.limit is not None and not arguments.list:
        raise ValueError("--limit goes with --list")
    with actions.only_order(arguments, arguments.timeout) as order:
        options = actions.machine_options(arguments) | shell.groups(arguments, order.elements())
        family = transfer_systems(order, arguments.kind, algorithm=arguments.algorithm, **options)
        if arguments.list:
            with actions.listing():
                _print_systems(islice(family, arguments.limit), arguments.json)
        elif arguments.sample is not None:
            draws = family.sample(arguments.sample, random.Random(arguments.seed))
            _print_systems(draws, arguments.json)
        elif arguments.estimate is not None:
            actions.print_estimate(
                family.estimate(arguments.estimate, seed=arguments.seed), arguments
            )
        elif arguments.forecast:
            actions.print_forecast(family.forecast(), arguments)
        else:
            total = family.cardinality()
            print(
                json.dumps({"count": total, "elements": len(order.elements())})
                if arguments.json
                else total
            )
