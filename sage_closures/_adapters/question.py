"""From the keywords of a public call to a ``Question``, and back. Add a restriction here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._cores.rule.weights import Constraints
from .._questions.question import Question
from .._support.clause import Satisfying
from .._support.collections import NOTHING
from .._support.permutations import Group
from .._support.sizes import Size, sizes_in, sizes_text
from .._support.text import counted, listed
from .demands import demands_of, describe_demands, named_demands
from .groups import named_symmetry, symmetry_of
from .labelled import INTERIOR, LabelledOrder


@dataclass(frozen=True)
class Restrictions:
    """As the user gives them. Every public call that takes one takes them all."""

    containing: Any = NOTHING
    avoiding: Any = NOTHING
    values: Any = None
    size: Size = None
    satisfying: Satisfying = None
    invariant_under: Group = None
    up_to: Group = None

    def question(self, source: LabelledOrder) -> Question:
        constraints = Constraints(
            source.numbers(self.containing, "containing"),
            source.numbers(self.avoiding, "avoiding"),
            demands_of(source, self.satisfying, self.values),
            sizes_in(self.size, len(source.order)),
        )
        symmetry = symmetry_of(source, constraints, self.invariant_under, self.up_to)
        return Question(source.order, constraints, symmetry, source.words is INTERIOR)


def keywords_of(source: LabelledOrder, question: Question) -> dict[str, Any]:
    """Those that ask it again. Equal questions have equal ones."""
    containing, avoiding = map(source.named, question.constraints.given)
    keywords = {"containing": containing, "avoiding": avoiding}
    keywords |= named_demands(source, question.constraints.demands)
    given: dict[str, Any] = {keyword: value for keyword, value in keywords.items() if value}
    if (sizes := question.constraints.sizes) is not None:
        given["size"] = sizes
    return given | named_symmetry(source, question.symmetry)


def descriptions(source: LabelledOrder, question: Question) -> Iterator[str]:
    """A few words on each restriction."""
    for verb, members in zip(("fixing", "moving"), question.constraints.given, strict=True):
        if members:
            yield f"{verb} {{{listed((source.labels[x] for x in sorted(members)), len(members))}}}"
    yield from describe_demands(source, question.constraints.demands)
    if (sizes := question.constraints.sizes) is not None:
        yield f"with {sizes_text(sizes)}"
    if symmetry := question.symmetry:
        maps = symmetry.generators
        group = "isomorphism" if maps is None else f"a group with {counted(len(maps), 'generator')}"
        yield f"{'up to' if symmetry.counts_classes else 'invariant under'} {group}"
