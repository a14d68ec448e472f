"""The folders of the kernel, and what each may include."""

import re

import networkx as nx
from support import ROOT

KERNEL = ROOT / "kernel"
SOURCES = {
    path.relative_to(KERNEL).as_posix(): path.read_text() for path in KERNEL.rglob("*.[ch]pp")
}
# From the bottom up. Folders of one level do not know each other.
LEVELS = [
    {"support"},
    {"rule", "storage"},
    {"symmetry", "listing"},
    {"planning", "components"},
    {"engines", "estimation"},
    {"grading", "numbering"},
    {"binding"},
]
LEVEL_OF = {folder: level for level, folders in enumerate(LEVELS) for folder in folders}


def folder_of(name):
    return name.split("/")[0]


def includes():
    for name, text in SOURCES.items():
        for included in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', text, re.MULTILINE):
            yield name, included


def test_each_folder_has_a_level():
    assert {path.name for path in KERNEL.iterdir()} == set(LEVEL_OF)


def test_includes_run_downwards():
    own = [(user, used) for user, used in includes() if used.endswith("pp")]
    assert len(own) > 100
    for user, used in own:
        assert used in SOURCES, f"{user} must name {used} from the root of the kernel"
        upper, lower = folder_of(user), folder_of(used)
        assert upper == lower or LEVEL_OF[upper] > LEVEL_OF[lower], (user, used)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(own))


def test_only_the_binding_knows_python():
    users = {folder_of(user) for user, used in includes() if re.match("nanobind/|Python", used)}
    assert users == {"binding"}
