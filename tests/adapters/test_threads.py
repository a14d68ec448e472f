"""Threads and forked processes that share the package, or one family."""

import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from support import PENTAGON, boolean_lattice, digraph

import sage_closures as sc
from sage_closures._cores.machine.machine import Machine

PATIENCE = 60  # only a fault waits for so long


@contextmanager
def held_in_a_thread(call, monkeypatch):
    """The call stands still at its first poll, in the middle of a count."""
    has_begun, may_end, poll = threading.Event(), threading.Event(), Machine.poll

    def waiting_poll(machine, *arguments):
        if threading.current_thread() is thread:
            has_begun.set()
            may_end.wait()
        poll(machine, *arguments)

    monkeypatch.setattr(Machine, "poll", waiting_poll)
    thread = threading.Thread(target=call)
    thread.start()
    try:
        assert has_begun.wait(PATIENCE)
        yield
    finally:
        may_end.set()
        thread.join()


@pytest.mark.parametrize("method", ["cardinality", "random_element"])
def test_no_family_waits_for_another(method, monkeypatch):
    long, short = sc.closures(boolean_lattice(4)), sc.closures(digraph(PENTAGON))
    with ThreadPoolExecutor(1) as pool, held_in_a_thread(getattr(long, method), monkeypatch):
        assert pool.submit(getattr(short, method)).result(PATIENCE) is not None


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["cardinality", "random_element"])
def test_a_process_that_is_forked_during_a_count_can_use_the_same_family(method, monkeypatch):
    family, expected = sc.closures(boolean_lattice(4)), sc.closures(boolean_lattice(4)).sample(5, 1)

    def check():
        assert (family.cardinality(), family.sample(5, 1)) == (2480, expected)

    with held_in_a_thread(getattr(family, method), monkeypatch):
        child = multiprocessing.get_context("fork").Process(target=check, daemon=True)
        child.start()
        child.join(PATIENCE)
    assert child.exitcode == 0


def test_a_draw_that_waits_for_another_thread_keeps_its_timeout(monkeypatch):
    family = sc.closures(boolean_lattice(4))
    with held_in_a_thread(family.random_element, monkeypatch):
        vars(family._systems.options)["timeout"] = 0.01
        with pytest.raises(TimeoutError):
            family.random_element()


@pytest.mark.parametrize("options", [{}, {"algorithm": "search"}, {"up_to": "isomorphism"}])
def test_threads_that_share_a_family_get_the_draws_of_their_seeds(options):
    shared, alone = (sc.closures(boolean_lattice(4), **options) for _ in range(2))
    seeds = [seed for start in range(0, 4000, 100) for seed in range(start, start + 5)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            drawn = list(pool.map(shared.random_element, seeds))
    finally:
        sys.setswitchinterval(interval)
    assert drawn == list(map(alone.random_element, seeds))
