"""What a worker does with one piece of a layer."""

import math
import pickle
from collections.abc import Callable, Sequence
from contextlib import closing
from copy import copy
from typing import Any, NamedTuple

from ..._support.features import kernel
from ..machine.machine import Machine
from ..machine.options import Options
from ..machine.scratch import scratch_in
from ..planning.plan import Plan
from .jobs import scratch_of_this_worker
from .kept import Kept
from .layers import Layers, Place, Shape, bits_of_a_sum

_NO_LIMIT = 1 << 62
CHANGED = "a piece of a layer has changed on its way from a worker"


class Label(NamedTuple):
    """What the client learns of a part."""

    shape: Shape
    checksum: int


class Round(NamedTuple):
    """
    What all tasks of a round have in common.

    Each takes its piece to the ``last_step``, and cuts it by the ``cut_bits`` into a part for each
    of the ``next_pieces``. It gives up once it has ``most_records``. A lone task may have no last
    step. It then ends well with so many records, or when it has met ``most_states``.
    """

    last_step: int | None
    all_records: int
    next_pieces: int = 1
    cut_bits: Sequence[int] = ()
    most_records: float = math.inf
    most_states: float = math.inf
    sample_size: int = 0
    threads: int = 1
    memory: int = _NO_LIMIT


class Task(NamedTuple):
    """``route`` is a pickle of the rule, its sequence and its widths; Dask would hash those."""

    route: bytes
    place: Place | None
    labels: Sequence[Label]
    round: Round


class Report(NamedTuple):
    """There are no labels if it has given up, or has the ``total``, which is in hexadecimal."""

    place: Place
    states: float
    labels: Sequence[Label] = ()
    sample: bytes = b""
    total: str | None = None


class Route:
    """A plan, and a place in it that moves on as a sweep does."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._position = plan, plan.position()

    def position_at(self, step: int, settling_from: int) -> "kernel.Position":
        if not self._position.can_seek(step, settling_from):
            self._position = self.plan.position()
        self._position.seek(step, settling_from, self.plan.machine.poll)
        return self._position


class _RouteOfAWorker(Route):
    def __init__(self, pickled: bytes, folder: str | None) -> None:
        rule, sequence, widths = pickle.loads(pickled)
        super().__init__(Plan.following(rule, Machine(Options(threads=1)), sequence, widths))
        self._scratch, self._slabs = scratch_in(folder), kernel.SlabKeeper()

    def layers_for(self, task: Task, poll: Callable[[], None]) -> Layers:
        self.plan = copy(self.plan)
        self.plan.machine = Machine(Options(threads=task.round.threads), poll)
        position = self.position_at(*(task.place or (0, -1))[:2])
        if task.place and position.layout != task.place.layout:
            raise RuntimeError("the workers do not all have the same kernel of sage-closures")
        memory = task.round.memory if self._scratch.folder else _NO_LIMIT
        return Layers(self.plan, memory, self._scratch, position)


_routes = Kept(_RouteOfAWorker)


def run_task(task: Task, poll: Callable[[], None], *parts: bytes) -> list[Any]:
    terms = task.round

    def checksum(part: bytes) -> int:
        return kernel.checksum_of(part, terms.threads, lambda _: poll())

    # A task that is repeated may give other parts, and some of the first may have been used.
    if any(
        checksum(part) != label.checksum for label, part in zip(task.labels, parts, strict=True)
    ):
        raise RuntimeError(CHANGED)
    with (
        _routes.borrowed(task.route, scratch_of_this_worker.get()) as route,
        closing(route.layers_for(task, poll)) as layers,
        layers.naming_what_ran_out(),
    ):
        sweep, shapes = layers.compiled, [label.shape for label in task.labels]
        if shapes:
            sweep.begin_round(
                [(part, shape.value_words) for part, shape in zip(parts, shapes, strict=True)],
                shapes[0].key_words,
                bits_of_a_sum([shape.sum_bits for shape in shapes]),
                *terms[:4],
            )
        sweep.advance(math.inf, terms.most_states, terms.most_records)
        report = Report(Place(*sweep.place()), layers.progress().states_met)
        if sweep.is_finished():
            return [report._replace(total=hex(sweep.finish())), *[b""] * terms.next_pieces]
        if terms.last_step not in (None, report.place.step):
            return [report, *[b""] * terms.next_pieces]
        made = sweep.cut()
        (shape,) = (Shape(*row) for row in sweep.layers())
        sample = sweep.sample(terms.sample_size)
    labels = [
        Label(shape._replace(records=len(part) // shape.record_bytes), checksum(part))
        for part in made
    ]
    return [report._replace(labels=labels, sample=sample), *made]
