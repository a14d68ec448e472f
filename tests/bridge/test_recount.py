"""The second program: its counts, and that no hint can change one."""

import math
import random
import subprocess
from itertools import islice, pairwise, product

import networkx
import pytest
from support import (
    PENTAGON,
    ROOT,
    boolean_lattice,
    digraph,
    posets_up_to,
    random_cases,
    systems_by_definition,
)

import catalogue
import sage_closures
from mace4_bridge import _edges, _hints
from mace4_bridge._certificate import certificate_text
from mace4_bridge._recount import find_program

CONFIRMED, WRONG, REFUSED, ONE_SHARE = range(4)
SIDES = ("containing", "avoiding")
SOURCE = ROOT / "mace4_bridge" / "recount.cpp"


@pytest.fixture
def recount(tmp_path):
    """Gives the exit status, and the count or else the complaint."""

    def run(text, *options):
        path = tmp_path / "certificate.txt"
        path.write_bytes(text.encode("latin-1"))
        words = [find_program(), path, *map(str, options)]
        done = subprocess.run(words, capture_output=True, text=True, timeout=120)
        if done.returncode == REFUSED:
            assert not done.stdout and done.stderr.splitlines()[-1].startswith("recount: ")
            return REFUSED, done.stderr
        return done.returncode, int(done.stdout)

    return run


@pytest.fixture
def all_hints(monkeypatch):
    """Small orders get the cases and symmetries that pay only on large ones."""

    def plan(tree, path):
        cores = tree._advise(*_edges.sides(path), 0.001)
        states = rng.uniform(1e6, 1e7)
        return [_hints.Core(own, [states] * len(own), math.inf) for own, *_ in cores]

    rng = random.Random(0)
    monkeypatch.setattr(_hints, "_COST_OF_A_SUBSET", 0)
    monkeypatch.setattr(_hints, "_LARGEST_BLOCK", 6)
    monkeypatch.setattr(_hints._Tree, "_plan", plan)
    monkeypatch.setattr(_hints._Tree, "narrow", lambda tree: tree.grow(rng.choice([1, 2, 6])))


def certificate(graph, claimed, interior=False, timeout=None, cases=1, **keywords):
    adapter = sage_closures.adapt(graph)
    family = (adapter.interior_operators if interior else adapter.closures)(**keywords)
    return certificate_text(
        adapter,
        family.restrictions(),
        interior=interior,
        claimed=claimed,
        cases=cases,
        timeout=timeout,
    )


def written(*question, size=3, claim=4):
    sequence = " ".join(map(str, reversed(range(size))))
    lines = ["closure-certificate 1", f"elements {size}", *question, f"claim {claim}"]
    return "\n".join([*lines, "case", f"sequence {sequence}", ""])


def searched(text, rng=None):
    """Without the hints on the cases that are counted, or on about half of them."""
    question, *cases = text.split("\ncase")
    cases = [
        case if "\nblock" in case or (rng and rng.random() < 0.5) else case.partition("\n")[0]
        for case in cases
    ]
    return "\ncase".join([question, *cases]) + "\n"


def nested_orbits(text):
    """The most blocks on one branch that have fewer cases than subsets."""

    def depth(case):
        lines = [line.split() for line in case.splitlines()[1:] if line]
        block = [x for keyword, *numbers in lines if keyword == "block" for x in numbers]
        if not block:
            return 0
        maps = [
            dict(zip(pairs[::2], pairs[1::2], strict=True))
            for keyword, *pairs in lines
            if keyword == "automorphism"
        ]
        covered, depths = set(), []
        while len(covered) < 2 ** len(block):
            subcase = next(cases)
            orbit = [frozenset(subcase.partition("\n")[0].split())]
            for subset in orbit:
                orbit += {frozenset(g.get(x, x) for x in subset) for g in maps} - set(orbit)
            covered.update(orbit)
            depths.append(depth(subcase))
        return max(depths) + (len(depths) < len(covered))

    cases = iter(text.split("\ncase")[1:])
    return depth(next(cases))


def test_the_program_is_short():
    lines = SOURCE.read_text().splitlines()
    assert len(lines) <= 500 and max(map(len, lines)) <= 100


