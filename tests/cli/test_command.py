"""The installed ``sage-closures`` command."""

import json
import subprocess
import sys
from decimal import Decimal

import pytest
from support import ROOT, SCRIPTS, run

from catalogue.nauty import genposetg

PENTAGON = ROOT / "examples/pentagon.txt"
ORDERS = ROOT / "catalogue/orders"


def output(*arguments, **options):
    finished = run("sage-closures", *arguments, **options)
    assert (finished.returncode, finished.stderr) == (0, "")
    return finished.stdout


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([PENTAGON], "13"),
        ([PENTAGON, "--containing", "a", "b"], "2"),
        (["--containing", "a,b", "--avoiding", "c", PENTAGON], "1"),
        ([PENTAGON, "--algorithm", "glueck", "--timeout", "100"], "13"),
        ([PENTAGON, "--values", "0=b", "a=1"], "2"),
        ([PENTAGON, "--values", "a=0", "--interior"], "8"),
        (["--values", "a=b", PENTAGON], "0"),
        ([PENTAGON, "--size", "2"], "4"),
        ([PENTAGON, "--size", "0"], "0"),
        ([PENTAGON, "--size", "2..3", "--by-size"], "0 0 4 4 0 0"),
        ([PENTAGON, "--size", "4.."], "4"),
        ([PENTAGON, "--json"], '{"count": 13, "elements": 5}'),
        ([ORDERS / "boolean5.txt", "--memory-limit", "64K", "--threads", "2"], "1385552"),
    ],
)
def test_count(arguments, expected):
    assert output("count", *arguments) == expected + "\n"


def test_standard_input_and_dual():
    assert output("count", "-", "--format", "edgelist", input="a b\na c\n") == "1\n"
    assert output("count", "-", "--dual", input="a b\nb c\nb d\n") == "8\n"
    assert output("count", "-", "--containing", "0", input="&BP?\n&BH?\n") == "2\n2\n"


def test_restrictions_hold_for_each_order_of_a_stream():
    assert output("count", "-", "--size", "0", input="&BP?\n&BP?\n") == "0\n0\n"
    assert output("count", "-", "--values", "0=2", input="&BP?\n&BP?\n") == "1\n1\n"


def test_values_whose_names_hold_an_equals_sign():
    order = "x=1 y\nx 1=y\ny top\n1=y top\n"
    assert run("sage-closures", "count", "-", "--values", "x=1=top", input=order).stdout == "4\n"
    for word, cause in ("x=1=y", "cannot be read as just one"), ("y", "is none"):
        refused = run("sage-closures", "count", "-", "--values", word, input=order)
        assert (refused.returncode, cause in refused.stderr) == (2, True)


def test_witnesses():
    assert output("smallest", PENTAGON, "--containing", "a", "c") == "{0, a, c, 1}\n"
    assert output("largest", PENTAGON, "--avoiding", "0") == "{b, c, 1}\n"
    assert output("largest", PENTAGON, "--avoiding", "1", "--interior") == "{0, b, c}\n"
    refused = run("sage-closures", "smallest", PENTAGON, "--avoiding", "1")
    assert (refused.returncode, "no closure operator meets" in refused.stderr) == (2, True)


@pytest.mark.long
def test_marginals(tmp_path):
    lines = output("marginals", PENTAGON, "-o", tmp_path / "shaded.svg").splitlines()
    assert {"0 8 0.615385", "a 5 0.384615", "1 13 1"} < set(lines)
    assert (tmp_path / "shaded.svg").stat().st_size
    first, *_ = output("marginals", PENTAGON, "--interior", "--size", "2", "--json").splitlines()
    assert json.loads(first) == {"element": "0", "count": 4, "total": 4, "probability": 1}


def test_any_number_of_digits():
    chain = "".join(f"{x} {x + 1}\n" for x in range(20_000))
    assert Decimal(output("count", "-", input=chain)) == Decimal(2**20_000)


@pytest.mark.long
def test_a_stream_from_nauty(sage):
    posets = subprocess.run([genposetg(), "7", "o", "q"], capture_output=True, text=True).stdout
    counts = output("count", "-", input=posets)
    assert (len(counts.split()), sum(map(int, counts.split()))) == (2045, 28924)
    assert counts == output("count", "-", "--algorithm", "bruteforce", input=posets)


