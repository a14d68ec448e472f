"""Every restriction goes through every question, for both kinds of operator."""

import pickle
import random
import re
from collections import Counter
from itertools import product

import networkx as nx
import pytest
from support import boolean_lattice, digraph, random_cases, small_orders, up_sets
from test_properties import (
    automorphisms_keeping,
    fitting_names,
    least,
    random_clauses,
    satisfying_by_definition,
)

import sage_closures as sc
from catalogue import families

SYMMETRIC = [
    boolean_lattice(3),
    nx.convert_node_labels_to_integers(families.wide_diamond(6)[0]),
    nx.disjoint_union_all([families.wide_diamond(4)[0]] * 2 + [digraph(nodes=[0])]),
    digraph([(0, 1), (1, 2), (2, 7), (0, 3), (3, 4), (4, 7), (0, 5), (5, 6), (6, 7), (7, 8)]),
]
ORDERS = [
    *SYMMETRIC,
    *list(small_orders("lattices", 6))[::4],
    *(graph for graph, _ in random_cases(seed=3, count=8, largest=8)),
    digraph(),
]


def random_values(rng, graph):
    """Few of them cannot hold."""
    elements, up = rng.sample(list(graph), min(len(graph), rng.randint(1, 2))), up_sets(graph)
    return {x: rng.choice(sorted(up[x] if rng.random() < 0.9 else graph)) for x in elements}


def random_sizes(rng, graph):
    first = rng.randint(0, len(graph))
    return rng.choice([first, first, range(first), range(first, 99), range(99, first, -2)])


# Each draws the keywords of one restriction, for an order whose closure operators are asked for.
RESTRICTIONS = {
    "none": lambda rng, graph: {},
    "containing": lambda rng, graph: {"containing": rng.sample(list(graph), min(len(graph), 2))},
    "avoiding": lambda rng, graph: {"avoiding": rng.sample(list(graph), min(len(graph), 1))},
    "values": lambda rng, graph: {"values": random_values(rng, graph)},
    "size": lambda rng, graph: {"size": random_sizes(rng, graph)},
    "a name": lambda rng, graph: {"satisfying": [rng.choice(fitting_names(graph))]},
    "clauses": lambda rng, graph: {"satisfying": random_clauses(rng, graph) if graph else []},
}
RESTRICTIONS["size and another"] = lambda rng, graph: (
    RESTRICTIONS[rng.choice(["avoiding", "values", "a name", "clauses"])](rng, graph)
    | RESTRICTIONS["size"](rng, graph)
)
GROUPS = [(None, None), *product(["invariant_under", "up_to"], ["isomorphism", "maps"])]


def by_definition(graph, containing=(), avoiding=(), values=None, size=range(99), satisfying=()):
    """The systems, and all automorphisms that keep the restrictions."""
    constraints = {"containing": containing, "avoiding": avoiding}
    clauses = [one for one in satisfying if isinstance(one, sc.Clause)]
    systems = satisfying_by_definition(graph, satisfying, **constraints)
    maps, up = automorphisms_keeping(graph, clauses, **constraints), up_sets(graph)
    pairs = (values or {}).items()
    systems = [one for one in systems if len(one) in (size if isinstance(size, range) else [size])]
    return (
        {one for one in systems if all(least(up[x] & one, up) == y for x, y in pairs)},
        [g for g in maps if {(g[x], g[y]) for x, y in pairs} == set(pairs)],
    )


def classes_of(systems, maps):
    graph = nx.Graph([(one, frozenset(map(g.get, one))) for one in systems for g in maps])
    graph.add_nodes_from(systems)
    return list(nx.connected_components(graph))


def ask_everything(family, classes, graph, is_interior, counts_classes):
    total, sizes = len(classes), Counter(len(min(own, key=len)) for own in classes)
    listed = list(family)
    assert len(listed) == family.cardinality() == family.forecast().count == total
    assert all(any(c.fixed_points in own for c in listed) for own in classes)
    assert family.by_size() == [sizes[k] for k in range(len(graph) + 1)]
    assert all(c in listed for c in family.sample(3 * bool(total), seed=1))
    assert all(family[i] == c and family.rank(c) == i for i, c in list(enumerate(listed))[::7])
    assert pickle.loads(pickle.dumps(family)) == family
    for witness, best in ((family.smallest, min), (family.largest, max)):
        if total:
            assert witness() in listed
            assert len(witness().fixed_points) == best(sizes)
        else:
            with pytest.raises(ValueError, match="operator meets the constraints"):
                witness()

    explanation = family.explain(max_lines=None)
    assert explanation.count == total
    assert explanation.text.startswith(f"{total} {'interior' if is_interior else 'closure'} op")
    equations = re.findall(r"(?:: |^)([\d(][\d*+/() ]*) = (\d+)$", explanation.text, re.MULTILINE)
    assert all(eval(expression) == int(value) for expression, value in equations)

    if counts_classes:
        with pytest.raises(ValueError, match="classes have no estimate, since"):
            family.estimate()
        with pytest.raises(ValueError, match="classes have no order under <=, since"):
            family.poset()
        with pytest.raises(ValueError, match="classes have no marginals, since"):
            family.marginals()
        return
    assert family.marginals() == {x: sum(x in c.fixed_points for c in listed) for x in graph}
    assert int(family.estimate()) == total
    found = family.estimate(None, precision=0.1, seed=1, try_exact=False)
    assert found.low <= total <= found.high
    up, maps = up_sets(graph), {c: c.as_dict() for c in listed}
    pairs = product(listed, repeat=2)
    below = [
        (c, d) for c, d in pairs if c != d and all(maps[d][x] in up[maps[c][x]] for x in graph)
    ]
    assert nx.utils.graphs_equal(family.poset(), nx.transitive_reduction(digraph(below, listed)))


