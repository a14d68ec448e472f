"""Whole files, each with its outcome in the ``expected.tsv`` of its folder."""

import bz2
import csv
import gzip
import lzma
import re

import pytest
from samples import INPUTS, MISREADS, notes_of
from support import ROOT, run

import sage_closures as sc

with (INPUTS / "expected.tsv").open() as table:
    INPUT_ROWS = list(csv.DictReader(table, delimiter="\t"))
RESAVED = {
    "as it is": lambda data: data,
    "UTF-16 with CRLF": lambda data: data.decode().replace("\n", "\r\n").encode("utf-16"),
    "a byte-order mark with CR": lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r"),
    "gzip": gzip.compress,
    "xz around bzip2": lambda data: lzma.compress(bz2.compress(data)),
}


@pytest.mark.filterwarnings("ignore:.*line 1. read")
@pytest.mark.parametrize("row", INPUT_ROWS, ids=lambda row: row["file"])
def test_files_as_people_have_them(row, read):
    data = (INPUTS / row["file"]).read_bytes()
    options = {"arrows": row["flags"].split()[1]} if row["flags"] else {}
    is_packed = row["file"].endswith((".gz", ".xz", ".bz2"))
    for save in [bytes] if is_packed else RESAVED.values():
        try:
            graph = read(save(data), guesses="size" in row["file"], **options)
        except sc.ReadError as error:
            assert "refused" in row["count"], error
            assert (
                row["count"].split("refused: ")[1].replace("--arrows", "arrows=")
                in str(error).partition("order")[2]
            )
        else:
            expected = re.findall(r"\d+", f"{row['count']} {row['elements']}")[:2]
            assert [str(sc.count_closures(graph)), str(len(graph))] == expected


LOOKALIKES = ROOT / "tests/readers/lookalikes"
with (LOOKALIKES / "expected.tsv").open() as table:
    LOOKALIKE_ROWS = list(csv.DictReader(table, delimiter="\t"))


@pytest.mark.parametrize("row", LOOKALIKE_ROWS, ids=lambda row: row["file"])
def test_files_that_look_like_edge_lists(row):
    flags = row["flags"].split()
    options = {flags[0][2:]: flags[1]} if flags else {}
    expected = list(map(int, row["counts"].split()))
    try:
        counts, notes = notes_of(LOOKALIKES / row["file"], **options)
    except sc.ReadError:
        assert row["must"] == "not silent"
    else:
        assert (counts, notes) == (expected, []) or (notes and row["must"] == "not silent")


with (MISREADS / "expected.tsv").open() as table:
    MISREAD_ROWS = list(csv.DictReader(table, delimiter="\t"))


@pytest.mark.parametrize("row", MISREAD_ROWS, ids=lambda row: f"{row['file']} {row['flags']}")
def test_the_stored_files(row):
    done = run("sage-closures", "count", row["file"], *row["flags"].split(), cwd=MISREADS)
    if row["must"] == "read":
        assert (done.stdout.strip(), done.stderr) == (row["counts"], "")
    else:
        assert done.returncode in (0, 2)
        assert done.stdout.strip() == row["counts"] or done.stderr.startswith("sage-closures: ")
