"""The set of all transfer systems of a group or a lattice."""

from collections.abc import Iterable, Set
from typing import Any

from ..._cores.choice.counter import limited
from ..._cores.machine.options import Options
from ..._cores.rule.weights import Constraints
from ..._orders.demands import Demands
from ..._orders.pairs import Pair, Pairs
from ..._questions.families import Family
from ..._questions.membership import element_without_closure
from ..._questions.question import Question
from ..._questions.symmetry import Symmetry, keeping_the_clauses
from ..._support.deadline import timed
from ..._support.permutations import Group
from ..._support.text import counted, label_text
from ..demands import naming_misfits
from ..enumerated import Enumerated
from ..functions import adapt
from ..groups import named_symmetry, symmetry_of
from ..labelled import INTERIOR, LabelledOrder
from .encodings import KINDS, Encoding
from .subgroups import is_group, subgroup_lattice
from .system import TransferSystem


class TransferSystems(Enumerated[TransferSystem]):
    """
    The transfer systems of a group or a lattice, as returned by :func:`transfer_systems`.

    It is counted, estimated, iterated, indexed and drawn from as :class:`Closures` is. A system may
    be given to it as a list of pairs: ``pairs in family`` asks whether they are one, and
    ``family(pairs)`` returns it.
    """

    _noun = "transfer system"

    def __init__(
        self, kind: str, encoding: Encoding, given: dict[str, Set[Pair]], options: Options
    ) -> None:
        self._kind, self._encoding, self._given = kind, encoding, given
        self._source = source = encoding.source
        self._grows_with_its_system = not encoding.is_negated
        demands = encoding.axioms()
        for role, pairs in given.items():
            for pair in timed(pairs):
                demands.update(encoding.demands(pair, holds=role == "containing"))
        constraints = Constraints(demands=Demands.of(source.order, (), (), demands))
        symmetry = Symmetry(encoding.group, counts_classes=False) if encoding.group else None
        question = Question(source.order, constraints, symmetry, source.words is INTERIOR)
        self._systems = Family(question, options)

    def _made(self, system: bytes) -> TransferSystem:
        return TransferSystem(self, system)

    def _system_of(self, candidate: Any) -> bytes:
        encoding, lattice = self._encoding, self._encoding.lattice
        if isinstance(candidate, TransferSystem) and not lattice.is_same(candidate._source):
            raise ValueError(f"{candidate} belongs to another lattice")
        arrows = {(a, b) for a, b in _numbered(encoding, candidate, "the relations") if a != b}
        system = encoding.system_of(arrows)
        is_closed = element_without_closure(self._source.order, system) is None
        if is_closed and self._systems.has(system) and {*encoding.arrows_of(system)} == arrows:
            return system
        for axiom, pair in encoding.pairs.consequences(arrows):
            if pair not in arrows:
                missing = " -> ".join(label_text(lattice.labels[x]) for x in pair)
                raise ValueError(f"this is no transfer system: {axiom} asks for {missing} too")
        raise ValueError(f"this transfer system is not among the {str(self).lower()}")

    def __call__(self, pairs: Any) -> TransferSystem:
        return self._member(pairs)

    def _keywords(self, lattice: LabelledOrder) -> dict[str, Any]:
        """Those that ask for it again."""
        labels, generators = lattice.labels, self._encoding.pairs.generators
        given = {
            role: frozenset((labels[a], labels[b]) for a, b in pairs)
            for role, pairs in self._given.items()
        }
        return {"kind": self._kind, **given, **named_symmetry(lattice, Symmetry(generators, False))}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TransferSystems):
            return NotImplemented
        own, others = self._encoding.lattice, other._encoding.lattice
        are_alike = self._keywords(own.comparable) == other._keywords(others.comparable)
        return are_alike and own.is_same(others)

    def __hash__(self) -> int:
        return hash((self._kind, len(self._encoding.lattice.order)))

    def __repr__(self) -> str:
        pairs, kind = self._encoding.pairs, "" if self._kind == "all" else f"{self._kind} "
        words = [f"{kind}transfer systems of a lattice with {counted(len(pairs.order), 'element')}"]
        if pairs.generators:
            words += [f"invariant under a group with {counted(len(pairs.generators), 'generator')}"]
        words += (f"{role} {counted(len(own), 'pair')}" for role, own in self._given.items() if own)
        return ", ".join(words).capitalize()


