"""Real Sage objects, and Sage's own doctester."""

import copy
import os
import pickle
import shutil
import subprocess
import sys

import pytest
from support import PENTAGON, ROOT, SCRIPTS, digraph, run_python

import mace4_bridge
import sage_closures as sc

pytestmark = pytest.mark.usefixtures("sage")
KINDS = ["Poset", "LatticePoset", "MeetSemilattice", "JoinSemilattice"]


@pytest.mark.parametrize("facade", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_posets_get_their_own_elements_back(kind, facade, sage):
    poset = getattr(sage, kind)(sage.DiGraph(PENTAGON), facade=facade)
    assert isinstance(sc.adapt(poset), sc.SagePosetAdapter)
    counts = [
        poset.count_closures(),
        poset.count_closures(containing=[2]),
        poset.count_closures(
            containing=[poset(2)], timeout=sage.Integer(50), threads=sage.Integer(1)
        ),
        poset.count_preclosures(),
        poset.count_interior_operators(),
        poset.closures().cardinality(),
        poset.count_closures_by_size()[2],
    ]
    assert counts == [13, 6, 6, 26, 13, 13, 4]
    assert all(type(count) is sage.Integer for count in counts)

    (suborder,) = poset.isolated_suborders()
    assert (suborder.bottom, suborder.bottleneck) == (poset(2), poset(4))
    assert type(suborder.bottom) is type(poset.list()[0])
    assert poset.closure_operator([3, 4])(2) == poset(3)

    quotient = poset.quotient(suborder)
    expected = getattr(sage, kind)(sage.DiGraph([(0, 1), (1, 4), (0, 3), (3, 4)]), facade=facade)
    assert type(quotient).__name__ == type(expected).__name__
    assert quotient.is_isomorphic(expected)
    assert quotient.is_lequal(0, 3)
    assert (quotient.list()[0] == 0) == facade
    assert mace4_bridge.cross_validate(poset, [2], checkers=["enumeration"]).agree


def test_lattices_keep_sages_own_quotient(sage):
    sc.install()
    lattice = sage.posets.PentagonPoset()
    assert lattice.quotient([[0], [1], [2, 3], [4]]).cardinality() == 4
    assert "congruence" in lattice.quotient.__doc__


def test_sage_digraphs(sage):
    graph = sage.DiGraph([*PENTAGON, (0, 4), (1, 1), (0, 1)], loops=True, multiedges=True)
    assert isinstance(sc.adapt(graph), sc.SageDiGraphAdapter)
    assert sc.count_closures(graph) == 13
    assert type(sc.count_closures(graph)) is sage.Integer
    assert isinstance(sc.quotient(graph, (2, 3)), sage.DiGraph)
    with pytest.raises(TypeError, match="undirected"):
        sc.count_closures(sage.Graph(PENTAGON))
    with pytest.raises(ValueError, match="cycle"):
        sc.count_closures(sage.DiGraph([(0, 1), (1, 0)]))


def test_odd_posets(sage):
    assert sage.Poset().count_closures() == 1
    assert sage.Poset({"a": [1], 1: [(2, 3)]}).count_closures() == 4
    with pytest.raises(ValueError, match="9 in avoiding is not an element"):
        sage.posets.PentagonPoset().count_closures(avoiding=[9])


def test_closures_are_a_finite_enumerated_set(sage):
    family = sage.posets.PentagonPoset().closures()
    assert family in sage.FiniteEnumeratedSets()
    assert family.unrank(3) == family.list()[3] == family[3]
    assert family.rank(family.last()) == 12
    assert pickle.loads(pickle.dumps(family)) == family
    sage.TestSuite(family).run(raise_on_failure=True)


def test_draws_follow_set_random_seed(sage):
    family = sage.posets.BooleanLattice(5).closures()
    draws = []
    for seed in (1, 2, 1):
        sage.set_random_seed(seed)
        draws.append(family.random_element())
    assert draws[0] == draws[2] != draws[1]


def test_the_closure_lattice_is_a_working_lattice(sage):
    lattice = sage.posets.PentagonPoset().closure_lattice()
    assert isinstance(lattice, type(sage.LatticePoset({0: [1]})).__mro__[1])
    assert all(lattice.meet(a, b) == a & b for a in lattice for b in lattice)


def test_importing_after_sage_reaches_older_posets(sage):
    code = f"""
from {sage.__name__} import posets
older = posets.BooleanLattice(5)
import sage_closures
print(older.count_closures())
"""
    assert run_python(code).stdout == "1385552\n"


def test_install_on_request():
    code = """
import sage_closures
sage_closures.install()
from sage.combinat.posets.posets import Poset
print(Poset({0: [1]}).count_closures())
"""
    assert run_python(code).stdout == "2\n"


@pytest.mark.long
def test_sages_alarm_stops_the_kernel(sage):
    code = f"""
from {sage.__name__} import posets
from cysignals.alarm import alarm, AlarmInterrupt
import sage_closures
endless = posets.BooleanLattice(8)
try:
    alarm(1)
    endless.count_closures()
except AlarmInterrupt:
    print(posets.PentagonPoset().count_closures())
"""
    assert run_python(code).stdout == "13\n"


@pytest.mark.long
def test_sages_doctester_passes_the_examples(sage, tmp_path):
    command = [str(SCRIPTS / "sage"), "-t", "--environment=passagemath_graphs"]
    if sage.__name__ != "passagemath_graphs":
        command = [sys.executable, "-m", "sage.doctest"]  # Sage from conda-forge has no -t
    has_mace4 = shutil.which(os.environ.get("MACE4") or "mace4")
    sources = [
        path
        for folder in ("sage_closures", "mace4_bridge", "doctests", "docs")
        for path in sorted((ROOT / folder).rglob("*"))
        if path.suffix in (".py", ".rst") and "  sage: " in path.read_text()
    ]
    finished = subprocess.run(
        [
            *command,
            "--force-lib",
            f"--optional=sage{',mace4' * bool(has_mace4)}",
            ROOT / "README.rst",
            *sources,
        ],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ
        | {"DOT_SAGE": str(tmp_path), "PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"},
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert "All tests passed" in finished.stdout
    assert "[0 tests" not in finished.stdout


def test_positions_in_sage(sage):
    family = sage.posets.PentagonPoset().closures()
    assert (family.rank({4}), family.rank(sage.Set([4]))) == (0, 0)
    assert family(lambda x: 4) == family.first()
    assert len(sage.posets.BooleanLattice(8).closures()[sage.Integer(2) : sage.Integer(4)]) == 2


def test_a_set_that_is_an_element(sage):
    cube = sage.posets.BooleanLattice(3, use_subsets=True)
    with pytest.warns(UserWarning, match="itself an element"):
        cube.count_closures(containing=cube.bottom())
    assert cube.count_closures(containing=[cube.bottom()]) == 45


@pytest.mark.parametrize("facade", [True, False])
def test_cartesian_products(facade, sage):
    two, vee = sage.posets.ChainPoset(2), sage.Poset({0: [1, 2]}, facade=facade)
    assert sage.cartesian_product([two, sage.cartesian_product([two, two])]).count_closures() == 61
    product = sage.cartesian_product([vee, two])
    assert sc.count_interior_operators(product) == vee.product(two).count_interior_operators()
    assert product.count_closures(avoiding=[(1, 0)]) == 3
    assert pickle.loads(pickle.dumps(product.closures())).cardinality() == product.count_closures()
    assert sage.cartesian_product([two, two], order="lex").count_closures() == 8


def test_what_sage_prints_is_read(sage, read):
    poset = sage.Poset(
        sage.posets.BooleanLattice(3, use_subsets=True).subposet(
            list(sage.posets.BooleanLattice(3, use_subsets=True))[1:]
        )
    )
    diagram = poset.hasse_diagram()
    for text, options in (
        (poset.cover_relations(), {}),
        (poset.relations(), {}),
        (diagram.to_dictionary(), {}),
        (diagram.edges(sort=False), {}),
        (poset.lequal_matrix().str(), {}),
        (diagram.dig6_string(), {}),
        (diagram.graphviz_string(rankdir="up"), {}),
        (poset.graphviz_string(), {"arrows": "down"}),
    ):
        assert sc.count_closures(read(str(text), **options)) == 45


def test_question_marks_show_our_own_methods(sage):
    from sage.misc.sageinspect import sage_getargspec, sage_getsource

    lattice = sage.posets.PentagonPoset()
    assert sage_getargspec(lattice.count_closures).args[1:3] == ["containing", "avoiding"]
    assert "def count_closures" in sage_getsource(lattice.count_closures)
    assert "class ClosureOperator" in sage_getsource(sc.ClosureOperator)
    assert "isolated suborder" in lattice.quotient.__doc__


def test_sage_objects_stored_by_version_0_1_0_still_open(sage):
    if sage.__name__ != "passagemath_graphs":
        pytest.skip("the poset in it was stored by passagemath")
    stored = pickle.loads((ROOT / "tests/stored/0.1.0-sage.pickle").read_bytes())
    adapter, operator, family, suborders, suborder, explanation = stored
    assert adapter.count_closures() == explanation.count == 13
    assert (operator(0), family.cardinality(), list(suborders)) == (2, 4, [suborder])


def test_permutation_groups_and_their_elements(sage):
    from sage.groups.perm_gps.permgroup import PermutationGroup

    lattice = sage.posets.BooleanLattice(3)
    group = PermutationGroup([[(1, 2), (5, 6)], [(1, 2, 4), (3, 6, 5)]])
    for given in (group, group.gens(), lattice.hasse_diagram().automorphism_group()):
        assert lattice.count_closures(up_to=given) == 19
        assert lattice.closures(invariant_under=given).cardinality() == 4
    diamond = sage.posets.DiamondPoset(22)
    assert diamond.count_closures(up_to=diamond.hasse_diagram().automorphism_group()) == 23


@pytest.mark.parametrize("facade", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_each_way_to_name_suborders_gives_one_quotient(kind, facade, sage):
    poset = getattr(sage, kind)(sage.DiGraph(PENTAGON), facade=facade)
    found = poset.isolated_suborders()
    for given in (found, list(found), iter(found), set(found), [2, 3], (3, 2), {2, 3}):
        assert poset.quotient(given).is_isomorphic(sage.posets.BooleanLattice(2))
    assert len(poset.quotient(poset.isolated_suborders("summit"))) == 5
    with pytest.raises(ValueError, match="not an isolated suborder"):
        poset.quotient([1, 2])
    with pytest.raises(ValueError, match="not an element"):
        poset.quotient([2, 9])


def test_blocks_must_cover_the_lattice(sage):
    for blocks in ([(2, 3)], [[2, 3]], [frozenset([2, 3])], [[0, 1, 2, 3, 4], [4]]):
        with pytest.raises(ValueError, match="each element once"):
            sage.posets.PentagonPoset().quotient(blocks)
    assert list(sage.LatticePoset({"a": ["b"], "b": ["c"]}).quotient(["a", "b", "c"])) == ["c"]


def test_a_congruence_of_sets_of_elements_goes_to_sage(sage):
    zero = frozenset()
    one = frozenset([zero])
    lattice = sage.LatticePoset({zero: [one], one: [frozenset([one])]})
    assert len(lattice.quotient([[zero, one], [frozenset([one])]], labels="integer")) == 2
    assert list(lattice.quotient([zero, one])) == [one, frozenset([one])]


@pytest.mark.long
def test_the_category_lists_no_more_than_is_asked(sage):
    family = sage.posets.BooleanLattice(6).closures()
    far = 10**10
    assert family.last() == family[-1]
    assert family.next(family[far]) == family[far + 1]
    assert family.unrank_range(far, far + 5, 2) == [family[far + k] for k in (0, 2, 4)]
    assert next(family.iterator_range(far)) == family[far]
    assert next(family.iterator_range(-2)) == family[-2]
    assert not family.is_empty()
    assert family.an_element() == next(iter(family.some_elements())) == family.first()
    for everything in (family.list, family.tuple, family.unrank_range):
        with pytest.raises(MemoryError, match="for loop"):
            everything()
    endless = sage.posets.BooleanLattice(8).closures()
    assert len(endless.last().fixed_points) == 256
    assert next(endless.iterator_range(3, None, 2)) == endless.next(endless[2])


def test_show_gives_a_picture(sage):
    from sage.repl.rich_output import get_display_manager
    from sage.repl.rich_output.backend_doctest import BackendDoctest

    figure, manager = sage.posets.PentagonPoset().plot_isolated_suborders(), get_display_manager()
    previous = manager.switch_backend(BackendDoctest())
    try:
        text, picture = manager._rich_output_formatter(figure, {})
    finally:
        manager.switch_backend(previous)
    assert picture.png.get().startswith(b"\x89PNG")
    assert text.text.get_str() == str(figure) == repr(pickle.loads(pickle.dumps(figure)))


def test_elements_are_converted_as_sage_would(sage):
    cube = sage.posets.BooleanLattice(3, use_subsets=True)
    assert cube.count_closures(containing=[{1}]) == cube.count_closures([sage.Set([1])]) == 29
    assert cube.count_closures(containing=[{}]) == 45
    product = sage.cartesian_product([sage.posets.ChainPoset(2)] * 2)
    pairs = sage.Poset((list(product), product.le))
    assert pairs.count_closures(avoiding=[[0, 1]]) == 4
    with pytest.raises(ValueError, match="of type int, not str"):
        sage.posets.ChainPoset(3).count_closures(containing=["1"])


@pytest.mark.parametrize("facade", [True, False])
def test_a_group_on_points_acts_on_sets_of_them(facade, sage):
    from sage.groups.perm_gps.permgroup_named import SymmetricGroup

    cube = sage.Poset(sage.posets.BooleanLattice(3, use_subsets=True), facade=facade)
    assert cube.count_closures(up_to=SymmetricGroup(3)) == 19
    assert cube.count_closures(invariant_under=SymmetricGroup(2).gens()) == 15
    assert mace4_bridge.cross_validate(cube, up_to=SymmetricGroup(3), checkers=["enumeration"])
    blocks = [["1", "2", "3"], ["12", "3"], ["13", "2"], ["23", "1"], ["123"]]
    finest, *belt, top = (frozenset(frozenset(map(int, b)) for b in own) for own in blocks)
    partitions = sage.Poset({finest: belt} | {x: [top] for x in belt}, facade=facade)
    assert partitions.count_closures(up_to=SymmetricGroup(3)) == 6
    with pytest.raises(ValueError, match="moves 4, but no set in the order holds"):
        cube.count_closures(up_to=SymmetricGroup(4))


@pytest.mark.long
@pytest.mark.parametrize("kind", ["facade", "wrapped", "networkx", "product"])
def test_objects_on_subgroups_from_gap_are_the_same_when_loaded(kind, sage):
    """The trivial group prints, and so hashes, differently once it has been loaded."""
    from sage.libs.gap.libgap import libgap

    def order_on(subgroups):
        covers = [(a, b) for a in subgroups for b in subgroups if b.IsSubgroup(a) and a != b]
        if kind == "networkx":
            return digraph(covers)
        poset = sage.Poset((subgroups, covers), facade=kind != "wrapped")
        return poset.product(sage.posets.ChainPoset(2)) if kind == "product" else poset

    def objects_on(order):
        bottom = sc.adapt(order).elements()[0]
        asked = {"containing": [bottom], "satisfying": sc.Clause([bottom], [bottom])}
        return [
            *sc.closures(order)[:21],
            *sc.interior_operators(order)[:21],
            *sc.isolated_suborders(order, useful=False),
            sc.closures(order, **asked),
        ]

    subgroups = list(libgap.SymmetricGroup(3).AllSubgroups())
    order = order_on(subgroups)
    objects = objects_on(order)
    loaded = pickle.loads(pickle.dumps(objects))
    assert loaded == objects == copy.deepcopy(objects)
    assert len({*loaded, *objects}) == len(objects)
    family, elements = sc.closures(order), sc.adapt(order).elements()
    for rank, (c, d) in enumerate(zip(objects[:21], loaded, strict=False)):
        assert (family.rank(d), d in family, d <= c <= d) == (rank, True, True)
        assert sc.closures(order, containing=d.fixed_points) == sc.closures(order, c.fixed_points)
        assert sc.closure_operator(order, {x: d(x) for x in elements}) == c == c | d
    shuffled = order_on(pickle.loads(pickle.dumps(subgroups[::-1])))
    assert {sc.closure_operator(shuffled, c) for c in objects[:21]} == set(objects[:21])


def test_an_operator_on_sages_subgroups_is_copied(sage):
    from sage.groups.perm_gps.permgroup_named import SymmetricGroup

    poset = sage.Poset((SymmetricGroup(3).subgroups(), lambda a, b: a.is_subgroup(b)))
    for c in (poset.closures().last(), poset.interior_operators().last()):
        assert copy.deepcopy(c) == c


def test_a_group_on_the_points_that_leaves_the_order_is_refused(sage):
    from sage.groups.perm_gps.permgroup_named import SymmetricGroup

    sets = [frozenset(), frozenset([1]), frozenset([1, 2])]
    with pytest.raises(ValueError, match=r"takes \{1\} to \{2\}, which is not an element"):
        sage.Poset((sets, frozenset.issubset)).count_closures(up_to=SymmetricGroup(2))
    with pytest.raises(ValueError, match="with the image of x for the dots"):
        sage.Poset({(): [(1,), (2,)]}).count_closures(up_to=SymmetricGroup(2))


def test_where_the_action_is_not_obvious_the_error_shows_a_lambda_that_works(sage):
    from sage.groups.perm_gps.permgroup_named import SymmetricGroup

    group = SymmetricGroup(3)
    subgroups = sage.Poset(([frozenset(H) for H in group.subgroups()], frozenset.issubset))
    for poset, classes in (
        (subgroups, 11),
        (sage.posets.BooleanLattice(3), 19),
        (sage.posets.ProductOfChains([2, 2, 2]), 19),
    ):
        with pytest.raises(ValueError, match="say how the group G acts") as refusal:
            poset.count_closures(up_to=group)
        maps = eval(str(refusal.value).split("write up_to=")[1], {"G": group})
        assert poset.count_closures(up_to=maps) == classes


def test_latex(sage):
    from sage.misc.latex import latex

    chain = sage.Poset({frozenset(): [frozenset([1])]})
    assert latex(chain.closures().first()) == (
        r"\{\left\{\right\} \mapsto \left\{1\right\},"
        r"\; \left\{1\right\} \mapsto \left\{1\right\}\}"
    )
    c = sage.posets.PentagonPoset().closure_operator([4, 2])
    assert latex(c.fixed_points) == latex(c.fixed_points()) == r"\left\{2, 4\right\}"
    assert latex(sage.posets.PentagonPoset().isolated_suborders()[0]) == r"\left[2, 3\right]"
    for fields, text in (
        ((13, 13, 13, True), "13"),
        ((584 * 10**31, 580 * 10**31, 588 * 10**31, False), r"(5.84 \pm 0.04) \times 10^{33}"),
        ((5000, 2000, 9000, False), r"[2.0 \times 10^{3}, 9.0 \times 10^{3}]"),
        ((5000, 2000, 9000, False, False), r"\geq 2 \times 10^{3}"),
    ):
        assert latex(sc.Estimate(*fields)) == text


def test_a_file_becomes_a_poset_in_one_step(sage, read):
    poset = sage.Poset(sage.DiGraph(read("a b\nb c\nlone\n", format="edgelist")))
    assert (sorted(poset), poset.count_closures()) == (["a", "b", "c", "lone"], 4)
