"""How every method that takes restrictions gets its family."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

from ..._cores.choice.counter import limited
from ..._cores.machine.options import Options
from ..._questions.classes import family_of
from ..._questions.count import REFERENCE_ALGORITHMS
from ..family import Closures
from ..labelled import LabelledOrder
from ..question import Restrictions

_RESTRICTIONS = {one.name for one in fields(Restrictions)}
_KEYWORDS = _RESTRICTIONS.union(one.name for one in fields(Options))


class Asking:
    _source: LabelledOrder

    @staticmethod
    def _dressed(kind: Any) -> Any:
        """A class of families, as the order's own library wants it."""
        return kind

    @contextmanager
    def _asked(
        self,
        arguments: dict[str, Any],
        interior: bool = False,
        takes_references: bool = False,
        saves: bool = True,
        kind: type[Closures] = Closures,
    ) -> Iterator[Closures]:
        """
        ``arguments`` are the method's ``locals()``. Its timeout holds until the context ends.

        So a method spells out the keywords that its help should show, and hands on none by name.
        """
        given = {k: v for k, v in arguments.items() if v is not None and k in _KEYWORDS}
        given |= arguments.get("options", {})
        restrictions = Restrictions(**{name: given.pop(name) for name in _RESTRICTIONS & {*given}})
        is_reference = takes_references and given.get("algorithm") in [*REFERENCE_ALGORITHMS]
        reference = given.pop("algorithm") if is_reference else None
        options = Options.checked(**given)
        if options.checkpoint and not saves:
            raise ValueError("only an exact count can keep a checkpoint")
        with limited(options):
            source = self._source.turned_over if interior else self._source
            options = replace(options, algorithm=reference) if reference else options
            yield kind(source, family_of(restrictions.question(source), options))
