"""The package as a whole: its layers, its fallback and its manual."""

import ast
import doctest
import inspect
import io
import pickle
import re
import shlex

import networkx as nx
import pytest
from support import PENTAGON, ROOT, digraph, run, run_python

import mace4_bridge
import sage_closures as sc
from sage_closures._adapters.functions import PLAIN_FUNCTIONS
from sage_closures._cli import checking as bridge_cli
from sage_closures._cli import main as cli

MANUAL = [ROOT / "README.rst", *sorted((ROOT / "docs").glob("*.rst"))]


def test_without_a_kernel_there_is_one_warning_and_the_right_count():
    code = """
import sys, warnings
sys.modules["_sage_closures_kernel"] = None
warnings.simplefilter("always")
import sage_closures as sc
for _ in range(2):
    print(sc.count_closures(sc.read("catalogue/orders/boolean4.txt")), sc.kernel_name())
"""
    finished = run_python(code, cwd=ROOT)
    assert finished.stdout == "2480 python\n" * 2
    assert finished.stderr.count("cannot use its compiled kernel") == 1


def test_missing_extras_say_how_to_get_them():
    code = """
import sys
sys.modules.update(sage=None, matplotlib=None)
import networkx, sage_closures as sc
for job in (sc.install, sc.adapt(networkx.DiGraph()).plot_isolated_suborders):
    try:
        job()
    except ImportError as error:
        print(str(error).split()[-1])
"""
    assert run_python(code).stdout.split() == ['".[passagemath]"', '".[plot]"']


def imported_modules(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_the_bridge_uses_only_the_public_interface():
    assert not any(name.startswith("sage_closures.") for name in imported_modules("mace4_bridge"))
    for path in (ROOT / "mace4_bridge").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module == "sage_closures":
                assert {alias.name for alias in node.names} <= set(sc.__all__), path
            elif isinstance(node, ast.Attribute) and re.match("_(?!_|replace$)", node.attr):
                assert ast.unparse(node.value) == "self", (path, node.attr)


def test_only_its_command_uses_the_bridge():
    sources = (ROOT / "sage_closures").rglob("*.py")
    users = [p.name for p in sources if re.search("(from|import) mace4_bridge", p.read_text())]
    assert users == ["checking.py"]


def test_no_test_imports_the_benchmarks():
    # By the text, since some tests hand their code to another Python as a string.
    for folder in ("tests", "catalogue"):
        for path in (ROOT / folder).rglob("*.py"):
            assert not re.search(r"\b(from|import) benchmarks\b", path.read_text()), path


def test_the_package_needs_nothing_that_is_not_installed():
    for package in ("sage_closures", "mace4_bridge"):
        used = {name.split(".")[0] for name in imported_modules(package)}
        assert used.isdisjoint({"benchmarks", "catalogue"})


LEVELS = ["_support", "_orders", "_isolation", "_cores", "_contraction", "_questions", "_plot"]
LEVELS += ["_adapters", "_readers", "_cli", "__init__", "__main__"]
CORE_LEVELS = ["machine", "rule", "planning", "estimation", "engines", "running", "choice"]
NEEDS_DASK_AT_IMPORT = "dask_cluster"


@pytest.mark.parametrize("package", ["sage_closures", "mace4_bridge"])
def test_imports_run_downwards_and_none_hides_in_a_function(package):
    imports = nx.DiGraph()
    for path in (ROOT / package).rglob("*.py"):
        own, tree = path.relative_to(ROOT).with_suffix("").parts, ast.parse(path.read_text())
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                assert node in tree.body or node.module == NEEDS_DASK_AT_IMPORT, own
                base = (*own[: -node.level], *filter(None, (node.module or "").split(".")))
                imports.add_edges_from((own, (*base, alias.name)) for alias in node.names)
                imports.add_edge(own, base)
    assert imports.size() > 20
    assert nx.is_directed_acyclic_graph(imports)
    if package == "sage_closures":
        for user, used in imports.edges:
            if used[1:2] not in ((), ("__version__",)):
                assert LEVELS.index(user[1]) >= LEVELS.index(used[1]), (user, used)
            if user[1] == "_cores" and used[1:2] == ("_cores",):
                assert CORE_LEVELS.index(user[2]) >= CORE_LEVELS.index(used[2]), (user, used)


@pytest.mark.parametrize("package", [sc, mace4_bridge])
def test_all_that_is_public_is_in_the_reference_and_has_its_source(package):
    reference = (ROOT / "docs/reference.rst").read_text()
    public = {name for name in vars(package) if not name.startswith("_")}
    assert public == set(package.__all__)
    for name in public:
        assert re.search(rf"^\.\. auto\w+:: {name}$", reference, re.MULTILINE), name
        assert re.search(rf"(class|def) {name}\b", inspect.getsource(getattr(package, name)))


def test_each_method_has_an_example_for_sage_and_one_for_networkx():
    for function in PLAIN_FUNCTIONS:
        assert "sage: " in function.__doc__
        assert ">>> " in function.__doc__


@pytest.mark.parametrize("package", [sc, mace4_bridge])
def test_the_examples_in_docstrings(package, monkeypatch):
    monkeypatch.chdir(ROOT)
    runner, parser = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), doctest.DocTestParser()
    for name in package.__all__:
        runner.run(parser.get_doctest(getattr(package, name).__doc__, {}, name, None, 0))
    assert runner.tries
    assert not runner.failures


