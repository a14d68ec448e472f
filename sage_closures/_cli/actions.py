"""What each subcommand does and prints."""

import json
import random
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from .._adapters.adapter import Adapter
from .._adapters.labelled import LabelledOrder
from .._adapters.operators import ClosureOperator
from .._counting.compiled_sweep import count_if_small
from .._progress import Progress
from .._readers.files import only_relation, relations
from .._readers.relation import Relation
from .._readers.settings import Settings
from . import shell


@contextmanager
def _order_of(relation: Relation) -> Iterator[Adapter]:
    """Whatever goes wrong with this order is reported with its file and line."""
    adapter = Adapter(LabelledOrder(*relation.order()))
    try:
        yield adapter
    except (ValueError, TimeoutError, MemoryError) as error:
        kind = ValueError if isinstance(error, ValueError) else type(error)
        raise kind(
            str(relation.source.error(str(error) or "out of memory", relation.line))
        ) from None


def _only_order(arguments: Namespace) -> Any:
    settings = Settings(**shell.reading_options(arguments))
    return _order_of(only_relation(arguments.file, settings, "only 'count' takes several"))


def _counting_options(arguments: Namespace, order: Adapter) -> dict[str, Any]:
    names = ("timeout", "threads", "memory_limit", "progress")
    return {name: getattr(arguments, name) for name in names} | shell.constraints(
        arguments, order.elements()
    )


def _word(label: Any) -> str:
    """A label that cannot be mistaken for the punctuation around it."""
    text = str(label)
    return (
        text
        if text.isprintable() and re.fullmatch(r'[^\s,"{}]+', text)
        else json.dumps(text, ensure_ascii=not text.isprintable())
    )


def _set(labels: Iterable[Any]) -> str:
    return "{" + ", ".join(map(_word, labels)) + "}"


def _count_one(relation: Relation, arguments: Namespace) -> int:
    with _order_of(relation) as order:
        options = _counting_options(arguments, order)
        return order.count_closures(algorithm=arguments.algorithm, **options)


def count(arguments: Namespace) -> None:
    found = relations(arguments.file, Settings(**shell.reading_options(arguments)))
    is_plain = not (arguments.containing or arguments.avoiding or arguments.algorithm)
    # On a terminal the counts themselves show how far a stream has come.
    wanted = False if sys.stdout.isatty() or arguments.progress is False else None
    with closing(Progress(wanted, "counted", "orders")) as progress:
        for done, relation in enumerate(found):
            # The first order always goes the usual way, which also checks the options.
            total = count_if_small(relation.successors) if is_plain and done else None
            if total is None:
                total = _count_one(relation, arguments)
            record = {"count": total, "elements": len(relation.labels)}
            sys.stdout.write(f"{json.dumps(record) if arguments.json else total}\n")
            # A count that took hours must not be lost with a later one.
            sys.stdout.flush()
            if done:
                progress.show(done + 1)


def suborders(arguments: Namespace) -> None:
    with _only_order(arguments) as order:
        for found in order.isolated_suborders(arguments.kind, arguments.maximal, arguments.useful):
            if arguments.json:
                record = {
                    name: getattr(found, name)
                    for name in ("bottom", "top", "is_summit", "bottleneck")
                }
                print(json.dumps(record | {"elements": list(found)}))
                continue
            kind = "summit" if found.is_summit else "no bottleneck"
            if found.bottleneck is not None:
                kind = f"bottleneck {_word(found.bottleneck)}"
            print(f"[{_word(found.bottom)}, {_word(found.top)}] = {_set(found)}, {kind}")


def _print_systems(operators: Iterable[ClosureOperator], order: Adapter, as_json: bool) -> None:
    elements = order.elements()
    for operator in operators:
        members = list(filter(operator.fixed_points.__contains__, elements))
        print(json.dumps({"fixed_points": members}) if as_json else _set(members))


def list_closures(arguments: Namespace) -> None:
    with _only_order(arguments) as order:
        family = order.closures(**shell.constraints(arguments, order.elements()))
        _print_systems(islice(family, arguments.limit), order, arguments.json)


def sample(arguments: Namespace) -> None:
    with _only_order(arguments) as order:
        family = order.closures(**_counting_options(arguments, order))
        randomness = random.Random(arguments.seed)
        draws = (family.random_element(randomness) for _ in range(arguments.number))
        _print_systems(draws, order, arguments.json)


def explain(arguments: Namespace) -> None:
    with _only_order(arguments) as order:
        found = order.explain_closures(
            max_lines=arguments.max_lines or None, **_counting_options(arguments, order)
        )
    print(json.dumps({"count": found.count, "text": found.text}) if arguments.json else found)


def plot(arguments: Namespace) -> None:
    with _only_order(arguments) as order:
        closure = arguments.closure and shell.elements_named(arguments.closure, order.elements())
        figure = order.plot_isolated_suborders(closure)
    figure.save(arguments.output)
