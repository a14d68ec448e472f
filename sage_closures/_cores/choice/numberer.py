"""Count a rule so that its choices are numbered: by the usual race, but with no clock."""

from ..engines.numbering import Numbering, Records
from ..rule.rule import Rule
from .counter import CoreCounter


class Numberer:
    """The ``records`` outlive the call that the counter belongs to."""

    def __init__(self, counter: CoreCounter, records: Records) -> None:
        self._counter, self._records, self.machine = counter, records, counter.machine

    def count(self, rule: Rule) -> int:
        return self.numbering(rule).total

    def numbering(self, rule: Rule) -> Numbering:
        known, name = self._records.numberings, rule.key()
        if name not in known:
            numbering = self._counter.solve(rule, self._records).numbering
            assert numbering is not None
            known[name] = numbering
        return known[name]
