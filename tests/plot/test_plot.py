import math
import pickle
import shutil
import subprocess
from itertools import combinations, pairwise
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import pytest
from PIL import Image
from support import PENTAGON, boolean_lattice, digraph, random_cases, run

import catalogue
import sage_closures as sc
from catalogue.clauses import tamari_lattice, weak_order
from sage_closures._plot.canvas import figure_of
from sage_closures._plot.layout import lay_out
from sage_closures._support.deadline import time_limit


def test_boxes_hold_their_suborders_and_nothing_else():
    boxes = 0
    for graph, _ in random_cases(seed=12, count=80, largest=30):
        source = sc.adapt(graph)._source
        layout = lay_out(source.tree, [0.85] * len(graph))
        points = layout.points
        assert set(layout.bends) == {
            (x, u) for x, upper in enumerate(source.order.covers) for u in upper
        }
        assert all(points[x][1] < points[u][1] for x, u in layout.bends)
        assert all(
            abs(complex(*p) - complex(*q)) > 0.8 for p, q in combinations(points.values(), 2)
        )
        for box in layout.boxes:
            (axis, low), (_, high) = points[box.bottom], points[box.top]
            inside = [
                element
                for element, (x, y) in sorted(points.items())
                if abs(x - axis) < box.width / 2 and low - 0.3 < y < high + 0.3
            ]
            assert inside == source.order.interval(box.bottom, box.top)
            boxes += 1
    assert boxes > 100


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_saving(suffix, start, tmp_path):
    path = tmp_path / f"order.{suffix}"
    sc.plot_isolated_suborders(digraph(PENTAGON)).save(path)
    assert path.read_bytes().startswith(start)


def test_labels_stay_text(tmp_path):
    labels = ["$\\frac$", "<b>&", "$x$"]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sc.plot_isolated_suborders(nx.path_graph(labels, nx.DiGraph)).save(tmp_path / "order.svg")
    texts = ElementTree.parse(tmp_path / "order.svg").iter("{http://www.w3.org/2000/svg}text")
    assert {text.text for text in texts} >= set(labels)


def test_an_operator_is_drawn_in():
    graph = digraph(PENTAGON)
    figure = sc.plot_isolated_suborders(graph, sc.closure_operator(graph, [2, 4]))
    (axes,) = figure.axes
    assert {text.get_text() for text in axes.texts if text.get_color() == "white"} == {"2", "4"}
    assert (
        sum(type(patch).__name__ == "FancyArrowPatch" for patch in axes.patches) == 3 + 1
    )  # and the legend's


@pytest.mark.parametrize("graph", [digraph(), digraph(nodes=[0]), digraph(PENTAGON)])
def test_it_shows_in_jupyter(graph):
    assert sc.plot_isolated_suborders(graph)._repr_png_().startswith(b"\x89PNG")


def test_refusals(tmp_path):
    with pytest.raises(ValueError, match=r"end it in \.png"):
        sc.plot_isolated_suborders(digraph(PENTAGON)).save(tmp_path / "order.txt")
    with pytest.raises(ValueError, match="the limit is 500"):
        sc.plot_isolated_suborders(nx.path_graph(501, nx.DiGraph))


def test_show_opens_a_viewer(monkeypatch):
    shown = []
    monkeypatch.setattr("PIL.Image.Image.show", lambda image: shown.append(image.format))
    sc.plot_isolated_suborders(digraph(PENTAGON)).show()
    assert shown == ["PNG"]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [({0: "⊥"}, "⊥1234"), (lambda x: "abcde"[x], "abcde"), (False, "")],
)
def test_labels_can_be_chosen(labels, expected):
    (axes,) = sc.plot_isolated_suborders(digraph(PENTAGON), labels=labels).axes
    assert sorted("".join(text.get_text() for text in axes.texts[:5])) == sorted(expected)


def test_long_labels_are_whole_and_no_arrow_is_drawn_over_one():
    graph = nx.relabel_nodes(digraph(PENTAGON), lambda x: (x, 0, 1, 0, 1, 0, 1, 0, 1, 0, 0))
    (axes,) = sc.plot_isolated_suborders(graph, [max(graph)]).axes
    assert {text.get_text() for text in axes.texts} >= set(map(str, graph))
    arrows = [p.zorder for p in axes.patches if type(p).__name__ == "FancyArrowPatch"]
    assert max(arrows) < min(text.zorder for text in axes.texts)


