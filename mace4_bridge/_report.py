"""The outcome of a cross-validation."""

from dataclasses import dataclass, field
from decimal import Decimal

UNDER_TEST = "sage_closures"


@dataclass
class Report:
    """
    ``counts`` maps each checker that finished, and ``"sage_closures"``, to its count. ``skipped``
    maps each other checker to the reason. ``difference`` describes, where counts differ on a small
    order, an operator that only one side has.
    """

    counts: dict[str, int]
    skipped: dict[str, str] = field(default_factory=dict)
    difference: str | None = None

    @property
    def agree(self) -> bool:
        """Whether an independent checker ran, and all counts are equal."""
        return len(self.counts) > 1 and len(set(self.counts.values())) == 1

    def __bool__(self) -> bool:
        return self.agree

    def __repr__(self) -> str:
        # Decimal prints any number of digits.
        rows = {name: str(Decimal(int(count))) for name, count in self.counts.items()}
        rows |= {name: f"did not run: {reason}" for name, reason in self.skipped.items()}
        verdict = "The counts agree." if self.agree else "THE COUNTS DIFFER."
        if len(self.counts) == 1:
            verdict = "NOT CONFIRMED: no independent checker ran."
        table = [f"{name:<15}{text}" for name, text in {"checker": "count", **rows}.items()]
        return "\n".join([*table, verdict, *filter(None, [self.difference])])