def test_all_small_orders(recount):
    for graph in posets_up_to(5):
        count = len(systems_by_definition(graph))
        text = certificate(graph, count)
        assert recount(text) == recount(searched(text)) == (CONFIRMED, count)


def test_constraints_interior_and_groups(recount, all_hints):
    rng = random.Random(1)
    cubes = [(boolean_lattice(3), {"containing": [], "avoiding": []})] * 12
    for graph, constraints in [*random_cases(seed=2, count=100, largest=10), *cubes]:
        interior = rng.random() < 0.4
        systems = systems_by_definition(graph.reverse() if interior else graph, **constraints)
        maps = all_automorphisms(graph)
        group = rng.sample(maps, min(len(maps), rng.choice([0, 1, 1, 2])))
        count = sum(all({g[x] for x in s} == s for g in group) for s in systems)
        text = certificate(graph, count, interior, invariant_under=group or None, **constraints)
        for version in text, searched(text), searched(text, rng):
            assert recount(version) == (CONFIRMED, count), version


@pytest.mark.parametrize("interior", [False, True])
@pytest.mark.parametrize("under_a_group", [False, True])
def test_nested_blocks(recount, all_hints, interior, under_a_group):
    """Stacks of antichains have blocks on each level, also once two elements are made one."""
    rng, depths = random.Random(6), []
    for _ in range(4):
        sizes = rng.sample([2, 3, 4], 3)
        levels = [[(i, x) for x in range(size)] for i, size in enumerate([1, *sizes, 1])]
        graph = digraph([pair for both in pairwise(levels) for pair in product(*both)])
        x, y = max(levels, key=len)[:2]
        group = [{z: z for z in graph} | {x: y, y: x}] if under_a_group else None
        asked = {side: rng.sample(sorted(graph)[1:-1], rng.random() < 0.3) for side in SIDES}
        systems = systems_by_definition(graph.reverse() if interior else graph, **asked)
        count = sum(not group or (x in s) == (y in s) for s in systems)
        text = certificate(graph, count, interior, cases=15, invariant_under=group, **asked)
        depths.append(nested_orbits(text))
        for version in text, searched(text), searched(text, rng):
            assert recount(version) == (CONFIRMED, count), version
    assert max(depths) >= 2


def all_automorphisms(graph):
    found = networkx.isomorphism.DiGraphMatcher(graph, graph).isomorphisms_iter()
    return list(islice(found, 50))


@pytest.mark.parametrize("name", ["boolean5", "bruhat4", "partitions5", "tamari5", "cubefaces3"])
@pytest.mark.parametrize("interior", [False, True])
def test_larger_orders_under_groups(recount, all_hints, name, interior):
    graph, rng = catalogue.load(name), random.Random(3)
    count = sage_closures.count_interior_operators if interior else sage_closures.count_closures
    adapter = sage_closures.adapt(graph)
    labels = adapter.elements()
    covers = [tuple(map(adapter.index, pair)) for pair in adapter.cover_relations()]
    question = _edges.Question(len(labels), covers, False, frozenset(), frozenset())
    maps = [
        dict(zip(labels, (labels[y] for y in g), strict=True))
        for g in _edges.automorphisms(question, None)
    ]
    for group in (None, "isomorphism", maps[:1] or None):
        asked = {"invariant_under": group, "containing": rng.sample(labels, rng.randint(0, 1))}
        expected = count(graph, **asked)
        assert recount(certificate(graph, expected, interior, **asked)) == (CONFIRMED, expected)


@pytest.mark.parametrize("name", ["dismantlable300", "randposet400", "grid3x40"])
def test_stored_orders(recount, name):
    count = catalogue.known_counts()[name]
    assert recount(certificate(catalogue.load(name), count)) == (CONFIRMED, count)


def test_threads_memory_and_shares(recount, all_hints):
    count = catalogue.known_counts()["grid4x4x4"]
    text = certificate(catalogue.load("grid4x4x4"), count, cases=8)
    assert nested_orbits(text) > 0
    shares = [recount(text, "--share", f"{i}/3") for i in (1, 2, 3)]
    assert {status for status, _ in shares} == {ONE_SHARE}
    assert sum(part for _, part in shares) == count
    assert recount(text, "--share", "1/3", "--threads", 3, "--memory", 1) == shares[0]
    assert recount(text, "--share", "1/1") == (CONFIRMED, count)


