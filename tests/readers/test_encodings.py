"""From bytes to text."""

import pytest
from samples import notes_of
from support import run


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_encodings(encoding, read):
    graph = read('lower;upper\r\n"São Paulo";Zürich\r\nZürich;"a;""b"""\r\n'.encode(encoding))
    assert list(graph) == ["São Paulo", "Zürich", 'a;"b"']
    assert len(read("&BP?\r\n".encode(encoding)).edges) == 2


def test_code_pages(read):
    with pytest.warns(UserWarning, match="line 1: not UTF-8, so read as Windows-1252"):
        assert list(read("é,è\nè,€\n".encode("cp1252"), guesses=True)) == ["é", "è", "€"]
    assert list(read("ż,ł\n".encode("cp1250"), encoding="cp1250")) == ["ż", "ł"]


def test_a_command_names_its_own_flags(tmp_path):
    path = tmp_path / "order"
    path.write_bytes("é a\na b\n".encode("cp1252"))
    assert "; encoding=... names" in notes_of(path)[1][0]
    assert "; --encoding names" in run("sage-closures", "count", path).stderr
    assert "; --text-encoding names" in run("mace4-closures", "input", path).stderr
    refused = run("sage-closures", "count", "-", input="x,y\n1,2\n")
    assert "--header to skip it, or --no-header" in refused.stderr
