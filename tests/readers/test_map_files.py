"""Files of automorphisms, as GAP, Sage and Julia print and wrap them."""

import pytest
from samples import MISREADS
from support import run

import sage_closures as sc
from sage_closures._readers.map_files import read_maps


def swaps(*pairs):
    return {x: y for pair in pairs for x, y in (pair, pair[::-1])}


KLEIN = [swaps((2, 3), (4, 5)), swaps((2, 4), (3, 5))]


def reversal(last):
    return {x: last + 2 - x for x in range(2, last + 1) if 2 * x != last + 2}


ROTATION = {x: 2 + (x - 1) % 39 for x in range(2, 41)}
# Printed by GAP 4.16.
WRAPPED = {
    """\
( 2, 3, 4, 5, 6, 7, 8, 9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,
 27,28,29,30,31,32,33,34,35,36,37,38,39,40)
(2,25)(3,24)(4,23)(5,22)(6,21)(7,20)(8,19)(9,18)(10,17)(11,16)(12,15)(13,14)
""": [ROTATION, reversal(25)],
    """\
(2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,3\\
0,31,32,33,34,35,36,37,38,39,40)
""": [ROTATION],
    """\
[ (2,25)(3,24)(4,23)(5,22)(6,21)(7,20)(8,19)(9,18)(10,17)(11,16)(12,15)(13,14)
    , (2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,
    28,29,30,31,32,33,34,35,36,37,38,39,40) ]
""": [reversal(25), ROTATION],
    """\
Group([ (2,25)(3,24)(4,23)(5,22)(6,21)(7,20)(8,19)(9,18)(10,17)(11,16)(12,15)
  (13,14), (2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,
   26,27,28,29,30,31,32,33,34,35,36,37,38,39,40) ])
""": [reversal(25), ROTATION],
}


@pytest.mark.parametrize(
    ("text", "maps"),
    [
        *WRAPPED.items(),
        *(
            (text, KLEIN)
            for text in (
                "(2,3)(4,5)\n(2,4)(3,5)\n",
                "(2,3)(4,5), (2,4)(3,5)  # two",
                "gens := [ (2,3)\n  (4,5), (2,4)(3,5) ];;",
                "Group((2,3)(4,5),(2,4)(3,5));",
                "gap> G;\nGroup([ (2,3)(4,5), (2,4)(3,5) ])\n",
                "((2,3)(4,5), (2,4)(3,5))",
                "Permutation Group with generators [(2,3)(4,5), (2,4)(3,5)]",
                "PermutationGroup([[(2, 3), (4, 5)], [(2, 4), (3, 5)]])",
                "[('2','3')('4','5'), ('2','4')('3','5')]",
                "2-element Vector{PermGroupElem}:\n (2,3)(4,5)\n (2,4)(3,5)\n",
                "[\n(2,3)(4,5)\n(2,4)(3,5)\n]",
            )
        ),
        ("(2,3)\n(4,5)\n", [swaps((2, 3)), swaps((4, 5))]),
        ("((2,3),)", [swaps((2, 3))]),
        ("Group(())", [{}]),
    ],
)
def test_generators(text, maps, heard):
    assert heard(read_maps, text, range(1, 42)) == (maps, "")


def test_images_may_count_from_one(heard):
    assert heard(read_maps, "[ [ 1, 3,\n  2 ] ]", [1, 2, 3]) == ([{1: 1, 2: 3, 3: 2}], "")


LONG = "(2,3)(4,5)(6,7)(8,9)(10,11)(12,13)"
LONG_MAP = swaps(*((x, x + 1) for x in range(2, 14, 2)))


@pytest.mark.parametrize(
    ("text", "maps", "note"),
    [
        (
            "( 2,60)( 3,59)( 4,58)( 5,57)( 6,56)( 7,55)( 8,54)( 9,53)(10,52)(11,51)(12,50)\n"
            "(13,49)(14,48)(15,47)(16,46)(17,45)(18,44)(19,43)(20,42)(21,41)(22,40)(23,39)\n"
            "(24,38)(25,37)(26,36)(27,35)(28,34)(29,33)(30,32)\n(2,3)\n",
            [reversal(60), swaps((2, 3))],
            "line 2: read this line as the rest",
        ),
        (LONG + "\n(14,15)", [LONG_MAP, swaps((14, 15))], "line 2: read this line as a new map"),
        ("(2,3)\n  (4,5)", [swaps((2, 3)), swaps((4, 5))], "as a new map"),
        ("[\n(2,3)\n(4,5)\n]", KLEIN[:1], "as the rest"),
        ("[(2, 3), (4, 5)]", [swaps((2, 3)), swaps((4, 5))], "a map of its own"),
        ("[[(2, 3), (4, 5)], [(2, 4), (3, 5)]]", KLEIN, "the cycles of one map"),
        ("gap> a := (2,3);;\ngap> b;\n(4,5)", [swaps((4, 5))], "typed at a prompt"),
    ],
)
def test_a_guess_at_where_a_map_ends_is_noted(text, maps, note, heard):
    found, notes = heard(read_maps, text, range(1, 62))
    assert found == maps
    assert note in notes


@pytest.mark.parametrize(
    "text",
    [
        "[ (2,3), (4,5)",
        "[ (2,3), (4,",
        "(2,3) ]",
        "(2,3)*(3,4)",
        "Sym( [ 2 .. 5 ] )",
        "(2,3)( [...] )",
        "[1, 3, 2]",
    ],
)
def test_what_is_no_list_of_maps(text, heard):
    with pytest.raises(sc.ReadError, match=r"no map|cut off|not an element"):
        heard(read_maps, text, range(1, 7))


@pytest.mark.parametrize(
    ("file", "flags", "count"),
    [
        ("diamond24.txt", ["--up-to", "folded-map.txt"], 8390669),
        ("diamond24.txt", ["--invariant-under", "folded-map.txt"], 4097),
    ],
)
def test_a_wrapped_permutation_is_one_generator(file, flags, count):
    assert run("sage-closures", "count", file, *flags, cwd=MISREADS).stdout == f"{count}\n"