def test_a_layer_is_cut_into_pieces(recount):
    """The order has layers of over 1 MiB."""
    count = catalogue.known_counts()["m3-m3-chain3"]
    text = certificate(catalogue.load("m3-m3-chain3"), count)
    for threads, memory in (3, 4096), (2, 1):
        assert recount(text, "--threads", threads, "--memory", memory) == (CONFIRMED, count)


def test_a_layer_of_similar_keys_is_cut_evenly(recount):
    """Diamonds under one top. One atom of each is decided, which makes 2^19 states.

    The feet are decided last, so that their dead edges fill the leading half of every key.
    Keys that begin alike, and arise in their order, must still be cut into even pieces.
    """
    bottoms, feet = range(0, 76, 4), range(76, 116)
    left, right, top = 116, 117, 118
    covers = [f"covers {d} {d + i}\ncovers {d + i} {top}" for d in bottoms for i in (1, 2, 3)]
    covers += [f"covers {foot} {left} {right}" for foot in feet]
    covers += [f"covers {left} {top}", f"covers {right} {top}"]
    sequence = [top, left, right, *(d + 1 for d in [*bottoms[:7], *reversed(bottoms[7:])])]
    sequence += [*(d + i for d in bottoms for i in (2, 3, 0)), *feet]
    count = 12 ** len(bottoms) * (3 * 2 ** len(feet) + 1)
    text = searched(written(*covers, size=top + 1, claim=count))
    text += f"sequence {' '.join(map(str, sequence))}\n"
    assert recount(text, "--threads", 1, "--memory", 12) == (CONFIRMED, count)


@pytest.mark.long
def test_a_long_count(recount):
    size = 2500
    belt = digraph([edge for x in range(size) for edge in (("bottom", x), (x, "top"))])
    count = 2**size + size + 1
    assert recount(certificate(belt, count, timeout=100)) == (CONFIRMED, count)


@pytest.mark.parametrize("name", ["boolean4", "bruhat4", "dismantlable300"])
def test_the_search_with_threads_and_little_memory(recount, name):
    count = catalogue.known_counts()[name]
    text = searched(certificate(catalogue.load(name), count))
    for threads, memory in (1, 4096), (4, 4096), (3, 1):
        assert recount(text, "--threads", threads, "--memory", memory) == (CONFIRMED, count)


def chain(size):
    covers = [f"covers {x} {x + 1}" for x in range(size - 1)]
    return written(*covers, size=size, claim=2 ** (size - 1))


@pytest.mark.parametrize("size", [1, 64, 65, 320, 321, 1024])
def test_long_chains(recount, size):
    assert recount(chain(size)) == recount(searched(chain(size))) == (CONFIRMED, 2 ** (size - 1))


def test_the_search_goes_deep_and_multiplies_long_numbers(recount):
    """Three diamonds side by side, each of which takes a decision for each atom."""
    size, covers = 150, []
    for bottom in range(0, 3 * (size + 2), size + 2):
        atoms = range(bottom + 1, bottom + size + 1)
        covers += [f"covers {bottom} {x}\ncovers {x} {bottom + size + 1}" for x in atoms]
    count = (2**size + size + 1) ** 3
    text = searched(written(*covers, size=3 * (size + 2), claim=count))
    assert recount(text) == (CONFIRMED, count)


def test_an_empty_order(recount):
    text = written(size=0, claim=1)
    assert recount(text) == recount(searched(text)) == (CONFIRMED, 1)


def test_what_the_search_refuses(recount):
    status, message = recount(searched(chain(1025)))
    assert status == REFUSED and "needs a sequence" in message
    for hint in "automorphism 0 1 1 0", "symmetry 0":
        assert recount(f"{searched(written())}{hint}\n")[0] == REFUSED


def test_a_wrong_claim(recount):
    assert recount(certificate(digraph(PENTAGON), 14)) == (WRONG, 13)
    assert recount(certificate(digraph(PENTAGON), 0, avoiding=[4])) == (CONFIRMED, 0)