def _numbered(encoding: Encoding, pairs: Any, role: str) -> set[Pair]:
    found, given = set(), pairs.relations if isinstance(pairs, TransferSystem) else pairs
    for pair in timed([given] if isinstance(given, str) else given):
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(f"{role} must be a list of pairs (K, H); {pair!r} is no pair")
        a, b = (encoding.lattice.number(x, role) for x in pair)
        if not encoding.pairs.le(a, b):
            raise ValueError(
                f"{pair!r} in {role} is no relation: the first is not below the second"
            )
        found.add((a, b))
    return found


def transfer_systems(
    obj: Any,
    /,
    kind: str = "all",
    *,
    invariant_under: Group = None,
    containing: Iterable[Any] = (),
    avoiding: Iterable[Any] = (),
    **options: Any,
) -> TransferSystems:
    """
    Return the set of transfer systems of a finite group or lattice, lazily.

    A transfer system is a partial order ``->`` within ``<=`` in which ``K -> H`` and ``L <= H``
    give ``K ∧ L -> L``. That of a group lives on its subgroups, and conjugation keeps it.

    INPUT:

    - ``obj`` -- a finite Sage group, whose subgroups get the labels of :func:`subgroup_lattice`; or
      a lattice, as any order that :func:`adapt` takes
    - ``kind`` -- ``"all"``, ``"saturated"`` or ``"cosaturated"``
    - ``invariant_under`` -- for a lattice, a group that must keep the systems, as for
      :func:`count_closures`
    - ``containing``, ``avoiding`` -- pairs ``(K, H)`` that must, or must not, have ``K -> H``
    - ``options`` -- ``timeout``, ``threads`` and the others of :func:`closures`

    EXAMPLES::

        sage: from sage_closures import transfer_systems
        sage: transfer_systems(SymmetricGroup(5)).cardinality()
        183598202
        sage: transfer_systems(SymmetricGroup(5), "saturated").cardinality()
        3431

    With networkx:

    >>> import networkx, sage_closures
    >>> square = networkx.DiGraph([(1, 2), (1, 3), (2, 6), (3, 6)])
    >>> len(sage_closures.transfer_systems(square))
    10
    >>> len(sage_closures.transfer_systems(square, containing=[(1, 6)]))
    4
    """
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(map(repr, KINDS))}; got {kind!r}")
    checked = Options.checked(**options)
    with limited(checked):
        if is_group(obj):
            if invariant_under is not None:
                raise ValueError(
                    "a group brings its own conjugation; for other maps, give invariant_under "
                    "together with the lattice from subgroup_lattice"
                )
            obj, invariant_under = subgroup_lattice(obj)
        adapter = adapt(obj)
        lattice, free = adapter._source, Constraints()
        symmetry = symmetry_of(lattice, free, invariant_under, None) or Symmetry([], False)
        maps = symmetry.generators
        maps = keeping_the_clauses(lattice.order, free) if maps is None else maps
        maps = sorted(set(map(tuple, maps)) - {tuple(range(len(lattice.order)))})
        with naming_misfits(lattice, "a transfer system"):
            encoding = KINDS[kind](lattice, Pairs(lattice.order, maps))
        roles = {"containing": containing, "avoiding": avoiding}
        given = {role: _numbered(encoding, pairs, role) for role, pairs in roles.items()}
        family: TransferSystems = adapter._dressed(TransferSystems)(kind, encoding, given, checked)
        return family