@pytest.mark.parametrize(
    "words",
    [
        *(
            ["sage-closures", *name.split()]
            for name in (
                "",
                "count",
                "suborders",
                "list",
                "sample",
                "explain",
                "plot",
                "estimate",
                "forecast",
                "transfer-systems",
            )
        ),
        *(
            ["mace4-closures", *name.split()]
            for name in ("", "input", "check", "all", "certificate")
        ),
    ],
    ids=" ".join,
)
def test_each_help_has_an_example(words, capsys):
    parser = {"sage-closures": cli, "mace4-closures": bridge_cli}[words[0]]._parser()
    with pytest.raises(SystemExit):
        parser.parse_args([*words[1:], "--help"])
    example = capsys.readouterr().out.split("example: ")[1].partition(">")[0].split()
    assert example[: len(words)] == words
    assert parser.parse_args(example[1:]).action


def test_new_pickles_name_only_what_is_promised():
    graph = digraph(PENTAGON)
    for stored in (
        sc.isolated_suborders(graph)[0],
        sc.explain_closures(graph),
        mace4_bridge.FoundOperator({0: 1}),
        mace4_bridge.Report({"a": 1}, {"b": "why"}),
        sc.ReadError("cause"),
        mace4_bridge.Mace4NotFoundError("cause"),
    ):
        pickler = pickle.Pickler(stream := io.BytesIO())
        pickler.dispatch_table = {}  # Dask, once imported, pickles all exceptions its own way
        pickler.dump(stored)
        data = stream.getvalue()
        assert (type(pickle.loads(data)), repr(pickle.loads(data))) == (type(stored), repr(stored))
        assert not re.search(rb"(sage_closures|mace4_bridge)\._", data)


@pytest.mark.parametrize(
    "path", [p for p in MANUAL if ">>> " in p.read_text()], ids=lambda p: p.name
)
def test_the_python_examples(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile(str(path), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


@pytest.mark.long
def test_the_shell_examples():
    manual = "".join(path.read_text() for path in MANUAL)
    examples = re.findall(
        r"^    \$ (sage-closures .*)\n((?:    [^$\n].*\n)+)", manual, re.MULTILINE
    )
    assert examples
    for command, shown in examples:
        printed = run(*shlex.split(command), cwd=ROOT).stdout
        assert printed.splitlines() == [line[4:] for line in shown.splitlines()]


def test_objects_stored_by_version_0_1_0_still_open():
    stored = pickle.loads((ROOT / "tests/stored/0.1.0.pickle").read_bytes())
    adapter, operator, family, suborders, suborder, explanation = stored
    assert adapter.count_closures() == explanation.count == 13
    assert [operator(x) for x in range(5)] == [2, 4, 2, 4, 4]
    assert family.cardinality() == 4
    assert list(suborders) == [suborder]
    assert suborder.elements == {2, 3}
