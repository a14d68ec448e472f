"""How far each round of a spread sweep goes, and into how many pieces it cuts its last layer."""

import math
from collections.abc import Sequence

from ..._support.features import kernel
from ..planning.plan import Plan
from ..planning.work import STATES_PER_WORK
from .jobs import Workers
from .layers import Place, Shape
from .sweep_task import Round, Route

# A smaller piece takes longer to schedule and to send than its worker saves.
_FEWEST_RECORDS_OF_A_PIECE = 100_000
# A lone task ends within a second, or once its copying in and out is a small part of its work.
_MOST_STATES_OF_A_TASK, _STATES_FOR_A_RECORD = 1e7, 40
# A task holds its piece, two layers of up to twice its size, and the parts that it makes. Each
# piece makes a part for every other, so pieces are as large and as few as is safe.
_COPIES_OF_A_PIECE, _FEWEST_BYTES_OF_A_PIECE, _MOST_BYTES_OF_A_PIECE = 6, 1 << 20, 1 << 30
_GROWTH_OF_A_FULL_PIECE = 2
# While some workers are idle, a round ends once it has work for them.
_GROWTH_WHILE_IDLE = 4
_SAMPLE_SIZE = 2048


class Rounds:
    def __init__(self, plan: Plan, workers: Workers) -> None:
        self._plan, self._workers, self.route = plan, workers, Route(plan)

    def piece_bytes(self, pieces: int) -> int:
        safe = self._workers.memory_of_a_job * self._threads(pieces) // _COPIES_OF_A_PIECE
        return min(max(safe, _FEWEST_BYTES_OF_A_PIECE), _MOST_BYTES_OF_A_PIECE)

    def _threads(self, pieces: int) -> int:
        """A worker with only one piece gives it all its threads."""
        return self._workers.threads if pieces <= self._workers.processes else 1

    def _pieces_for(self, records: float, record_bytes: int) -> int:
        workers, size = self._workers, records * record_bytes
        for_speed = min(workers.processes, int(records / _FEWEST_RECORDS_OF_A_PIECE))
        if (for_room := math.ceil(size / self.piece_bytes(1))) > workers.processes:
            # Each thread then gets equally many.
            for_room = workers.size * math.ceil(size / self.piece_bytes(for_room) / workers.size)
        return min(max(for_speed, for_room, 1), workers.most_pieces)

    def _round(self, last_step: int | None, records: int, pieces: int) -> Round:
        threads = self._threads(pieces)
        memory = self._workers.memory_of_a_job * threads * 2 // 3
        sample_size = math.ceil(_SAMPLE_SIZE / pieces)
        return Round(last_step, records, sample_size=sample_size, threads=threads, memory=memory)

    def alone(self, records: int = 1, record_bytes: int = 16) -> Round:
        """It goes on until its layer calls for several pieces."""
        most = self.piece_bytes(1) / record_bytes + 1
        if self._workers.processes > 1:
            most = min(most, 2 * _FEWEST_RECORDS_OF_A_PIECE)
        states = _MOST_STATES_OF_A_TASK * self._plan.states_per_work / STATES_PER_WORK
        states = max(states, _STATES_FOR_A_RECORD * records)
        return self._round(None, records, 1)._replace(most_records=most, most_states=states)

    def after(
        self, place: Place, steps: int, pieces: int, shapes: Sequence[Shape], sample: bytes
    ) -> tuple[Round, int]:
        """
        The round for so many pieces that were cut to take so many steps; and the steps of the next.

        A lone piece that has grown too wide only is cut, which is a round without a step.
        """
        records, record_bytes = sum(one.records for one in shapes), shapes[0].record_bytes
        if pieces == 1 and self._pieces_for(records, record_bytes) == 1:
            return self.alone(records, record_bytes), 0
        widths, last_step = self._plan.widths, place.step + steps
        full = self.piece_bytes(pieces) / record_bytes
        most = 2 * _GROWTH_OF_A_FULL_PIECE * max(full, records / pieces)
        terms = self._round(last_step, records, pieces)._replace(most_records=most)
        # A layer is not trusted to shrink: too many pieces cost less than too few.
        expected = max(records, 1) * max(widths[last_step - 1] / max(widths[place.step - 1], 1), 1)
        if last_step == len(widths) or (cut := self._pieces_for(expected, record_bytes)) == 1:
            return terms, 0
        growth = _GROWTH_OF_A_FULL_PIECE * max(
            self.piece_bytes(cut) * cut / record_bytes / expected, 1
        )
        growth = min(growth, _GROWTH_WHILE_IDLE) if cut < self._workers.processes else growth
        position = self.route.position_at(place.step, place.settling_from)
        steps, bits = kernel.round_after(self._plan.compiled, position, sample, steps, cut, growth)
        return terms._replace(next_pieces=cut, cut_bits=bits), steps

    def catching_up(self, last_step: int, shapes: Sequence[Shape], key_words: int) -> Round:
        """For records from a checkpoint. The whole key chooses their piece."""
        records = sum(shape.records for shape in shapes)
        pieces = self._pieces_for(records, max(shape.record_bytes for shape in shapes))
        terms = self._round(last_step, records, self._workers.size)
        return terms._replace(next_pieces=pieces, cut_bits=[2**64 - 1] * key_words)
