"""What the commands say beside their results."""

import os
import pty
import subprocess

import pytest
from support import SCRIPTS, run

PENTAGON = "0 1\n1 4\n0 2\n2 3\n3 4\n"


@pytest.mark.parametrize(
    ("words", "text", "line"),
    [
        (
            "sage-closures count",
            PENTAGON,
            "an edge list, with 5 elements and 5 covers; the top is 4; a lattice",
        ),
        (
            "sage-closures list",
            "&B?o\n",
            "digraph6, with 3 elements and 2 covers; 2 maximal elements; not a lattice",
        ),
        (
            "mace4-closures input",
            "{{}, {1}, {1, 2}}",
            "a family of sets, with 3 elements and 2 covers; the top is {1, 2}; a lattice",
        ),
    ],
)
def test_a_terminal_is_told_what_was_read(words, text, line):
    command, action = words.split()
    ours, theirs = pty.openpty()
    subprocess.run([SCRIPTS / command, action, "-"], input=text.encode(), stderr=theirs, check=True)
    os.close(theirs)
    said = os.read(ours, 1000).decode()
    os.close(ours)
    assert said.partition(": ")[2] == f"read as {line}\r\n"


def test_a_list_that_is_cut_short_says_so():
    chain = " < ".join(map(str, range(60)))
    done = run("sage-closures", "list", "-", "--timeout", "0.5", input=chain)
    assert done.returncode == 3
    assert "the list is incomplete: no result within the timeout" in done.stderr
    flags = "--timeout", "100", "--memory-limit", "100M"
    done = run("sage-closures", "list", "-", *flags, input="a < b < c")
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 4)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("count - --size 3 --size 4", "only once"),
        ("count - --size 5..3", "smaller end first"),
        ("marginals - -o m.xyz", "cannot tell the format"),
    ],
)
def test_a_likely_slip_is_refused_before_any_work(words, cause):
    done = run("sage-closures", *words.split(), input="a b")
    assert (done.returncode, done.stdout, cause in done.stderr) == (2, "", True)
