"""What a worker does with one piece of a layer."""

import math
import pickle
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from ..._support.features import kernel
from ..machine.machine import Machine
from ..machine.options import Options
from ..planning.plan import Plan
from .kept import Kept
from .layers import Layers, Place, Shape, bits_of_a_sum

_NO_LIMIT = 1 << 62
CHANGED = "a piece of a layer has changed on its way from a worker"

Patience = tuple[float, float, int, int, int]


class Label(NamedTuple):
    """What the client learns of a part. Records from a checkpoint come in no ``buckets``."""

    shape: Shape
    buckets: int = 0
    checksum: int = 0


class Task(NamedTuple):
    """
    ``route`` is a pickle of the rule, its sequence and its widths: Dask would hash those as text.
    With the same ``patience``, all pieces let a dear symmetry wait as one machine would.

    The task takes so many ``steps`` and cuts the result into ``pieces``. It takes more while a
    layer has fewer than ``narrow`` records, until it has met ``most_states``.
    """

    route: bytes
    place: Place | None
    patience: Patience | None
    labels: Sequence[Label]
    all_records: int
    pieces: int
    steps: int
    narrow: int = 0
    most_states: float = 0


class Report(NamedTuple):
    """With the ``total`` of a finished sweep, in hexadecimal, the parts are empty."""

    place: Place
    patience: Patience | None
    labels: Sequence[Label]
    states: float
    total: str | None


class _Route:
    """The plan, and a place in it. One thread makes a task repeatable."""

    def __init__(self, route: bytes) -> None:
        rule, sequence, widths = pickle.loads(route)
        self.plan = Plan.following(rule, Machine(Options(threads=1)), sequence, widths)
        self._position = self.plan.position()

    def layers_at(self, place: Place | None, poll: Callable[[], None]) -> Layers:
        step, settling_from, _ = place or (0, -1, 0)
        if not self._position.can_seek(step, settling_from):
            self._position = self.plan.position()
        self.plan.machine.look = poll
        self._position.seek(step, settling_from, self.plan.machine.poll)
        if place and self._position.layout != place.layout:
            raise RuntimeError("the workers do not all have the same kernel of sage-closures")
        return Layers(self.plan, _NO_LIMIT, position=self._position)


_routes = Kept(_Route)


def run_task(task: Task, poll: Callable[[], None], *parts: bytes) -> list[Any]:
    with (
        _routes.borrowed(task.route) as route,
        closing(route.layers_at(task.place, poll)) as layers,
    ):
        sweep = layers.compiled
        if task.place:
            _fill(sweep, task, parts)
        if not task.narrow:  # a layer that stays whole may have any buckets, and so may leap
            sweep.prepare_to_cut(task.pieces, task.all_records)
        for _ in range(task.steps):
            sweep.advance(math.inf, task.most_states, task.narrow)
        place, states = Place(*sweep.place()), layers.progress().states_met
        if sweep.is_finished():
            return [Report(place, None, [], states, hex(sweep.finish())), *[b""] * task.pieces]
        (shape,) = (Shape(*row) for row in sweep.layers())
        made = [sweep.cut(index, task.pieces) for index in range(task.pieces)]
        labels = [
            Label(shape._replace(records=records), buckets, checksum)
            for _, buckets, records, checksum in made
        ]
        return [Report(place, sweep.patience(), labels, states, None), *(part for part, *_ in made)]


def _fill(sweep: "kernel.Sweep", task: Task, parts: Sequence[bytes]) -> None:
    shapes = [label.shape for label in task.labels]
    key_words, sum_bits = shapes[0].key_words, bits_of_a_sum([one.sum_bits for one in shapes])
    buckets = min(label.buckets for label in task.labels)
    if not buckets:
        sweep.open(0, key_words, sum_bits, task.all_records, task.pieces)
        for shape, part in zip(shapes, parts, strict=True):
            sweep.add(part, shape.value_words)
        return
    assert task.patience is not None
    sweep.take_patience(*task.patience)
    value_words = max(shape.value_words for shape in shapes)
    sweep.open_for_pieces(key_words, value_words, sum_bits, buckets, task.all_records)
    for label, part in zip(task.labels, parts, strict=True):
        # Had a repeated task cut its states otherwise, some would now be lost or counted twice.
        found = sweep.take_piece(part, label.shape.value_words, label.buckets, buckets)
        if found != label.checksum:
            raise RuntimeError(CHANGED)
