"""The layers of a sweep that runs on this machine."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any, NamedTuple

from ..._support.features import required_kernel
from ..machine.scratch import DISK_FOR_A_LAYER, NO_SCRATCH, Scratch
from ..planning.plan import Plan
from .contract import Body, Header, Saved, Sink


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
    """Without scratch, layers that do not fit are a ``MemoryError``."""

    def __init__(
        self,
        plan: Plan,
        memory_limit: int,
        scratch: Scratch = NO_SCRATCH,
        position: Any = None,
        memory_of_a_record: int | None = None,
    ) -> None:
        machine, self._scratch = plan.machine, scratch
        self.compiled = required_kernel().Sweep(
            plan.compiled,
            position or plan.position(),
            memory_limit,
            os.fsencode(scratch.folder),
            scratch.room,
            machine.threads,
            machine.poll,
            memory_of_a_record,
        )
        if machine.options.checkpoint:
            self.compiled.keep_buckets_whole()

    def progress(self) -> Progress:
        return Progress(*self.compiled.progress())

    def advance(self, seconds: float, most_states: float) -> int | None:
        self.compiled.advance(seconds, most_states, math.inf)
        return int(self.compiled.finish()) if self.compiled.is_finished() else None

    @contextmanager
    def naming_the_disk(self, bytes_of_a_layer: Callable[[], float] = float) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if not isinstance(error.strerror, int):  # the kernel's has the bytes there
                raise
            forecast = DISK_FOR_A_LAYER * bytes_of_a_layer()
            raise self._scratch.full(error.args[0], error.strerror, forecast) from None

    def saved(self) -> Saved | None:
        shapes = [Shape(*row) for row in self.compiled.layers()]

        def write(sink: Sink) -> None:
            with self.naming_the_disk():
                for index in range(len(shapes)):
                    self.compiled.write(index, sink)

        header = header_of(Place(*self.compiled.place()), shapes)
        return Saved(header, sum(shape.bytes for shape in shapes), write) if shapes else None

    def load(self, shapes: Sequence[Shape], body: Body) -> None:
        for ahead, group in groupby(shapes, lambda shape: shape.steps_ahead):  # those come last
            alike = list(group)
            sum_bits = bits_of_a_sum([shape.sum_bits for shape in alike])
            records = sum(shape.records for shape in alike)
            self.compiled.open(ahead, alike[0].key_words, sum_bits, records, 0)
            for shape in alike:
                for data in body.read(shape.bytes, shape.record_bytes):
                    with self.naming_the_disk():
                        self.compiled.add(data, shape.value_words)
        body.check_end()

    def close(self) -> None:
        """A traceback must not keep its memory and its files."""
        self.compiled.close()
