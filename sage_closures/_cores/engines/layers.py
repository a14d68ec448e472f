"""The layers of a sweep that runs on this machine."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from ..._support.features import kernel
from ..machine.scratch import DISK_FOR_A_LAYER, NO_SCRATCH, Scratch
from ..planning.plan import Plan
from .contract import Body, Header, Saved, Sink
from .numbering import CompiledNumbering, Numbering, Records


class Place(NamedTuple):
    """It fixes what the bits of a state mean; ``layout`` is a hash of that."""

    step: int
    settling_from: int
    layout: int


class Shape(NamedTuple):
    """Of a saved layer. The sum of its values has at most ``sum_bits`` bits."""

    steps_ahead: int
    key_words: int
    value_words: int
    sum_bits: int
    records: int

    @property
    def record_bytes(self) -> int:
        return 8 * (self.key_words + self.value_words)

    @property
    def bytes(self) -> int:
        return self.record_bytes * self.records


class Progress(NamedTuple):
    step: int = 0
    states_met: float = 0
    record_bytes: int = 0
    bytes_held: int = 0


def bits_of_a_sum(bits: Sequence[int]) -> int:
    return max(bits) + (len(bits) - 1).bit_length()


def header_of(place: Place, shapes: Sequence[Shape]) -> Header:
    return place._asdict() | {"layers": [shape._asdict() for shape in shapes]}


class Layers:
    """Without scratch, layers that do not fit are a ``MemoryError``. With records all are kept."""

    def __init__(
        self,
        plan: Plan,
        memory_limit: int,
        scratch: Scratch = NO_SCRATCH,
        position: "kernel.Position | None" = None,
        records: Records | None = None,
        bytes_of_a_layer: Callable[[], float] = float,
    ) -> None:
        machine, self._plan, self._records = plan.machine, plan, records
        self._scratch, self._bytes_of_a_layer = scratch, bytes_of_a_layer
        with self.naming_what_ran_out():
            self.compiled = kernel.Sweep(
                plan.compiled,
                position or plan.position(),
                memory_limit,
                os.fsencode(scratch.folder),
                scratch.room,
                machine.threads,
                machine.poll,
                records.room(machine) if records else None,
            )
        if machine.options.checkpoint:
            self.compiled.keep_buckets_whole()

    def progress(self) -> Progress:
        return Progress(*self.compiled.progress())

    def true_widths(self) -> list[float]:
        """The states after each step that it has taken."""
        return [*self.compiled.widths()[1:], 1]

    def advance(self, seconds: float, most_states: float) -> int | None:
        with self.naming_what_ran_out():
            self.compiled.advance(seconds, most_states, math.inf)
            return self.compiled.finish() if self.compiled.is_finished() else None

    def numbering(self, total: int) -> Numbering | None:
        if self._records is None or (record := self.compiled.record()) is None:
            return None
        self._records.bytes_held += record.bytes
        return CompiledNumbering(self._plan.rule, total, record)

    @contextmanager
    def naming_what_ran_out(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise self._plan.machine.too_little_memory(could_spill=True) from None
        except OSError as error:
            if not isinstance(error.strerror, int):  # the kernel's has the bytes there
                raise
            forecast = DISK_FOR_A_LAYER * self._bytes_of_a_layer()
            raise self._scratch.full(error.args[0], error.strerror, forecast) from None

    def saved(self) -> Saved | None:
        shapes = [Shape(*row) for row in self.compiled.layers()]

        def write(sink: Sink) -> None:
            with self.naming_what_ran_out():
                for index in range(len(shapes)):
                    self.compiled.write(index, sink)

        header = header_of(Place(*self.compiled.place()), shapes)
        return Saved(header, sum(shape.bytes for shape in shapes), write) if shapes else None

    def load(self, shapes: Sequence[Shape], body: Body, _place: Place) -> None:
        for ahead, group in groupby(shapes, lambda shape: shape.steps_ahead):  # those come last
            alike = list(group)
            sum_bits = bits_of_a_sum([shape.sum_bits for shape in alike])
            records = sum(shape.records for shape in alike)
            with self.naming_what_ran_out():
                self.compiled.open(ahead, alike[0].key_words, sum_bits, records)
                for shape in alike:
                    for data in body.read(shape.bytes, shape.record_bytes):
                        self.compiled.add(data, shape.value_words)
        body.check_end()

    def close(self) -> None:
        """A traceback must not keep its memory and its files."""
        self.compiled.close()
