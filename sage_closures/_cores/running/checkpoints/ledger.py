"""What a checkpoint knows: the counts of the finished cores, and the work on one more."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from ...._orders.order import Adjacency
from ...._support.text import warn
from ...engines.contract import Header, Saved
from ...rule.rule import Rule
from ..signals import unwinding_before_the_end
from .file import CheckpointError, CheckpointFile
from .schedule import Schedule


class Subject(NamedTuple):
    """What a count is about. Each row of ``question`` holds natural numbers."""

    covers: Adjacency
    question: Iterable[Iterable[int]]


def digest(*tables: Iterable[Iterable[int]]) -> str:
    found = hashlib.sha256()
    for table in tables:
        for row in table:
            found.update(f"{' '.join(map(hex, row))}\n".encode())
        found.update(b";")
    return found.hexdigest()


def name_of(rule: Rule) -> str:
    covers, weights, conditions, clauses = rule.graph
    rows = ([[is_pairwise], *own] for is_pairwise, own in clauses)
    return digest(map(sorted, covers), weights, [conditions], *rows)[:32]


class Ledger:
    """A save that fails is a warning, since the count is worth more; the next is tried as usual."""

    def __init__(self, file: CheckpointFile, subject: Subject, algorithm: str | None) -> None:
        self.file = file
        fresh = {"order": digest(map(sorted, subject.covers)), "question": digest(subject.question)}
        empty: Header = {"counts": {}, "interruptions": {}, "work": None}
        self._header = file.open(fresh | {"algorithm": algorithm} | empty)
        if self._header["order"] != fresh["order"]:
            raise file.refusal("belongs to another order, or to this one built in another sequence")
        if self._header["question"] != fresh["question"]:
            raise file.refusal("belongs to this order, but with other constraints or another group")
        # A second route must not be answered from the first.
        if (other := self._header.get("algorithm")) != algorithm:
            used = f"the algorithm {other!r}" if other else "the default algorithm"
            raise file.refusal(f"belongs to a count by {used}")
        self._stored: Header | None = self._header["work"]
        self.schedule, self._has_news, self._has_failed = Schedule(), False, False

    @property
    def may_hold_batches(self) -> bool:
        return bool(self._header.get("may_hold_batches"))

    @property
    def has_former_rules(self) -> bool:
        return bool(self._header.get("has_former_rules"))

    def take_stored(self, name: str) -> Header | None:
        """The header of the work on this rule, if the file is about to give its body."""
        if self._stored is None or self._stored["rule"] != name:
            return None
        stored, self._stored = self._stored, None
        return stored

    def rewind(self) -> Header | None:
        """The work that was saved last can be taken again."""
        stored: Header | None = self.file.reread()["work"]
        self._stored = stored
        return stored

    def count_of(self, name: str) -> int | None:
        found = self._header["counts"].get(name)
        return None if found is None else int(found, 16)

    def note_call(self, name: str) -> int:
        """Returns how many calls before it have gained nothing on this rule."""
        before = int(self._header["interruptions"].get(name, 0))
        self._header["interruptions"][name], self._has_news = before + 1, True
        return before

    def note_gain(self, name: str) -> None:
        self._header["interruptions"].pop(name, None)
        self._header.pop("may_hold_batches", None)

    def note_count(self, name: str, total: int) -> None:
        self._header["counts"][name] = hex(total)
        self.note_gain(name)
        if self._header["work"] and self._header["work"]["rule"] == name:
            self._header["work"] = None
        self._has_news = True
        if not self.schedule.seconds_until_due:
            self.save_news()

    def save_news(self, is_last: bool = False) -> None:
        """Stored work is worth more than any news, so it is never written over for it."""
        self._has_failed &= not is_last
        if self._has_news and self._header["work"] is None:
            self.save(None)

    def save(self, saved: Saved | None, waits: bool = True) -> None:
        work, size, write = saved or (None, 0, lambda _: None)
        self.report_failure()
        self._stored = None
        with self.schedule.saving(size), self._warning_of_failure():
            self.file.write(self._header | {"work": work}, size, write, waits)
            self._header["work"], self._has_news = work, False
            self._has_failed &= not waits

    def report_failure(self) -> None:
        """Of a save that has gone on behind the count."""
        with self._warning_of_failure():
            self.file.raise_failure()

    @contextmanager
    def _warning_of_failure(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            raise
        except (OSError, CheckpointError) as error:
            self._has_news = True
            if not self._has_failed:
                self._has_failed = True
                warn(f"{getattr(error, 'strerror', None) or error}. The count is not affected")


@contextmanager
def ledger_at(path: str, subject: Subject, algorithm: str | None) -> Iterator[Ledger]:
    with unwinding_before_the_end(), closing(CheckpointFile(path)) as file:
        ledger = Ledger(file, subject, algorithm)
        try:
            yield ledger
        except CheckpointError:
            raise
        except BaseException:
            ledger.save_news(is_last=True)
            raise
        ledger.save_news(is_last=True)