def test_a_wrong_claim_is_named_on_standard_error(tmp_path):
    def output(claim, *options):
        path.write_text(written(claim=claim))
        done = subprocess.run([find_program(), path, *options], capture_output=True, text=True)
        return done.stdout, "differs from the claim" in done.stderr

    path = tmp_path / "certificate.txt"
    assert output(2) == ("1\n", True)
    assert output(1) == output(2, "--share", "1/2") == ("1\n", False)


@pytest.mark.parametrize("claim", ["07", "00", "seven", "-7", "+7", "7.0", ""])
def test_a_malformed_claim_is_refused_before_the_count(recount, claim):
    """The count itself would be refused, for want of a sequence."""
    status, message = recount(searched(written(size=1025, claim=claim)))
    assert status == REFUSED and "plain decimal" in message


SQUARE = "closure-certificate 1\nelements 4\ncovers 0 1 2\ncovers 1 3\ncovers 2 3\nclaim 7\ncase\n"


@pytest.mark.parametrize("character", "\r\v\f\0\b\x1b\x1e\x7f\x85\u2028\u2029", ids=ascii)
def test_no_character_hides_a_line(recount, character):
    odd = character.encode().decode("latin-1")
    for text in (
        SQUARE.replace("claim", f"# note{odd}avoiding 1\nclaim"),
        SQUARE.replace("\nelements", f"{odd}elements"),
        SQUARE.replace("claim 7", f"claim 7{odd}\r"),
        odd + SQUARE,
    ):
        status, message = recount(text)
        assert status == REFUSED and "printable ASCII" in message


def test_tabs_line_ends_and_comments_anywhere(recount):
    assert recount(SQUARE.replace(" ", "\t").replace("\n", "\r\n")) == (CONFIRMED, 7)
    assert recount("# first\n\n" + SQUARE.replace("\n", " # note\n")) == (CONFIRMED, 7)


def test_a_missing_file(tmp_path):
    done = subprocess.run([find_program(), tmp_path / "missing"], capture_output=True, text=True)
    assert done.returncode == REFUSED and "cannot open" in done.stderr


def test_edges_without_a_decided_killer(recount):
    """A long chain has no others. An antichain has no edges, and leaves their bit unused."""
    assert recount(chain(3000)) == (CONFIRMED, 2**2999)
    assert recount(written(size=70, claim=1)) == (CONFIRMED, 1)


def test_many_maps_on_many_edges(recount):
    """Two fully joined antichains between a bottom and a top. The last map mixes them."""
    low, high = range(1, 41), range(41, 81)
    covers = [f"covers 0 {x}" for x in low] + [f"covers {y} 81" for y in high]
    covers += [f"covers {x} {y}" for x, y in product(low, high)]
    swaps = [*pairwise(low), *pairwise(high), (40, 41)]
    maps = [f"automorphism {x} {y} {y} {x}\n" for x, y in swaps]
    start = searched(written(*covers, size=82)) + "block 81\n"
    for lines, status in (maps[:-1], ONE_SHARE), (maps, REFUSED):
        assert recount(start + "".join(lines) + "case\ncase 81\n", "--share", "9/9")[0] == status


def damaged(text, keyword, size, rng):
    lines = [line.split() for line in text.splitlines()]
    at = rng.choice([i for i, words in enumerate(lines) if words[0] == keyword])
    words = lines[at]
    i, j = (rng.randint(1, max(1, len(words) - 1)) for _ in range(2))
    kind = rng.randrange(8)
    if kind == 0:
        del lines[at]
    elif kind == 1:
        lines.insert(rng.randint(at, len(lines)), words)
    elif kind == 2:
        del words[i : i + rng.randint(1, 2)]
    elif kind == 3:
        words += [str(rng.randrange(size)), str(rng.randrange(2))]
    elif kind == 4:
        words[i : i + 1] = [str(rng.randrange(size + 2))]
    elif kind == 5 and words[1:]:
        words[i], words[j] = words[j], words[i]
    elif kind == 6:
        x, y = map(str, rng.sample(range(size), 2))
        words[1:] = [x, y, y, x]
    else:
        del lines[at:]
    return "".join(" ".join(words) + "\n" for words in lines)