@pytest.mark.long
@pytest.mark.parametrize("is_interior", [False, True])
@pytest.mark.parametrize("restriction", RESTRICTIONS)
def test_every_restriction_through_every_question(restriction, is_interior):
    rng, nonempty = random.Random(restriction), 0
    for graph, (keyword, group) in product(ORDERS, GROUPS):
        turned = graph.reverse() if is_interior else graph
        asked = RESTRICTIONS[restriction](rng, turned)
        systems, maps = by_definition(turned, **asked)
        maps = [] if keyword is None else maps if group != "maps" else rng.choices(maps, k=2)
        asked |= {keyword: maps if group == "maps" else group} if keyword else {}
        classes = [own for own in classes_of(systems, maps) if keyword == "up_to" or len(own) == 1]
        if len(classes) < 70:  # the order among more takes long by the definition
            family = (sc.interior_operators if is_interior else sc.closures)(graph, **asked)
            ask_everything(family, classes, graph, is_interior, keyword == "up_to")
            nonempty += bool(classes)
    assert nonempty > 15


def test_the_functions_answer_as_the_family_does():
    cube = boolean_lattice(3)
    for keyword, total in (("up_to", 19), ("invariant_under", 4)):
        asked = {keyword: "isomorphism"}
        family = sc.closures(cube, **asked)
        assert sc.explain_closures(cube, **asked) == family.explain()
        assert sc.count_closures_by_size(cube, **asked) == family.by_size()
        assert sc.forecast_closures(cube, **asked).count == family.explain().count == total


def test_a_family_with_a_checkpoint_can_be_forecast_first(tmp_path):
    family = sc.closures(boolean_lattice(4), checkpoint=tmp_path / "saved")
    assert family.forecast().count == family.explain().count == int(family.estimate()) == 2480
    assert not list(tmp_path.iterdir())
    assert family.cardinality() == 2480
    assert list(tmp_path.iterdir())


@pytest.mark.long
@pytest.mark.parametrize("keyword", ["up_to", "invariant_under"])
def test_an_explanation_under_a_group_gives_no_stand_in_as_a_count(keyword):
    two = nx.disjoint_union_all([boolean_lattice(8)] * 2)
    swap = {x: x ^ 256 for x in two}
    explanation = sc.explain_closures(two, timeout=4, **{keyword: [swap]})
    assert explanation.count is None
    assert not re.search(r"\d{9}", explanation.text)


def test_values():
    divisors = digraph((a, b) for a in range(1, 61) for b in range(a, 61, a) if not 60 % b)
    family = sc.closures(divisors, values={2: 6})
    assert (len(family), {c(2) for c in family}) == (36, {6})
    assert repr(family).endswith("12 elements, taking 2 to 6")
    assert family != sc.closures(divisors, values={2: 10})
    assert sc.count_closures(divisors, values={2: 6}, algorithm="bruteforce") == 36
    assert sc.count_closures(divisors, values={2: 3}) == 0
    with pytest.raises(TypeError, match="values takes a dict"):
        sc.closures(divisors, values=[2, 6])
    with pytest.raises(ValueError, match="7 in values is not an element"):
        sc.closures(divisors, values={2: 7})
    with pytest.raises(ValueError, match=r"it takes \{1: 3\} to \{2: 3\}, which is not among"):
        sc.closures(boolean_lattice(2), values={1: 3}, up_to=[{1: 2, 2: 1}])


def test_an_explanation_of_classes_gives_up_at_its_first_hopeless_term():
    explanation = sc.explain_closures(boolean_lattice(8), up_to="isomorphism", timeout=3)
    assert (explanation.count, "OUT OF REACH" in explanation.text) == (None, True)


def test_an_explanation_says_what_is_true_under_a_group():
    square, swap = boolean_lattice(2), [{1: 2, 2: 1}]
    assert "4 elements (0, 1, 2, 3)" in sc.explain_closures(square, up_to=swap).text
    text = sc.explain_closures(square, invariant_under=swap).text
    assert "at most one of those between, which is its whole orbit: 1" in text
    assert sc.explain_closures(boolean_lattice(8), avoiding=[255]).count == 0
