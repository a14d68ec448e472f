"""Figures among Sage's own graphics."""

import copy
import importlib
import inspect

import pytest
from PIL import Image

import sage_closures as sc


@pytest.fixture
def pentagon(sage):
    return sage.posets.PentagonPoset()


@pytest.mark.filterwarnings("ignore:the labels come out")
def test_sages_plot_and_graphics_array_take_them(pentagon, tmp_path):
    plots, nuclei = (
        importlib.import_module("sage.plot.plot"),
        pentagon.closures(satisfying="nucleus"),
    )
    assert plots.plot(nuclei[0], title="c").picture == nuclei[0].plot(title="c").picture
    array = plots.graphics_array([c.plot() for c in nuclei])
    sizes = []
    for width in 7, 14:
        figure = array.matplotlib(figsize=(width, width / 2))
        figure.savefig(tmp_path / "a.png", dpi=30)
        assert [axes.texts[0].get_text() for axes in figure.axes] == ["0"] * 5
        sizes.append(figure.axes[0].texts[0].get_fontsize())
    assert sizes[1] == pytest.approx(2 * sizes[0])
    array.save(str(tmp_path / "b.png"))
    assert Image.open(tmp_path / "b.png").height > 120
    assert copy.copy(nuclei[0].plot()).picture == nuclei[0].plot().picture


def test_help_shows_the_true_arguments(sage):
    sage_getargspec = importlib.import_module("sage.misc.sageinspect").sage_getargspec
    for function in sc.ClosureOperator.plot, sc.Closures.estimate, sc.transfer_systems, sc.closures:
        parameters = inspect.signature(function).parameters.values()
        keywords = {one.name: one.default for one in parameters if one.kind is one.KEYWORD_ONLY}
        assert sage_getargspec(function).kwonlydefaults == keywords


def test_young_diagrams_are_as_wide_as_nodes(sage):
    figure = sage.posets.YoungsLattice(4).plot_isolated_suborders(labels=sage.latex, tex=True)
    assert figure.get_size_inches()[0] < 7
    words = sage.Poset({"ab": ["cd"]}).plot_isolated_suborders(labels=sage.latex, tex=True)
    assert {text.get_text() for text in words.axes[0].texts} == {"ab", "cd"}


def test_signs_stand_outside_the_typewriter_text(sage):
    c = sc.closure_operator(sage.DiGraph([("α", "aβ")]), ["aβ"])
    html = importlib.import_module("sage.misc.html").MathJax().eval(sage.latex(c), mode="plain")
    assert r"{\alpha}" in html
    assert "$" not in html
