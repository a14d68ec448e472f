"""Lattices of subgroups, and the transfer systems of Sage's groups."""

import pickle
import signal

import networkx as nx
import pytest
from support import long

import sage_closures as sc
from catalogue import transfers

pytestmark = pytest.mark.usefixtures("sage")


@pytest.fixture
def groups(sage):
    return transfers.sage_with_groups()


@pytest.mark.parametrize("name", ["C1", "C12", "S4", "D4xC2"])
def test_the_labels_stand_for_the_subgroups(name):
    group = transfers.group(name)
    lattice, conjugation, subgroups = sc.subgroup_lattice(group, subgroups=True)
    sets = {label: frozenset(map(group, subgroup)) for label, subgroup in subgroups.items()}
    assert sorted(map(sorted, sets.values())) == sorted(
        sorted(map(group, H)) for H in group.subgroups()
    )
    assert all(lattice.le(a, b) == (sets[a] <= sets[b]) for a in lattice for b in lattice)
    moves = nx.Graph(pair for image in conjugation for pair in image.items())
    for label, members in sets.items():
        conjugates = {frozenset(~g * h * g for h in members) for g in group}
        reached = nx.node_connected_component(moves, label) if label in moves else [label]
        assert {sets[other] for other in reached} == conjugates
        assert label.startswith(subgroups[label].structure_description().replace(" ", ""))


def test_the_labels_do_not_depend_on_the_generators_or_on_chance(groups):
    def labelled(*generators):
        found = sc.subgroup_lattice(groups.PermutationGroup(generators), subgroups=True)[2]
        return {label: sorted(map(str, subgroup)) for label, subgroup in found.items()}

    rebuilt = (groups.PermutationGroup(["(1,2,3)", "(2,3,4)", "(3,4,5)"]) for _ in range(3))
    assert len(set(map(sc.transfer_systems, rebuilt))) == 1
    assert labelled("(1,2)", "(1,2,3,4,5)") == labelled("(4,5)", "(2,3)", "(1,5)", "(3,4)")


@pytest.mark.parametrize("name", ["S3", "A4", "S4", "A5", "S5", "A6", *long("S4xC2")])
def test_known_counts(name, sage):
    total = sc.transfer_systems(transfers.group(name)).cardinality()
    assert (total, type(total)) == ((transfers.KNOWN | transfers.BEYOND)[name], sage.Integer)


def test_groups_of_other_kinds(groups):
    assert len(sc.transfer_systems(groups.AbelianGroup([30]))) == 450
    assert len(sc.transfer_systems(groups.GL(2, 2))) == 9
    assert len(sc.transfer_systems(groups.AdditiveAbelianGroup([2, 4]))) == 328
    assert len(sc.transfer_systems(groups.QuaternionGroup().gap())) == 68


def test_the_family_is_one_of_sages_sets(sage):
    lattice, conjugation = sc.subgroup_lattice(transfers.group("S3"))
    family = lattice.transfer_systems(invariant_under=conjugation)
    assert (
        family == sc.transfer_systems(transfers.group("S3")) == pickle.loads(pickle.dumps(family))
    )
    assert family.poset().is_lattice()
    assert sage.latex(family([("1", "C3")])).count(r"\to") == 1
    texts = {text.label.text for text in family.last().plot().picture.texts}
    assert texts == {"1", "[C2]", "C3", "S3"}
    assert {text.label.text for text in family[0].plot(len).picture.texts} == {"1", "2", "4"}


def test_bad_groups_say_why(groups):
    with pytest.raises(ValueError, match="infinite"):
        sc.transfer_systems(groups.AbelianGroup([0, 2]))
    with pytest.raises(ValueError, match="its own conjugation"):
        sc.transfer_systems(transfers.group("S3"), invariant_under="isomorphism")
    with pytest.raises(TypeError, match="give it as a PermutationGroup"):
        sc.transfer_systems(groups.AffineGroup(1, groups.GF(3)))
    with pytest.raises(TypeError, match="takes a finite group"):
        sc.subgroup_lattice(nx.DiGraph())


def test_a_timeout_leaves_the_callers_alarm_alone():
    signal.alarm(1000)
    sc.subgroup_lattice(transfers.group("S3"), timeout=100)
    assert signal.alarm(0)


@pytest.mark.long
def test_gap_is_stopped_in_time():
    with pytest.raises(TimeoutError):
        sc.transfer_systems(transfers.group("S14"), timeout=0.3)
    with pytest.raises(ValueError, match="48,337 subgroups"):
        sc.subgroup_lattice(transfers.group("A8"))
