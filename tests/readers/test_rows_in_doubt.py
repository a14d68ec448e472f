"""A row may hold more than a pair. It is not misread in silence, and no advice misreads it."""

import warnings

import pytest

import sage_closures as sc

CHAIN = "a -> b\nb -> c\nc -> d\n"


@pytest.fixture
def count(tmp_path):
    """A note is raised as an error."""

    def call(text, **options):
        (tmp_path / "order").write_text(text)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return sc.count_closures(sc.read(tmp_path / "order", **options), timeout=10)

    return call


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{CHAIN}d -> {end}\n"
            for end in ("e f", "e\tf", "e|f", "e | f", "e&f", "e and f", "{e, f}", "e->f")
        ),
        f"x y -> a\n{CHAIN}",
        "a < b and b < c\nc < d\n",
        "1 < 2\n2 < 3\n3 < 4 5\n",
        "thing > being\nbeing > animal\nanimal > cat dog\n",
        "a,b\nb,c\nc,d e\n",
    ],
)
def test_a_label_that_may_be_several_gets_a_note(count, text):
    with pytest.raises(UserWarning, match="as one element; if it is several"):
        count(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (f"{CHAIN}d -> e\nd -> f\n", {}, 8),
        (f'{CHAIN}d -> "e f"\n', {}, 16),
        (f"{CHAIN}d -> e f\n", {"format": "edgelist"}, 16),
        (f"{CHAIN}d -> the top\n", {}, 16),
        ("0 < x\n0 < y\nx < x v y\ny < x v y\n", {}, 7),
        ("level 1 < level 2\nlevel 2 < level 3\n", {}, 4),
        ("New York,America\nAmerica,World\n", {}, 4),
    ],
)
def test_a_label_that_is_one_gets_none(count, text, options, expected):
    assert count(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a 5 b\n", 2),
        ("a 1 b\nb 2 c\nc 3 d\n", 8),
        ("a r b\nb s c\nc r d\n", 8),
        ("1 10 2\n2 20 3\n3 30 4\n", 8),
        ("1 0.5 2\n2 0.25 3\n3 0.5 4\n", 8),
        ("0 25 4\n1 61 4\n2 39 4\n3 74 4\n", 16),
    ],
)
def test_a_weight_in_the_middle_is_settled_by_a_header_and_no_flag(count, text, expected):
    with pytest.raises(sc.ReadError, match="put a header above") as error:
        count(text)
    assert "third_column" not in str(error.value).rpartition(": ")[2]
    assert count(f"lower weight upper\n{text}", format="edgelist") == expected


@pytest.mark.parametrize(
    ("text", "fits", "misfits", "expected"),
    [
        ("a b 5\nb c 7\nc d 9\n", "weight", "element", 8),
        ("0 a b\na 1\nb 1\n", "element", "weight", 7),
    ],
)
def test_only_the_flag_that_fits_is_advised(count, text, fits, misfits, expected):
    with pytest.raises(sc.ReadError, match=f'third_column="{fits}"') as error:
        count(text)
    assert f'third_column="{misfits}"' not in str(error.value)
    assert count(text, third_column=fits) == expected
