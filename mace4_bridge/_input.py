"""Mace4 input files."""

from collections.abc import Iterable
from typing import Any

from ._axioms import constraint_lines, wrapped
from ._problem import Problem, problem_of
from ._question import NOTHING, Group, Satisfying, Size, Values

_AXIOMS = {
    "operator": """\
% The three axioms of a closure operator c.
le(x, c(x)).                   % extensive
le(x, y) -> le(c(x), c(y)).    % isotone
c(c(x)) = c(x).                % idempotent""",
    "system": """\
% Above each element there is a least closed one. It is unique, so the Skolem
% function that Mace4 introduces for it adds no models.
all x exists y (closed(y) & le(x, y) & (all z (closed(z) & le(x, z) -> le(y, z)))).""",
}
_INTERIOR_AXIOMS = {
    "operator": """\
% The three axioms of an interior operator c.
le(c(x), x).                   % contractive
le(x, y) -> le(c(x), c(y)).    % isotone
c(c(x)) = c(x).                % idempotent""",
    "system": """\
% Below each element there is a greatest fixed point, here called closed. It is unique, so the
% Skolem function that Mace4 introduces for it adds no models.
all x exists y (closed(y) & le(y, x) & (all z (closed(z) & le(z, x) -> le(z, y)))).""",
}
_COMMUTES = {"operator": "c({0}(x)) = {0}(c(x)).", "system": "closed({0}(x)) <-> closed(x)."}
ENCODINGS = tuple(_AXIOMS)

_OPENING = """\
% The models of this file are the {kind} {encoding}s of a finite order, one each.
% Run it with:  mace4 -f FILE        (add -P 0 to count without printing them)
% "Exiting with N models" is their number ONLY if Mace4 then reports (all_models).
% (exhausted) means that there is none; anything else means that it stopped early.

assign(domain_size, {size}).
assign(max_models, -1).     % all models
assign(report_stderr, 1).   % progress, once a second
clear(lnh).                 % skip none as isomorphic

% Numerals name fixed, distinct elements:"""


def check_encoding(encoding: str) -> None:
    if encoding not in ENCODINGS:
        raise ValueError(f"unknown encoding {encoding!r}; use 'operator' or 'system'")


def input_text(problem: Problem, encoding: str) -> str:
    check_encoding(encoding)
    size = max(problem.size, 2)
    lines = [_OPENING.format(kind=problem.kind, encoding=encoding, size=size)]
    lines += [f"%   {x} is {problem.comment_for(x)}" for x in range(problem.size)]
    lines += [
        f"%   {x} is padding, as Mace4 needs two elements; being isolated, it is always closed"
        for x in range(problem.size, size)
    ]
    lines += ["", "formulas(assumptions).", "", "% The whole order: le(x, y) means x <= y."]
    for x in range(size):
        pairs = [(y, x) if problem.interior else (x, y) for y in range(size)]
        holds = [a == b or (b < problem.size and problem.is_below(a, b)) for a, b in pairs]
        lines += wrapped(f"{'' if holds[y] else '-'}le({x},{y})." for y in range(size))
    lines += ["", (_INTERIOR_AXIOMS if problem.interior else _AXIOMS)[encoding]]
    lines += constraint_lines(problem, encoding)
    for number, image in enumerate(problem.maps, 1):
        table = [*image, *range(problem.size, size)]
        facts = wrapped(f"g{number}({x})={y}." for x, y in enumerate(table))
        lines += ["", f"% The automorphism g{number} keeps the {encoding}:", *facts]
        lines.append(_COMMUTES[encoding].format(f"g{number}"))
    return "\n".join([*lines, "", "end_of_list.", ""])


def mace4_input(
    obj: Any,
    containing: Iterable[Any] = NOTHING,
    avoiding: Iterable[Any] = NOTHING,
    encoding: str = "operator",
    *,
    values: Values = None,
    size: Size = None,
    invariant_under: Group = None,
    satisfying: Satisfying = None,
    interior: bool = False,
) -> str:
    """
    Return a complete, commented Mace4 input file with one model for each closure operator.

    INPUT:

    - ``obj`` -- a Sage poset, a Sage ``DiGraph`` or a networkx ``DiGraph``
    - ``containing``, ``avoiding`` -- elements that must and must not be closed
    - ``values``, ``size`` -- as for :func:`sage_closures.count_closures`. A value is stated as the
      equation ``c(x) = y``, and the size by a relation that counts the closed elements.
    - ``encoding`` -- ``"operator"`` states the three axioms for a function, ``"system"`` the
      least-element definition for a predicate
    - ``invariant_under`` -- automorphisms with which the operators must commute, as for
      :func:`sage_closures.count_closures`
    - ``satisfying`` -- properties and clauses, likewise. Each property is stated by its own axiom.
    - ``interior`` -- whether to ask for interior operators instead

    EXAMPLES::

        sage: from mace4_bridge import mace4_input
        sage: print(mace4_input(posets.ChainPoset(2)))
        % The models of this file are the closure operators of a finite order, one each.
        ...
        le(0,0). le(0,1).
        -le(1,0). le(1,1).
        ...

    With networkx:

    >>> import networkx, mace4_bridge
    >>> chain = networkx.DiGraph([("a", "b")])
    >>> "c(0) = 0." in mace4_bridge.mace4_input(chain, containing=["a"])
    True
    """
    return input_text(problem_of(locals()), encoding)
