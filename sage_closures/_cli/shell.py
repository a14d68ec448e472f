"""How both commands behave in a shell: their shared flags, their errors and their exit status."""

import argparse
import io
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

from .._cores.machine.scratch import DISK_IS_FULL
from .._orders.demands import MOST_CLAUSES
from .._orders.lattices import is_lattice_if_cheap
from .._readers.clause_files import read_clauses
from .._readers.files import as_digraph, only_relation
from .._readers.map_files import read_maps
from .._readers.plausibility import description
from .._readers.relation import Relation
from .._readers.settings import ARROWS, DELIMITERS, FORMATS, NAMES, THIRD_COLUMNS, Settings
from .._support.clause import NAMES as PROPERTY_NAMES
from .._support.deadline import seconds_left, time_limit, timeout_error
from .._support.permutations import ISOMORPHISM
from .._support.spelling import as_flags
from .._support.text import counted, label_text, shortened

BAD_INPUT, GAVE_UP = 2, 3
# Our own loops get the first chance to notice a timeout.
_ALARM_DELAY, _LONGEST_ALARM = 0.1, 1e8


class Parser(argparse.ArgumentParser):
    def __init__(self, example: str, **options: Any) -> None:
        # An abbreviation that works today would break once a flag is added.
        super().__init__(allow_abbrev=False, **options)
        self.epilog = f"example: {self.prog} {example}"

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}\nSee '{self.prog} --help'.\n")


def add_file_arguments(parser: argparse.ArgumentParser, encoding_flag: str = "--encoding") -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="the order; - is standard input")
    group = parser.add_argument_group("reading the file")
    group.add_argument(
        "--format",
        choices=FORMATS,
        metavar="NAME",
        help=f"one of {', '.join(FORMATS)}; default: recognised from the content",
    )
    group.add_argument("--dual", action="store_true", help="reverse the order")
    group.add_argument("--arrows", choices=ARROWS, help="where the arrows of a drawn graph point")
    group.add_argument("--names", choices=NAMES, help="what names the nodes of a drawn graph")
    group.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first row names the columns",
    )
    group.add_argument(
        "--third-column",
        choices=THIRD_COLUMNS,
        help="ignore further columns, or put them above the first",
    )
    group.add_argument("--delimiter", metavar="NAME", help=f"one of {', '.join(DELIMITERS)}")
    group.add_argument(encoding_flag, dest="text_encoding", metavar="NAME", help="such as cp1250")
    parser.set_defaults(renamed_flags={"encoding": encoding_flag})


