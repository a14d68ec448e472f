"""The outcome of a cross-validation."""

from dataclasses import dataclass, field
from decimal import Decimal

UNDER_TEST = "sage_closures"


def digits(count: int) -> str:
    """``str`` refuses an integer of many digits."""
    return str(Decimal(int(count)))


@dataclass
class Report:
    """
    What was asked, and what each program answered. Its printed form can be handed on as it is.

    - ``counts`` maps each checker that finished, and ``"sage_closures"``, to its count
    - ``versions`` and ``seconds`` map the same names to the program's version and its time
    - ``skipped`` maps each other checker to the reason
    - ``difference`` describes, where counts differ on a small order, an operator that only one
      side has
    - ``question`` says in words which operators were counted
    - ``elements`` is the size of the order
    - ``digest`` is the SHA-256 of a text that has that size on its first line, and then a line
      ``x y`` for each cover, sorted as numbers. The numbers are the positions in
      ``sage_closures.adapt(obj).elements()``, so an isomorphic order may have another digest.

    Two reports are equal if their ``counts``, ``skipped`` and ``difference`` are.
    """

    counts: dict[str, int]
    skipped: dict[str, str] = field(default_factory=dict)
    difference: str | None = None
    elements: int | None = field(default=None, compare=False)
    digest: str | None = field(default=None, compare=False)
    question: str | None = field(default=None, compare=False)
    versions: dict[str, str] = field(default_factory=dict, compare=False)
    seconds: dict[str, float] = field(default_factory=dict, compare=False)

    @property
    def agree(self) -> bool:
        """Whether an independent checker ran, and all counts are equal."""
        return len(self.counts) > 1 and len(set(self.counts.values())) == 1

    def __bool__(self) -> bool:
        return self.agree

    def _table(self) -> list[str]:
        rows = [("program", "version", "seconds", "count")]
        for name, count in self.counts.items():
            seconds = f"{self.seconds[name]:.2f}" if name in self.seconds else ""
            rows.append((name, self.versions.get(name, ""), seconds, digits(count)))
        width = max(len(row[1]) for row in rows)
        return [
            *("{:<15}{:<{}}  {:>7}  {}".format(*row[:2], width, *row[2:]) for row in rows),
            *(f"{name:<15}did not run: {reason}" for name, reason in self.skipped.items()),
        ]

    def __repr__(self) -> str:
        heading = []
        if self.elements is not None:
            size = f"{self.elements:,} element{'s' * (self.elements != 1)}"
            heading = [f"Order: {size}, SHA-256 {self.digest}", f"Question: {self.question}"]
        verdict = "The counts agree." if self.agree else "THE COUNTS DIFFER."
        if len(self.counts) == 1:
            verdict = "NOT CONFIRMED: no independent checker ran."
        return "\n".join([*heading, *self._table(), verdict, *filter(None, [self.difference])])