def started(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([SCRIPTS / "sage-closures", *arguments], text=True, bufsize=1, **pipes)


def test_a_stream_is_answered_line_by_line():
    with started("count", "-") as process:
        for line, count in (("&BP?", "4"), ("&B??", "1"), ("&AO", "2")):
            print(line, file=process.stdin)
            assert process.stdout.readline().strip() == count
        print("&AW", file=process.stdin)
        assert "standard input, line 4: the relation has a cycle" in process.communicate()[1]


def test_a_closed_pipe_is_silent():
    with started("list", ORDERS / "boolean7.txt") as process:
        assert process.stdout.readline().startswith("{")
        process.stdout.close()
        assert process.stderr.read() == ""


@pytest.mark.parametrize(
    ("arguments", "text", "status", "message"),
    [
        (["count", "nowhere.txt"], "", 2, "nowhere.txt: No such file"),
        (["count", ROOT], "", 2, "Is a directory"),
        (["count"], "", 2, "a FILE is needed"),
        (["count", "-"], "a b\nb a\n", 2, "standard input, line 2: the relation has a cycle"),
        (["count", "-", "--avoiding", "z"], "a b\n", 2, "standard input: 'z' in avoiding"),
        (["count", "-", "--memory-limit", "lots"], "a b\n", 2, "'lots' is not a size"),
        (["count", "-", "--threads", "0"], "a b\n", 2, "threads must be"),
        (["suborders", "-"], "&BP?\n&BP?\n", 2, "line 2: there is more than one order"),
        (["sample", "-", "--avoiding", "b"], "a b\n", 2, "no closure operator meets"),
        (["plot", "-", "-o", "order.doc"], "a b\n", 2, "end it in .png"),
        (["count", ORDERS / "boolean7.txt", "--timeout", "0.2"], "", 3, "boolean7.txt: no result"),
    ],
)
def test_errors_are_short(arguments, text, status, message):
    finished = run("sage-closures", *arguments, input=text)
    assert (finished.returncode, finished.stdout) == (status, "")
    assert message in finished.stderr
    assert len(finished.stderr.splitlines()) <= 2


def test_a_guess_goes_to_standard_error():
    finished = run("sage-closures", "count", "-", input="x,y\na,b\n")
    assert finished.stdout == "4\n"
    assert finished.stderr.startswith("sage-closures: standard input, line 1: read the row")


def test_suborders():
    assert output("suborders", PENTAGON) == "[b, c] = {b, c}, bottleneck 1\n"
    assert output("suborders", PENTAGON, "--kind", "summit") == ""
    whole = json.loads(output("suborders", PENTAGON, "--no-useful", "--maximal", "--json"))
    assert (whole["bottom"], whole["is_summit"], len(whole["elements"])) == ("0", True, 5)


def test_list_and_sample():
    systems = output("list", PENTAGON).splitlines()
    assert len(set(systems)) == 13
    assert output("list", PENTAGON, "--limit", "1", "--json") == '{"fixed_points": ["1"]}\n'
    assert output("list", "-", "--limit", "1", input='z,a\na,"b, c"\n') == '{"b, c"}\n'
    draws = output("sample", PENTAGON, "-n", "200", "--seed", "1")
    assert set(draws.splitlines()) == set(systems)
    assert draws == output("sample", PENTAGON, "-n", "200", "--seed", "1")


def test_explain_and_plot(tmp_path):
    assert output("explain", PENTAGON).startswith("13 closure operators on 5 elements\n└─")
    assert json.loads(output("explain", PENTAGON, "--json"))["count"] == 13
    finished = run(
        "sage-closures", "plot", PENTAGON, "-o", tmp_path / "p.png", "--closure", "b", "1"
    )
    assert finished.returncode == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_it_starts_without_heavy_imports():
    finished = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sage_closures", "count", PENTAGON],
        capture_output=True,
        text=True,
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in finished.stderr.splitlines()}
    assert finished.stdout == "13\n"
    assert "argparse" in imported
    assert not imported & {"sage", "networkx", "matplotlib", "igraph", "numpy", "mace4_bridge"}


def test_the_timeout_covers_reading():
    with started("count", "-", "--timeout", "0.2") as process:
        print("a b", file=process.stdin)
        assert process.wait(timeout=100) == 3
        assert "standard input: no result within the timeout of 0.2 s" in process.stderr.read()


def test_waiting_for_a_later_order_is_no_timeout():
    with started("count", "-", "--timeout", "1") as process:
        print("&BP?", file=process.stdin)
        assert process.stdout.readline() == "4\n"
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(timeout=1.5)
        assert process.communicate("&AO\n") == ("2\n", "")


def test_list_and_sample_interior_operators():
    listed = output("list", PENTAGON, "--interior", "--containing", "b").splitlines()
    assert listed[0] == "{0, b}"
    assert len(listed) == int(output("count", PENTAGON, "--interior", "--containing", "b"))
    drawn = output("sample", PENTAGON, "--interior", "--containing", "b", "-n", "99", "--seed", "1")
    assert set(drawn.splitlines()) == set(listed)
