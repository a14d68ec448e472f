"""Time limits, interrupts, memory, disk and progress. No test here times anything."""

import errno
import io
import os
import random
import resource
import signal
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pexpect
import pytest
from random_cores import machine
from support import ROOT, boolean_lattice, run, run_python

import catalogue
import sage_closures as sc
from catalogue import families
from sage_closures._contraction import arithmetic
from sage_closures._cores.engines import python_plan, python_sweep
from sage_closures._cores.machine import limits, scratch
from sage_closures._cores.planning.plan import Plan
from sage_closures._cores.rule.rule import Core
from sage_closures._cores.rule.weights import PLAIN
from sage_closures._cores.running import watch
from sage_closures._cores.running.cost import Cost
from sage_closures._support import progress as _progress
from sage_closures._support.deadline import check_time, time_limit

ENDLESS = boolean_lattice(8)


def still_works():
    return sc.count_closures(boolean_lattice(4)) == 2480


def test_timeout(kernel):
    with pytest.raises(TimeoutError, match=r"0\.3 s"):
        sc.count_closures(ENDLESS, timeout=0.3)
    assert still_works()


@pytest.mark.parametrize("algorithm", ["glueck", "bruteforce"])
def test_timeout_of_the_reference_algorithms(algorithm):
    with pytest.raises(TimeoutError):
        sc.count_closures(
            families.grid(6, 6)[0] if algorithm != "glueck" else ENDLESS, (), (), algorithm, 0.1
        )


def test_timeout_of_the_other_methods():
    for job in (
        sc.closures(ENDLESS, timeout=0.1).cardinality,
        sc.closures(ENDLESS, timeout=0.1).random_element,
        lambda: sc.count_closures_by_size(ENDLESS, timeout=0.1),
        lambda: sc.explain_closures(ENDLESS, timeout=0.1),
    ):
        with pytest.raises(TimeoutError):
            job()


def test_ctrl_c_stops_the_kernel():
    """The signal comes from another thread, which could not run if the kernel held the GIL."""
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sc.count_closures(ENDLESS, threads=2)
    assert still_works()


def test_a_count_goes_on_at_the_memory_limit(kernel):
    assert sc.count_closures(boolean_lattice(5), memory_limit=40_000) == 1385552


def test_a_hopeless_memory_limit_without_a_disk_is_a_clear_error(kernel, monkeypatch):
    monkeypatch.setattr(scratch, "_is_in_memory", lambda _: True)
    with pytest.raises(MemoryError, match="raise memory_limit"):
        sc.count_closures(boolean_lattice(4), memory_limit=8)
    assert still_works()


@pytest.mark.parametrize(("side", "limit"), [(6, 8), (14, "1M"), (13, "100K")])
def test_layers_go_to_disk_and_leave_nothing(side, limit, tmp_path):
    graph, expected = families.grid(side, side)
    assert sc.count_closures(graph, memory_limit=limit, scratch=tmp_path) == expected
    assert not list(tmp_path.iterdir())


def open_files(folder):
    return [file for file in Path("/proc/self/fd").iterdir() if str(folder) in str(file.resolve())]


def test_a_full_disk_says_what_was_needed_and_is_freed(tmp_path, monkeypatch):
    monkeypatch.setattr(scratch, "_SHARE_LEFT_FREE", 0)
    monkeypatch.setattr(scratch.shutil, "disk_usage", lambda _: SimpleNamespace(free=500_000))
    with pytest.raises(
        OSError, match=r"is full: the count needed [\d.]+ .iB .* forecast"
    ) as caught:
        sc.count_closures(families.grid(16, 16)[0], memory_limit="100K", scratch=tmp_path)
    assert caught.value.errno == errno.ENOSPC
    assert not open_files(tmp_path)


