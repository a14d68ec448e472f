"""How every method that takes restrictions gets its family."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

from ..._cores.machine.options import Options
from ..._questions.classes import family_of
from ..._questions.count import REFERENCE_ALGORITHMS
from ..._support.deadline import time_limit
from ..family import Closures
from ..labelled import LabelledOrder
from ..question import Restrictions

_RESTRICTIONS, _OPTIONS = ({one.name for one in fields(kind)} for kind in (Restrictions, Options))


class Asking:
    _source: LabelledOrder

    @contextmanager
    def _asked(
        self,
        arguments: dict[str, Any],
        interior: bool = False,
        takes_references: bool = False,
        saves: bool = True,
    ) -> Iterator[Closures]:
        """
        ``arguments`` are the method's ``locals()``. Its timeout holds until the context ends.

        So a method spells out the keywords that its help should show, and hands on none by name.
        """
        given = {name: arguments[name] for name in arguments.keys() & _RESTRICTIONS.union(_OPTIONS)}
        given |= arguments.get("options", {})
        restrictions = Restrictions(**{name: given.pop(name) for name in _RESTRICTIONS & {*given}})
        is_reference = takes_references and given.get("algorithm") in [*REFERENCE_ALGORITHMS]
        reference = given.pop("algorithm") if is_reference else None
        options = Options.checked(**given)
        if options.checkpoint and not saves:
            raise ValueError("only an exact count can keep a checkpoint")
        with time_limit(options.timeout):
            source = self._source.turned_over if interior else self._source
            options = replace(options, algorithm=reference) if reference else options
            yield Closures(source, family_of(restrictions.question(source), options))
