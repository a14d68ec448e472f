import importlib
import os
import shutil
import signal
import sys
import warnings

import pytest
from random_cores import EAGER

import sage_closures
from catalogue.tuning import tune
from sage_closures._cores.engines import python_sweep, sweep
from sage_closures._cores.planning import plan, planner


def pytest_configure():
    """Tests start Python hundreds of times, and each would compile Sage or networkx anew."""
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
        sys.dont_write_bytecode = False


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell has its background jobs ignore Ctrl-C, and some tests end in no other way."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=["compiled", "python"])
def kernel(request, monkeypatch):
    """Runs a test on each of the two sweeps."""
    if request.param == "python":
        monkeypatch.setattr(python_sweep, "compiled_kernel", lambda: None)
    else:
        assert sage_closures.kernel_name() == "compiled"
    return request.param


@pytest.fixture
def eager(monkeypatch):
    """What pays only on large cores is used on the smallest."""
    for module in (plan, planner, sweep):
        monkeypatch.setattr(module, "MODEST_WORK", 0)
    monkeypatch.setattr(plan, "_SYMMETRY_OPERATIONS_PER_WORK", 1e4)
    tune(**EAGER)
    yield
    tune()


@pytest.fixture(scope="session")
def sage():
    """The namespace of a real Sage. In CI its absence is a failure."""
    for name in ("passagemath_graphs", "sage.all"):
        try:
            namespace = importlib.import_module(name)
        except ImportError:
            continue
        sage_closures.install()
        return namespace
    return (pytest.fail if os.environ.get("CI") else pytest.skip)("Sage is not installed")


@pytest.fixture
def mace4():
    program = shutil.which(os.environ.get("MACE4") or "mace4")
    if program is None:
        pytest.skip("the Mace4 program was not found: put mace4 on PATH, or name it in MACE4")
    return program


@pytest.fixture
def read(tmp_path):
    """Reads the content from a file whose name gives nothing away; a guess is an error."""

    def reader(content, guesses=False, **options):
        path = tmp_path / "order"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings():
            if not guesses:
                warnings.simplefilter("error", UserWarning)
                # Small orders are often flat; test_plausibility is about that note.
                warnings.filterwarnings("ignore", ".*so it may be misread")
            return sage_closures.read(path, **options)

    return reader