def test_a_write_that_the_system_refuses_ends_the_command_clearly(tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    flags = ["--memory-limit", "100K", "--scratch", tmp_path]
    order = ROOT / "catalogue/orders/grid18x18.txt"
    finished = run("sage-closures", "count", order, *flags, preexec_fn=limit_files)
    assert (finished.returncode, finished.stdout) == (3, "")
    assert f"the scratch folder {tmp_path} is full" in finished.stderr


def test_the_default_scratch_is_not_in_memory(monkeypatch, tmp_path):
    mounts = [("/", "ext4"), (str(tmp_path), "tmpfs")]
    mounts = [SimpleNamespace(mountpoint=place, fstype=kind) for place, kind in mounts]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: mounts)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert scratch.scratch_in(None).folder == "/var/tmp"
    with pytest.raises(ValueError, match="folder that exists"):
        sc.count_closures(boolean_lattice(2), scratch=tmp_path / "missing")


def test_needs_that_cannot_be_split_are_refused():
    with pytest.raises(MemoryError, match=r"planning a sweep of 9,000 elements"):
        sc.count_closures(families.grid(90, 100)[0], memory_limit=2**25)
    with pytest.raises(MemoryError, match="by size"):
        sc.count_closures_by_size(families.chain(20_000)[0], memory_limit=2**25)


LIMITED = """
import resource, psutil, sage_closures
from catalogue import load
from sage_closures._cores.machine.limits import spare_memory
graph = load("cubefaces4")
limit = psutil.Process().memory_info().{} + {} * 2**20
resource.setrlimit(resource.RLIMIT_{}, (limit, limit))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
@pytest.mark.parametrize(("usage", "kind"), [("vms", "AS"), ("data", "DATA")])
def test_the_default_limit_respects_the_address_space(usage, kind):
    code = LIMITED.format(usage, 100, kind) + "print(spare_memory() // 2**20)"
    assert 50 <= int(run_python(code, cwd=ROOT).stdout) <= 60
    code = (
        LIMITED.format(usage, 300, kind) + "print(sage_closures.count_closures(graph, threads=64))"
    )
    assert int(run_python(code, cwd=ROOT).stdout) == catalogue.known_counts()["cubefaces4"]


@pytest.mark.parametrize("threads", [16, 200])
def test_many_threads_do_not_defeat_the_disk(threads):
    options = {"threads": threads, "memory_limit": "2M", "algorithm": "sweep"}
    count = sc.count_closures(catalogue.load("cubefaces4"), **options)
    assert count == catalogue.known_counts()["cubefaces4"]


@pytest.mark.parametrize("function", ["count_closures", "estimate_closures"])
def test_python_may_exit_while_a_daemon_thread_counts(function):
    code = f"""
