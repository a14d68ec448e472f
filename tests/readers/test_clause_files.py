"""Files with one clause a line."""

import pytest
from support import run

import sage_closures as sc
from sage_closures._readers.clause_files import read_clauses


def clauses_in(path, elements):
    return [("".join(c.if_all), "".join(c.then_any)) for c in read_clauses(path, elements)]


@pytest.mark.parametrize(
    ("text", "elements", "clauses"),
    [
        ("a b -> c", "abcd", [("ab", "c")]),
        ("a & b -> c | d", "abcd", [("ab", "cd")]),
        ("a&b->c|d", "abcd", [("ab", "cd")]),
        ("a -> b & c", "abcd", [("a", "b"), ("a", "c")]),
        ("a | b -> c & d", "abcd", [("a", "c"), ("a", "d"), ("b", "c"), ("b", "d")]),
        ("-> a & b\nc & d ->", "abcd", [("", "a"), ("", "b"), ("cd", "")]),
        ("a -> b&c", ["a", "b", "c", "b&c"], [("a", "b&c")]),
        ("1|2 -> 12 | 2|1", ["1|2", "12", "2|1"], [("1|2", "122|1")]),
        ("a & -> |", "a&|", [("a&", "|")]),
        ('a -> "b & c"', ["a", "b", "c", "b & c"], [("a", "b & c")]),
        ('a -> "b" & "c"', ["a", "b", "c", "b & c"], [("a", "b"), ("a", "c")]),
    ],
)
def test_and_and_or(text, elements, clauses, heard):
    assert heard(clauses_in, text, elements) == (clauses, "")


@pytest.mark.parametrize("right", ["b c", "b, c"])
def test_a_bare_or_is_noted_once(right, heard):
    clauses, notes = heard(clauses_in, f"a -> b\na -> {right}\nd -> {right}", "abcd")
    assert clauses == [("a", "b"), ("a", "bc"), ("d", "bc")]
    assert "line 2: several elements" in notes
    assert "\n" not in notes


@pytest.mark.parametrize(
    "text", ["a -> b & c | d", "a -> b c & d", "a -> b &", "a -> |", "a -> c & d"]
)
def test_unclear_clauses(text, heard):
    with pytest.raises(sc.ReadError, match=r"line 1: .*(between all|one element or several)"):
        heard(clauses_in, text, [*"abcd", "c & d"])


@pytest.mark.long
@pytest.mark.parametrize("words", [("sage-closures", "count"), ("mace4-closures", "check")])
def test_the_help_explains_clauses(words):
    said = " ".join(run(*words, "--help").stdout.split())
    assert "'a -> b c' also means b OR c; for b AND c write 'a -> b & c'" in said