def texts_of(figure):
    return [text.label.text for text in figure.picture.texts]


@pytest.mark.long
def test_no_arrow_passes_behind_an_element():
    graphs = [graph for graph, _ in random_cases(seed=13, count=25, largest=30)]
    for graph in (*graphs, catalogue.load("divisors5040"), catalogue.load("tamari5")):
        for family in (sc.closures(graph), sc.interior_operators(graph)):
            c = family.random_element(1)
            picture, elements = c.plot(arrows=True).picture, sc.adapt(graph).elements()
            pills = dict(zip(elements, (pill for pill, _ in picture.pills), strict=False))
            moved = [x for x in elements if c(x) != x]
            for x, points in zip(moved, picture.arrows, strict=False):
                points = [complex(*point) for point in points]
                for end, y in ((points[0], x), (points[-1], c(x))):
                    assert abs(end - complex(*pills[y].centre)) < pills[y].half_width + 0.15
                points += [(a + b) / 2 for a, b in pairwise(points)]
                for y, ((across, up), half, radius) in pills.items():
                    gaps = (
                        complex(max(abs(z.real - across) - half + radius, 0), z.imag - up)
                        for z in points
                    )
                    assert y in (x, c(x)) or min(map(abs, gaps)) > radius


def test_sets_are_written_as_sets_and_long_labels_get_a_key():
    def as_set(x, points):
        return frozenset(point for i, point in enumerate(points) if x >> i & 1)

    short = nx.relabel_nodes(boolean_lattice(2), lambda x: as_set(x, [10, 9]))
    assert sorted(texts_of(sc.plot_isolated_suborders(short))) == ["{10}", "{9, 10}", "{9}", "{}"]
    long = nx.relabel_nodes(
        boolean_lattice(5), lambda x: as_set(x, ["one", "two", "three", "four", "five"])
    )
    figure = sc.plot_isolated_suborders(long)
    assert texts_of(figure)[:32] == [str(n) for n in range(1, 33)]
    assert texts_of(figure)[-2:] == ["{one, two, five, four, three}", "32"]
    assert figure.get_size_inches()[0] < 9
    assert "{one}" in texts_of(sc.plot_isolated_suborders(long, labels=lambda x: x))[:32]
    assert texts_of(sc.plot_isolated_suborders(short, labels="numbers"))[:4] == list("1234")


@pytest.mark.parametrize("graph", [digraph(nodes=[0]), digraph(PENTAGON), boolean_lattice(5)])
@pytest.mark.filterwarnings("ignore:the labels come out")
def test_size_resolution_and_title(graph, tmp_path):
    figure = sc.plot_isolated_suborders(graph, figsize=(4, 3), dpi=50, title="$ & more")
    pickle.loads(pickle.dumps(figure)).save(tmp_path / "order.png")
    assert Image.open(tmp_path / "order.png").size == (200, 150)
    assert "$ & more" in texts_of(figure)
    assert sc.plot_isolated_suborders(graph, figsize=2.5).get_size_inches()[0] == 2.5