@pytest.mark.long
@pytest.mark.parametrize(
    ("keyword", "with_sweeps"),
    [
        ("case", False),
        ("block", False),
        ("automorphism", False),
        ("case", True),
        ("sequence", True),
        ("automorphism", True),
        ("symmetry", True),
    ],
)
def test_a_damaged_hint_changes_no_count(recount, all_hints, keyword, with_sweeps):
    """Without the sweeps, every map is that of a block."""
    rng, graph, statuses = random.Random(keyword), boolean_lattice(4), set()
    atom, coatom = sage_closures.adapt(graph).elements()[1::13]
    for asked in {}, {"avoiding": [atom]}, {"containing": [coatom]}:
        count = sage_closures.count_closures(graph, **asked)
        text = certificate(graph, count, cases=1 if with_sweeps else 10, **asked)
        text = text if with_sweeps else searched(text)
        for _ in range(40):
            status, answer = recount(damaged(text, keyword, len(graph), rng))
            assert status == REFUSED or (status, answer) == (CONFIRMED, count)
            statuses.add(status)
    assert REFUSED in statuses


def diamond(hints):
    """With the atoms 1, 2 and 3. Semicolons part the lines of the hints."""
    covers = ["covers 0 1 2 3", "covers 1 4", "covers 2 4", "covers 3 4"]
    start = written(*covers, size=5, claim=12).partition("case")[0]
    return start + hints.replace("; ", "\n") + "\n"


ATOMS = "case; block 1 2; block 3; automorphism 1 2 2 3 3 1"


def test_shares_go_by_the_cases_that_are_counted(recount):
    text = diamond(f"{ATOMS}; case 3 1; case 2; block 0; case; case 0; case 1 2 3; case")
    assert recount(text) == (CONFIRMED, 12)
    shares = [recount(text, "--share", f"{i}/6") for i in range(1, 7)]
    assert shares == [(ONE_SHARE, part) for part in (3, 3, 3, 1, 2, 0)]


def test_a_block_may_hold_what_is_decided(recount):
    again = "block 1 4; case; case 1; case 4; case 1 4"
    assert recount(diamond(f"case; block 1; case; {again}; case 1; {again}")) == (CONFIRMED, 12)


def test_orbit_lengths_multiply_beyond_a_word(recount):
    """Chains of two elements, side by side. Each block has the bottoms of two of them."""
    pairs = [(x, x + 1) for x in range(0, 280, 4)]
    covers = [f"covers {x} {x + 2}\ncovers {y} {y + 2}" for x, y in pairs]
    lines = []
    for x, y in pairs:
        lines += [f"block {x} {y}", f"automorphism {x} {y} {y} {x} {x + 2} {y + 2} {y + 2} {x + 2}"]
        lines += ["case", f"case {x} {y}", f"case {x}"]
    text = searched(written(*covers, size=280, claim=4**70)) + "\n".join(lines)
    assert recount(text, "--threads", 1) == (CONFIRMED, 4**70)
    assert recount(text, "--share", "141/141") == (ONE_SHARE, 2**70)


@pytest.mark.parametrize(
    ("hints", "complaint"),
    [
        ("", "comes first"),
        ("case 1", "comes first"),
        ("case; case", "too many"),
        (f"{ATOMS}; case; case 1; case 1 2; case 1 2 3; case 2", "too many"),
        (f"{ATOMS}; case; case 1; case 2; case 1 2; case 1 2 3", "one orbit"),
        (f"{ATOMS}; case; case 1; case 1 2 3", "missing"),
        (f"{ATOMS}; case; case 0", "no subset"),
        (f"{ATOMS}; case; case 1 1", "no subset"),
        (f"{ATOMS}; sequence 4 3 2 1 0", "has a sweep"),
        (f"{ATOMS}; symmetry 0 0", "has a sweep"),
        ("case; block 1 2; automorphism 2 3 3 2", "moves the block"),
        ("case; block 0 1; automorphism 0 1 1 0", "no automorphism"),
        ("case; block 1 2; automorphism 1 2", "one to one"),
        ("case; block 1; case; block 1 2; automorphism 1 2 2 1", "breaks a fate"),
        ("case; block 1; case 1; block 1 2; automorphism 1 2 2 1", "no automorphism"),
        ("case; block 1 2; automorphism 1 2 1 1", "twice"),
        ("case; block 1 2 1", "repeats"),
        ("case; block 5", "'5'"),
        ("case; block", "empty, large or deep"),
        ("case; block" + " 1" * 21, "empty, large or deep"),
        ("case; block 1; " * 50_000, "empty, large or deep"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_bad_tree_is_refused_in_every_share(recount, hints, complaint):
    for share in "1/1", "99/99":
        status, message = recount(diamond(hints), "--share", share)
        assert status == REFUSED and complaint in message


def test_a_bad_tree_is_refused_after_a_sweep(recount):
    assert "missing" in recount(diamond("case; block 1; case; sequence 4 3 2 1 0"))[1]


def test_any_sequence_is_refused_or_right(recount):
    rng = random.Random(4)
    for graph, constraints in random_cases(seed=5, count=150, largest=9):
        count = len(systems_by_definition(graph, **constraints))
        question = certificate(graph, count, **constraints).partition("\ncase")[0]
        sequence = sorted(range(len(graph)), key=lambda x: rng.gauss(-x, 1))
        status, answer = recount(f"{question}\ncase\nsequence {' '.join(map(str, sequence))}\n")
        assert status == REFUSED or (status, answer) == (CONFIRMED, count)


def test_redundant_relations_change_nothing(recount):
    assert recount(written("covers 0 1 2 1", "covers 1 2")) == (CONFIRMED, 4)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "no claim"),
        ("elements 3\n", "'elements' is not supported"),
        (written().replace("certificate 1", "certificate 2"), "version must be 1"),
        (written().replace("elements 3", "elements 3 1"), "takes one number"),
        (written().replace("elements 3", "elements"), "takes one number"),
        (written().replace("elements 3", "elements 3 avoiding 1"), "'avoiding'"),
        (written("elements 3"), "'elements' is not supported"),
        (written(claim="4 1"), "extra number"),
        (written("invariant_under 1 2 2 1 1 1 2 2"), "twice"),
        (written("invariant_under 0 2 0 0"), "twice"),
        (written("invariant_under 1 2 2 1 1 2"), "twice"),
        (written("size 2"), "'size' is not supported"),
        (written("sequence 2 1 0"), "'sequence' is not supported"),
        (written() + "avoiding 1\n", "'avoiding' is not supported"),
        (written() + "claim 1\n", "'claim' is not supported"),
        (written("covers 0 1", "covers 1 0"), "higher number"),
        (written("covers 1 1"), "higher number"),
        (written("covers 0 3"), "'3'"),
        (written("containing -1"), "'-1'"),
        (written("interior 0"), "extra number"),
        (written("covers 0 1", "invariant_under 0 2 2 0"), "no automorphism"),
        (written("invariant_under 0 1"), "one to one"),
        (written(size=10_001), "'10001'"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_bad_question_is_refused(recount, text, complaint):
    status, message = recount(text)
    assert status == REFUSED and complaint in message and message.count("\n") == 1


@pytest.mark.parametrize(
    "options", ["--share 0/2", "--share 3/2", "--share 1", "--threads 0", "--memory", "--fast 1"]
)
def test_a_bad_option_is_refused(recount, options):
    assert recount(written(), *options.split())[0] == REFUSED


def test_labels_stay_in_their_comments(recount):
    class Label:
        def __repr__(self):
            return "é\navoiding 0\r"

    assert recount(certificate(digraph([(Label(), "b")]), 2)) == (CONFIRMED, 2)


def test_other_restrictions_are_refused_by_name():
    with pytest.raises(ValueError, match="size"):
        certificate(digraph(PENTAGON), 1, size=2)


def test_the_writer_keeps_its_timeout():
    with pytest.raises(TimeoutError):
        certificate(catalogue.load("partitions6"), 0, timeout=1e-6)


def test_the_example_in_the_manual(recount):
    page = (ROOT / "docs" / "recount.rst").read_text()
    start = page.index("    closure-certificate 1\n")
    assert recount(page[start : page.index("\n\n", start)])[0] == CONFIRMED