def add_elements_argument(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    parser.add_argument(flag, nargs="+", action="extend", metavar="X", help=meaning)


def natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, 0 or more")
    return int(text)


def _size(text: str) -> range:
    if not (match := re.fullmatch(r"([0-9]+)|([0-9]*)\.\.([0-9]*)", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is no whole number, and no range such as 3..5")
    first, last = int(match[1] or match[2] or 0), int(match[1] or match[3] or sys.maxsize)
    if first > last:
        raise argparse.ArgumentTypeError(f"{text!r} holds no size; write the smaller end first")
    return range(first, last + 1)


class _Once(argparse.Action):
    """The flags beside it add up when they are repeated, so a user may expect that here too."""

    def __call__(self, parser: Any, found: Any, value: Any, flag: str | None = None) -> None:
        if getattr(found, self.dest) is not None:
            parser.error(f"{flag} may be given only once; for several sizes, write a range as 3..5")
        setattr(found, self.dest, value)


def add_constraint_arguments(parser: argparse.ArgumentParser) -> None:
    add_elements_argument(parser, "--containing", "elements that must be closed")
    add_elements_argument(parser, "--avoiding", "elements that must not be closed")
    parser.add_argument(
        "--values",
        nargs="+",
        action="extend",
        metavar="X=Y",
        help="the operator must take X to Y",
    )
    parser.add_argument(
        "--size",
        type=_size,
        action=_Once,
        metavar="K",
        help="the number of fixed points; 3..5 is 3, 4 or 5, and either end may be left open",
    )
    parser.add_argument(
        "--satisfying",
        action="append",
        metavar="NAME",
        help=f"one of {', '.join(PROPERTY_NAMES)}, or a file with one clause a line: "
        "'a & b -> c | d' says that if a and b are closed, then so is c or d. 'a -> b c' also "
        "means b OR c; for b AND c write 'a -> b & c'. The flag may be repeated",
    )


def add_interior_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--interior", action="store_true", help="interior operators instead")


def add_group_arguments(
    parser: argparse.ArgumentParser,
    has_classes: bool = True,
    kept: str = "operators that commute with it",
) -> None:
    group = parser.add_mutually_exclusive_group()
    kinds = f"{ISOMORPHISM!r} for all automorphisms, or a file of generators, such as (a b)(c d)"
    group.add_argument("--invariant-under", metavar="GROUP", help=f"only {kept}: {kinds}")
    if has_classes:
        group.add_argument(
            "--up-to", metavar="GROUP", help=f"classes of operators under it: {kinds}"
        )


def groups(arguments: argparse.Namespace, elements: Sequence[Any]) -> dict[str, Any]:
    given = {name: getattr(arguments, name, None) for name in ("invariant_under", "up_to")}
    return {
        name: word if word == ISOMORPHISM else read_maps(word, elements)
        for name, word in given.items()
        if word is not None
    }


def reading_settings(arguments: argparse.Namespace) -> Settings:
    names = ("format", "header", "third_column", "delimiter", "dual", "arrows", "names")
    given = {name: getattr(arguments, name) for name in names}
    return Settings(encoding=arguments.text_encoding, **given)


def say_what_was_read(relation: Relation) -> None:
    if sys.stderr.isatty():
        order, labels = relation.order()
        # The top shows at a glance whether the order is upside down.
        if (top := order.greatest()) is None:
            summit = counted(sum(not upper for upper in order.covers), "maximal element")
        else:
            summit = f"the top is {shortened(label_text(labels[top]), 40)}"
        is_lattice = is_lattice_if_cheap(order)
        verdict = {True: "; a lattice", False: "; not a lattice", None: ""}[is_lattice]
        place = relation.source.place(relation.line)
        print(f"{place}: {description(relation)}; {summit}{verdict}", file=sys.stderr)


def read_only_order(arguments: argparse.Namespace) -> Relation:
    with reading_limit(getattr(arguments, "timeout", None)):
        advice = "only 'sage-closures count' takes several"
        relation = only_relation(arguments.file, reading_settings(arguments), advice)
        relation.order()
        say_what_was_read(relation)
    return relation


def read_graph(arguments: argparse.Namespace) -> Any:
    return as_digraph(read_only_order(arguments))


@contextmanager
def reading_limit(timeout: float | None) -> Iterator[None]:
    """A time limit with an alarm, which also ends a wait for input, or a foreign parser."""

    def ring(*_: object) -> NoReturn:
        raise timeout_error(timeout or 0)

    with time_limit(timeout):
        seconds = seconds_left()
        if seconds is None or seconds > _LONGEST_ALARM or not hasattr(signal, "setitimer"):
            yield
            return
        signal.signal(signal.SIGALRM, ring)
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds + _ALARM_DELAY)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


def elements_named(names: Sequence[str] | None, elements: Iterable[Any]) -> list[Any]:
    """Names are text, though a file's labels may be numbers. Unknown ones are passed on."""
    by_name = {str(element): element for element in elements} if names else {}
    parts = [
        part for name in names or () for part in ([name] if name in by_name else name.split(","))
    ]
    return [by_name.get(part, part) for part in parts]


def _satisfying(words: Sequence[str], elements: Sequence[Any]) -> list[Any]:
    found: list[Any] = []
    for word in words:
        if word not in PROPERTY_NAMES and not Path(word).exists():
            known = ", ".join(PROPERTY_NAMES)
            raise ValueError(f"--satisfying takes one of {known}, or a file; {word!r} is neither")
        clauses = islice(read_clauses(word, elements), MOST_CLAUSES + 1)
        found += [word] if word in PROPERTY_NAMES else clauses
    return found


def _values(words: Sequence[str], elements: Sequence[Any]) -> dict[Any, Any] | None:
    """A name may itself hold an equals sign."""
    by_name, found = {str(element): element for element in elements if words}, dict[Any, Any]()
    for word in words:
        cuts = [(word[:i], word[i + 1 :]) for i, sign in enumerate(word) if sign == "="]
        known = [cut for cut in cuts if all(name in by_name for name in cut)] or cuts
        if len(known) != 1:
            raise ValueError(
                f"--values takes pairs X=Y of elements, with spaces between the pairs; {word!r} "
                f"{'cannot be read as just one' if known else 'is none'}"
            )
        x, y = (by_name.get(name, name) for name in known[0])
        if found.setdefault(x, y) != y:
            raise ValueError(f"--values names {x!r} twice, with different images")
    return found or None


def constraints(arguments: argparse.Namespace, elements: Sequence[Any]) -> dict[str, Any]:
    """With the group, where the command has one."""
    return groups(arguments, elements) | {
        "containing": elements_named(arguments.containing, elements),
        "avoiding": elements_named(arguments.avoiding, elements),
        "values": _values(arguments.values or (), elements),
        "size": arguments.size,
        "satisfying": _satisfying(arguments.satisfying or (), elements),
    }


def _parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    arguments = parser.parse_args(words)
    if getattr(arguments, "file", "") is None:
        # A list of elements that comes before the file name has swallowed it.
        lists = [value for value in vars(arguments).values() if isinstance(value, list)]
        greedy = [values for values in lists if len(values) > 1 and values[-1] == words[-1]]
        if not greedy:
            parser.error("a FILE is needed, or - for standard input")
        arguments.file = greedy[0].pop()
    return arguments


def run(parser: argparse.ArgumentParser, words: Sequence[str] | None) -> int:
    """Parse, and call the ``action`` that the subcommand has set."""

    def say(message: object, *_where: object) -> None:
        print(f"{parser.prog}: {message}", file=sys.stderr)

    warnings.showwarning = say  # type: ignore[assignment]
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # As an exception, a termination still removes child processes and temporary files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        arguments = _parse(parser, list(sys.argv[1:] if words is None else words))
        action: Callable[[argparse.Namespace], int | None] = arguments.action
        with as_flags(getattr(arguments, "renamed_flags", {})):
            status = action(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (TimeoutError, MemoryError, RuntimeError) as error:
        say(str(error) or "out of memory")
        return GAVE_UP
    except OSError as error:
        say(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error)
        return GAVE_UP if error.errno in DISK_IS_FULL else BAD_INPUT
    except (ValueError, ImportError) as error:
        say(error)
        return BAD_INPUT
    return status or 0