@pytest.mark.parametrize(
    "bad", [{"figsize": 0}, {"figsize": (1, 2, 3)}, {"figsize": "big"}, {"dpi": -1}]
)
def test_bad_sizes(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        sc.plot_isolated_suborders(digraph(PENTAGON), **bad)


def test_labels_are_text_in_tikz_unless_tex_is_asked_for(tmp_path):
    graph, path = nx.path_graph(["$x_1$", "\\input{a}%"], nx.DiGraph), tmp_path / "order.tex"
    sc.plot_isolated_suborders(graph, title="a & b").save(path)
    for text in (r"{\$x\_1\$};", r"{\textbackslash{}input\{a\}\%};", r"{a \& b};"):
        assert text in path.read_text()
    figure = sc.plot_isolated_suborders(graph, labels={"\\input{a}%": "$y$"}, tex=True)
    figure.save(path)
    assert "{$x_1$};" in path.read_text()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_tikz_fits_the_page_unless_it_has_a_size_and_needs_no_unicode(tmp_path):
    graph, path = nx.path_graph(["⊥", "α₂"], nx.DiGraph), tmp_path / "order.tex"
    for figsize in (None, 3):
        sc.plot_isolated_suborders(graph, figsize=figsize).save(path)
        assert (r"\linewidth" in path.read_text()) == (figsize is None)
        assert r"{\ensuremath{\alpha}\ensuremath{{}_2}};" in path.read_text("ascii")


def test_save_takes_a_resolution(tmp_path):
    figure = sc.plot_isolated_suborders(digraph(PENTAGON), figsize=(2, 3), dpi=200)
    figure.save(tmp_path / "a.png", dpi=50)
    assert int.from_bytes((tmp_path / "a.png").read_bytes()[16:20], "big") == 100


def test_the_command_writes_tikz(tmp_path):
    words = "plot", "-", "-o", tmp_path / "a.tex", "--title", "$P$", "--tex", "--figsize", 3, 4
    assert run("sage-closures", *words, input="a b\nb c\n").returncode == 0
    assert "{$P$};" in (tmp_path / "a.tex").read_text()


@pytest.mark.parametrize("family", [sc.closures, sc.interior_operators])
def test_a_family_shades_each_element_by_its_probability(family, tmp_path):
    operators = family(digraph(PENTAGON), avoiding=[2])
    picture = operators.plot().picture
    labels = {text.at: text.label.text for text in picture.texts}
    shades = {labels.get(pill.centre): int(fill[:2], 16) for pill, fill in picture.pills}
    for x, count in operators.marginals().items():
        assert shades[str(x)] == pytest.approx(255 - 221 * count / len(operators), abs=0.51)
    operators.plot().save(tmp_path / "shaded.tex")
    assert f"fill=c{picture.pills[0][1]}" in (tmp_path / "shaded.tex").read_text()


def test_many_arrows_give_way_to_classes():
    graph = catalogue.load("tamari5")
    c = sc.closures(graph, size=5).random_element(1)
    picture, elements = c.plot(legend=False).picture, sc.adapt(graph).elements()
    at = {pill.centre: x for (pill, _), x in zip(picture.pills, elements, strict=True)}
    lines = [band for band in picture.bands if band.points[0] in at]
    shaded = {(at[band.points[0]], at[band.points[-1]]): band.colour for band in lines}
    assert set(shaded) == {(a, b) for a, b in sc.adapt(graph).cover_relations() if c(a) == c(b)}
    assert len({(c(a), colour) for (a, _), colour in shaded.items()}) == len(set(shaded.values()))
    assert not picture.arrows
    bare = c.plot(arrows=False, legend=False).picture
    assert not bare.arrows + bare.bands


def test_arrows_stay_in_the_picture_and_apart():
    c = sc.closure_operator(
        weak_order(4), [(3, 2, 1, 0), (1, 3, 0, 2), (2, 0, 3, 1)], generate=True
    )
    picture = c.plot(False, arrows=True, legend=False).picture
    assert all(0 < x < picture.width for points in picture.arrows for x, _ in points)
    for one, other in combinations(picture.arrows, 2):
        near = sum(min(math.dist(a, b) for b in other) < 0.07 for a in one)
        assert near < 8 or math.dist(one[-1], other[-1]) < 0.5


def test_long_covers_do_not_zigzag():
    layout = lay_out(sc.adapt(tamari_lattice(4))._source.tree, [0.85] * 14)
    for (d, u), bends in layout.bends.items():
        xs = [x for x, _ in (layout.points[d], *bends, layout.points[u])]
        ways = [b > a for a, b in pairwise(xs) if abs(b - a) > 0.2]
        assert sum(a != b for a, b in pairwise(ways)) <= 1


def test_given_positions_keep_their_shape():
    pos = {0: (0, 0), 1: (-10, 15), 2: (10, 10), 3: (10, 20), 4: (0, 30)}
    picture = sc.plot_isolated_suborders(digraph(PENTAGON), pos=pos).picture
    at = {int(text.label.text): complex(*text.at) for text in picture.texts}
    unit = (at[4] - at[0]) / 30j
    assert all(at[x] - at[0] == pytest.approx(unit * complex(*pos[x])) for x in pos)
    for bad, message in (
        ({0: (0, 30)}, "same point"),
        ({0: 5}, "pair of numbers"),
        ({7: (1, 1)}, "7"),
    ):
        with pytest.raises(ValueError, match=message):
            sc.plot_isolated_suborders(digraph(PENTAGON), pos=pos | bad)
    with pytest.raises(ValueError, match="no point for 1"):
        sc.plot_isolated_suborders(digraph(PENTAGON), pos={0: (0, 0)})


def test_given_positions_never_seem_to_show_another_order():
    graph = digraph(PENTAGON)
    picture = sc.plot_isolated_suborders(graph, pos={x: (0, x) for x in graph}).picture
    assert sorted(len(points) > 2 for points in picture.edges) == [False] * 3 + [True] * 2
    with pytest.warns(UserWarning, match="1 covers 0, but pos does not put it higher"):
        sc.plot_isolated_suborders(graph, pos={x: (0, -x) for x in graph})
    with pytest.raises(ValueError, match="or nearly"):
        sc.plot_isolated_suborders(graph, pos={x: (0, x) for x in graph} | {2: (1e-9, 1)})


def test_each_arrow_has_a_direction_at_its_head():
    for c in sc.interior_operators(boolean_lattice(3)).sample(15, seed=1):
        arrows = c.plot(arrows=True).picture.arrows
        assert all(a != b for points in arrows for a, b in pairwise(points))


def test_a_timeout_stops_the_painting_of_a_sheet():
    picture = sc.closures(digraph(PENTAGON)).plot_all().picture
    with pytest.raises(TimeoutError), time_limit(0):
        figure_of(picture, "", None)


def test_a_small_family_is_one_sheet():
    nuclei = sc.closures(digraph(PENTAGON), satisfying="nucleus")
    pills = nuclei.plot_all(columns=2, legend=False).picture.pills
    elements = sc.adapt(digraph(PENTAGON)).elements()
    assert [fill != "FFFFFF" for _, fill in pills] == [c(x) == x for c in nuclei for x in elements]
    assert all(math.dist(a.centre, b.centre) > 0.8 for (a, _), (b, _) in combinations(pills, 2))
    with pytest.raises(ValueError, match="more than 4 of these"):
        nuclei.plot_all(max_size=4)
    with pytest.raises(TypeError, match="colour"):
        nuclei.plot_all(colour="red")


def test_tiny_labels_are_warned_of(tmp_path, recwarn):
    sc.plot_isolated_suborders(boolean_lattice(5), labels=False, figsize=2)
    tall = sc.plot_isolated_suborders(nx.path_graph(40, nx.DiGraph))
    assert not [one for one in recwarn if "labels come out" in str(one.message)]
    with pytest.warns(UserWarning, match=r"labels come out at [0-5]\.\d points,"):
        sc.plot_isolated_suborders(boolean_lattice(5), figsize=2)
    with pytest.warns(UserWarning, match="points on a page"):
        tall.save(tmp_path / "tall.tex")


def test_own_labels_stay_text_beside_a_title_in_tex(tmp_path):
    graph = nx.path_graph([frozenset([1, 2]), "a_b", "⊤"], nx.DiGraph)
    sc.plot_isolated_suborders(graph, title="$⊤ = x_1$", tex=True).save(path := tmp_path / "a.tex")
    for text in (
        r"{\{1, 2\}};",
        r"{a\_b};",
        r"{\ensuremath{\top}};",
        r"{$\ensuremath{\top} = x_1$};",
    ):
        assert text in path.read_text("ascii")


TABLE = r"$\begin{array}{|c|c|}\hline a & b \\ \hline\end{array}$" + " {}" * 100


def test_tex_that_matplotlib_cannot_read_takes_little_room(tmp_path):
    figure = sc.plot_isolated_suborders(digraph(PENTAGON), labels=lambda _: TABLE, tex=True)
    assert figure.get_size_inches()[0] < 4
    with pytest.warns(UserWarning, match="cannot read the TeX of 5 labels"):
        figure.save(tmp_path / "a.png")
    assert {text.get_text() for text in figure.axes[0].texts} >= set("01234")


GREEK = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)]))


@pytest.mark.filterwarnings("ignore:Glyph")
def test_pdflatex_takes_all_greek_letters_and_the_usual_signs(tmp_path):
    labels = [GREEK[:24], GREEK[24:], "ϕϵ⊃⊇−∘⇒∅⊥⊤≤≥≠∧∨¬∩∪⊂⊆∈×⊕⊗∞→⟨⟩ℕ₂²⊨𝟙𝒫", "table"]
    c = sc.closure_operator(nx.path_graph(labels, nx.DiGraph), ["table"])
    c.plot({"table": TABLE}, tex=True, classes=True, arrows=True).save(path := tmp_path / "a.tex")
    assert path.read_text("utf-8").isascii()
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex was not found")
    document = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{a}\end{document}"
    words = "pdflatex", "-halt-on-error", "-interaction=nonstopmode", document
    finished = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout
