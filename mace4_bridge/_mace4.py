"""Count and list closure operators with the real Mace4."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import Any

from ._input import input_text
from ._output import Mace4Error, Output
from ._problem import Problem, problem_of
from ._process import INPUT, Executable, as_seconds, find_mace4, running
from ._progress import progress_line
from ._question import NOTHING, Group, Satisfying, Size, Values


class FoundOperator(dict[Any, Any]):
    """A checker's operator: a dictionary from each element to its closure, also callable."""

    def __call__(self, element: Any) -> Any:
        return self[element]

    @property
    def fixed_points(self) -> frozenset[Any]:
        """The elements that are their own closure."""
        return frozenset(self.values())


def labelled(problem: Problem, closure: Iterable[int]) -> FoundOperator:
    return FoundOperator(zip(problem.labels, (problem.labels[x] for x in closure), strict=True))


def count_models(
    problem: Problem,
    encoding: str,
    timeout: float | None,
    executable: Executable,
    output: Output,
    progress: bool | None = None,
) -> int:
    text, command = input_text(problem, encoding), [find_mace4(executable), "-P", "0", "-f", INPUT]
    with (
        running("Mace4", command, text, as_seconds(timeout)) as run,
        progress_line(progress, "Mace4: {n:,} models") as bar,
    ):
        for line in run.lines():
            output.read(line)
            bar.update(output.models - bar.n)
    return output.count(run.status, models_were_printed=False)


def list_models(
    problem: Problem, encoding: str, timeout: float | None, executable: Executable, output: Output
) -> Generator[list[int], None, None]:
    """Bad arguments fail here; Mace4 starts with the first ``next``."""
    text, program, seconds = (
        input_text(problem, encoding),
        find_mace4(executable),
        as_seconds(timeout),
    )

    def models() -> Generator[list[int], None, None]:
        with running("Mace4", [program, "-f", INPUT], text, seconds) as run:
            for line in run.lines():
                if (table := output.read(line)) is not None:
                    yield _closure(problem, encoding, table)
        output.count(run.status, models_were_printed=True)

    return models()


def _closure(problem: Problem, encoding: str, table: list[int]) -> list[int]:
    if len(table) != max(problem.size, 2):
        raise Mace4Error(
            f"Mace4 printed a model of {len(table)} elements for an order of {problem.size}"
        )
    elements = range(problem.size)
    if encoding == "operator":
        return table[: problem.size]
    # Numbers run upwards, so the least closed element above x is the first.
    return [next(y for y in elements if table[y] and problem.is_below(x, y)) for x in elements]


def mace4_count(
    obj: Any,
    containing: Iterable[Any] = NOTHING,
    avoiding: Iterable[Any] = NOTHING,
    encoding: str = "operator",
    timeout: float | None = None,
    executable: Executable = None,
    *,
    values: Values = None,
    size: Size = None,
    invariant_under: Group = None,
    satisfying: Satisfying = None,
    interior: bool = False,
    progress: bool | None = None,
) -> int:
    """
    Return the number of closure operators that Mace4 finds; never a partial one.

    INPUT:

    - ``obj``, ``containing``, ``avoiding``, ``values``, ``size``, ``encoding``,
      ``invariant_under``, ``satisfying``, ``interior`` -- as for :func:`mace4_input`
    - ``timeout`` -- seconds after which to raise ``TimeoutError``
    - ``executable`` -- the program (default: the ``MACE4`` variable, then ``mace4`` on ``PATH``)
    - ``progress`` -- whether to show the models found so far (default: after two seconds, in a
      terminal or in Jupyter)

    Any other early end raises :class:`Mace4Error`.

    EXAMPLES::

        sage: from mace4_bridge import mace4_count
        sage: mace4_count(posets.BooleanLattice(3))  # optional - mace4
        61

    With networkx:

    >>> import networkx, mace4_bridge
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> mace4_bridge.mace4_count(chain)  # doctest: +SKIP
    2
    """
    return count_models(problem_of(locals()), encoding, timeout, executable, Output(), progress)


def mace4_closures(
    obj: Any,
    containing: Iterable[Any] = NOTHING,
    avoiding: Iterable[Any] = NOTHING,
    encoding: str = "operator",
    timeout: float | None = None,
    executable: Executable = None,
    *,
    values: Values = None,
    size: Size = None,
    invariant_under: Group = None,
    satisfying: Satisfying = None,
    interior: bool = False,
) -> Iterator[FoundOperator]:
    """
    Yield the closure operators that Mace4 finds, as dictionaries in the order's own elements.

    The input and the errors are those of :func:`mace4_count`. The iterator ends normally only if
    Mace4 found all; closing or dropping it stops Mace4.

    EXAMPLES::

        sage: from mace4_bridge import mace4_closures
        sage: sorted(c[0] for c in mace4_closures(posets.ChainPoset(2)))  # optional - mace4
        [0, 1]

    With networkx:

    >>> import networkx, mace4_bridge
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> sorted(c["a"] for c in mace4_bridge.mace4_closures(chain))  # doctest: +SKIP
    ['a', 'b']
    """
    problem = problem_of(locals())
    return _labelling(problem, list_models(problem, encoding, timeout, executable, Output()))


def _labelling(
    problem: Problem, models: Generator[list[int], None, None]
) -> Iterator[FoundOperator]:
    with closing(models):
        for closure in models:
            yield labelled(problem, closure)