import threading, time, sage_closures
from catalogue.families import boolean_lattice
class SlowExit:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
threading.Thread(target=sage_closures.{function}, args=[boolean_lattice(8)], daemon=True).start()
time.sleep(0.5)
slow = SlowExit()
"""
    assert run_python(code, cwd=ROOT).stderr == ""


def fake_machine(root, membership, files):
    for path, text in {"proc/self/cgroup": f"9:pids:/\n{membership}\n", **files}.items():
        place = root / ("" if path.startswith("proc") else "sys/fs/cgroup") / path
        place.parent.mkdir(parents=True, exist_ok=True)
        place.write_text(text)
    return root


@pytest.mark.parametrize(
    ("membership", "folder", "files"),
    [
        ("0::/pod/job", "pod", ("memory.max", "memory.current", "")),
        ("0::/pod/job", "pod", ("memory.high", "memory.current", "")),
        (
            "4:memory:/hidden",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
        ),
        (
            "4:cpu,memory:/",
            "cpu,memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
        ),
    ],
)
def test_container_limits_are_found(membership, folder, files, tmp_path):
    limit, usage, prefix = files
    contents = {
        "pod/job/memory.max": "max\n",
        f"{folder}/{limit}": "1000\n",
        f"{folder}/{usage}": "700\n",
        f"{folder}/memory.stat": f"anon 1\n{prefix}inactive_file 50\n{prefix}active_file 150\n",
    }
    assert list(limits.container_headroom(fake_machine(tmp_path, membership, contents))) == [500]


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/pod/job", {"pod/cpu.max": "250000 100000\n", "pod/job/cpu.max": "max 100000\n"}, [3]),
        (
            "2:cpu,cpuacct:/",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50\n", "cpu,cpuacct/cpu.cfs_period_us": "100\n"},
            [1],
        ),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100\n"}, []),
    ],
)
def test_processor_quotas_are_found(membership, files, expected, tmp_path):
    assert list(limits.container_processors(fake_machine(tmp_path, membership, files))) == expected


def test_a_hard_search_for_symmetry_ends_with_its_budget():
    order = sc.adapt(sc.read(ROOT / "tests/readers/inputs/hall-plane.txt"))._source.order
    plan = Plan(Core(order.covers, [PLAIN] * len(order)), machine()).compiled
    assert plan.find_symmetry(1e5, float) == 1
    with time_limit(0.05), pytest.raises(TimeoutError):
        plan.find_symmetry(1e18, lambda _: check_time())


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "shown"),
    [
        (Terminal, None, True),
        (Terminal, False, False),
        (io.StringIO, None, False),
        (io.StringIO, True, True),
    ],
)
def test_who_sees_progress(stream, progress, shown, monkeypatch):
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    with pytest.raises(TimeoutError):
        sc.count_closures(ENDLESS, timeout=1.5 if shown else 0.4, progress=progress)
    assert ("planning" in sys.stderr.getvalue()) == shown


def test_no_progress_in_a_doctest(monkeypatch):
    import doctest

    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    source = ">>> count(order)\n26921522677\n"
    names = {"count": sc.count_closures, "order": catalogue.load("partitions5")}
    example = doctest.DocTestParser().get_doctest(source, names, "example", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 1)
    assert sys.stderr.getvalue() == ""


def test_the_command_shows_progress_on_a_real_terminal_and_stops_on_ctrl_c():
    order = ROOT / "catalogue/orders/partitions6.txt"
    child = pexpect.spawn(sys.executable, ["-m", "sage_closures", "count", str(order)], timeout=60)
    child.expect("planning: ")
    child.sendintr()
    assert b"Traceback" not in child.read()
    child.close()
    assert child.exitstatus == 130


def test_the_python_sweep_gives_up_hopeless_splitting(monkeypatch):
    monkeypatch.setattr(python_sweep, "compiled_kernel", lambda: None)
    monkeypatch.setattr(python_plan, "BRIEF_WORK", 0)
    monkeypatch.setattr(python_plan, "_BEARABLE_SLOWDOWN", 5)
    with pytest.raises(MemoryError, match=r"too many parts.*raise memory_limit"):
        sc.count_closures(families.grid(7, 20)[0], memory_limit=8_000, timeout=100)


def test_long_products_are_exact_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(arithmetic, "_LONGEST_AT_ONCE", 128)
    rng = random.Random(0)
    for _ in range(200):
        a, b = (
            rng.getrandbits(rng.choice([1, 70, 300, 2000])) << rng.choice([0, 900]) for _ in "ab"
        )
        assert arithmetic.times(a, b) == a * b
    with time_limit(0), pytest.raises(TimeoutError):
        arithmetic.times(3**999, 5**999)


@pytest.mark.parametrize(("gibibytes", "warnings"), [(75, 0), (400, 1)])
def test_a_forecast_warns_of_the_disk_only_beyond_its_error(
    gibibytes, warnings, monkeypatch, recwarn
):
    """The first is the highest forecast for ``pentagon-cubed``, which fits."""
    monkeypatch.setattr(watch, "_SECONDS_BEFORE_A_WARNING", -1)
    monkeypatch.setattr(watch, "_SECONDS_BETWEEN_LOOKS", -1)
    watching = watch.Watch(_progress.Progress(False, ""))
    watching.enter("counting", lambda: Cost(300, gibibytes << 30))
    watching.look(lambda: 38 << 30)
    assert sum("may outgrow the 38 GiB" in str(one.message) for one in recwarn) == warnings
