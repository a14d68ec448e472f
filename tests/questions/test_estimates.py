"""Estimates and forecasts. A seed and a precision make the same runs on any machine."""

import json
import math
import pickle
import random
import warnings
from types import SimpleNamespace

import pytest
from support import PENTAGON, ROOT, boolean_lattice, digraph, run

import catalogue
import sage_closures as sc
from catalogue import families, phases
from sage_closures._cores.estimation import rounds
from sage_closures._cores.estimation.evidence import RISK, Run, bracket, floor
from sage_closures._cores.running import watch
from sage_closures._cores.running.cost import Cost
from sage_closures._questions import forecast
from sage_closures._questions.estimate import _Estimated, _interval
from sage_closures._support import deadline

MOORE_FAMILIES_ON_7 = 14087648235707352472


def estimate(graph, precision=0.1, **options):
    options = {"seconds": None, "seed": 1, "threads": 2, "try_exact": False} | options
    return sc.estimate_closures(graph, precision=precision, **options)


def holds(found, count):
    return found.reliable and not found.exact and found.low <= count <= found.high


def test_what_fits_the_time_is_exact():
    found = sc.estimate_closures(boolean_lattice(6), seconds=200)
    assert (int(found), found.low, found.high, found.exact) == (*[75973751474] * 3, True)
    assert repr(sc.estimate_closures(digraph(PENTAGON), avoiding=[4])) == "0 (exact)"
    assert int(sc.estimate_closures(digraph())) == 1


@pytest.mark.long
def test_an_estimate_is_no_integer_and_repeats_with_its_seed():
    found = estimate(boolean_lattice(7), 0.05)
    assert holds(found, MOORE_FAMILIES_ON_7)
    assert found.high < 1.051 * found.value
    assert found == estimate(boolean_lattice(7), 0.05) == pickle.loads(pickle.dumps(found))
    with pytest.raises(ValueError, match="no exact count"):
        int(found)


@pytest.mark.long
def test_the_trap_of_the_grid():
    graph, count = families.grid(22, 22)
    assert holds(estimate(graph, 0.5), count)


def test_the_trap_of_two_kinds_of_system():
    """A mere 3% of the systems hold all atoms, but they are the easiest to find."""
    assert holds(
        estimate(catalogue.load("standard30"), 0.3), catalogue.known_counts()["standard30"]
    )


def test_constraints_and_nested_cores_past_the_range_of_floats():
    outer, inner = boolean_lattice(5), boolean_lattice(5)
    graph = digraph(
        [(("in", 31) if a == 3 else a, ("in", 0) if b == 3 else b) for a, b in outer.edges]
    )
    graph.add_edges_from((("in", a), ("in", b)) for a, b in inner.edges)
    graph.add_edges_from((-x - 1, -x) for x in range(2000))
    constraints = {"containing": [7], "avoiding": [("in", 5), 9]}
    assert holds(estimate(graph, **constraints), sc.count_closures(graph, **constraints))


def test_without_time_there_are_only_bounds():
    found = sc.estimate_closures(boolean_lattice(7), seconds=1e-9)
    assert not found.reliable
    assert found.low <= MOORE_FAMILIES_ON_7 <= found.high
    assert "no reliable error bar" in repr(found)


def below_an_avoided_top(points):
    """Only the empty choice and those with the bottom are left, and the clauses drop the first."""
    top, graph = 2**points - 1, boolean_lattice(points)
    graph.add_edge(top, "t")
    clauses = [sc.Clause([], range(top + 1)), sc.Clause([0], [top - 1])]
    return graph, [top], clauses + [sc.Clause([x], [0]) for x in range(1, top)]


@pytest.mark.parametrize("seconds", [1e-9, 0.001, 0.1])
def test_a_stand_in_less_the_empty_choice_is_no_exact_zero(seconds):
    graph, avoiding, clauses = below_an_avoided_top(6)
    found = sc.estimate_closures(graph, [], avoiding, seconds, seed=1, satisfying=clauses)
    assert found.low <= 13662202993 <= found.high
    assert not found.exact or found.value == 13662202993
    assert sc.count_closures(graph, [], avoiding, satisfying=clauses) == 13662202993


@pytest.mark.parametrize(
    ("value", "floor", "interval"), [(1, 0, None), (1, 1, (1, 3)), (3, 2, None), (4, 2, (2, 6))]
)
def test_the_ends_allow_for_the_subtraction_of_the_empty_choice(value, floor, interval):
    """The total is a thousand times the core's count less 1, as below an avoided top."""
    low, high = interval or (max(floor, 1), 10)
    found = _interval(1000 * (value - 1), 9000, [_Estimated(value, floor, interval)], 0)
    assert not found.exact
    assert found.low <= 1000 * (low - 1) <= 1000 * (high - 1) <= found.high


def test_the_clock_is_read_between_runs_that_are_too_short_to_poll(monkeypatch):
    extend, calls = rounds._Series.extend, []

    def extend_and_run_out_of_time(series, randomness):
        calls.append(extend(series, randomness))
        monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: 1e12))

    monkeypatch.setattr(rounds._Series, "extend", extend_and_run_out_of_time)
    assert not estimate(boolean_lattice(6), None, seconds=1000).reliable
    assert len(calls) == 1


def test_the_cube_beside_a_chain():
    case = phases.cube_and_chain()
    assert case.total == 2**100 * (MOORE_FAMILIES_ON_7 + 2**79 - 1) + (MOORE_FAMILIES_ON_7 - 1) * (
        2**79 - 1
    )
    assert holds(estimate(case.graph), case.total)


@pytest.mark.parametrize("kind", dict.fromkeys(phases.KINDS), ids=lambda kind: kind.__name__)
@pytest.mark.long
def test_orders_with_several_phases(kind):
    case = kind(random.Random(2))
    found = estimate(case.graph, 0.3, **case.constraints)
    width = found.high - found.low
    assert found.reliable
    assert found.low - width <= case.total <= found.high + width


def test_the_formula_for_parts_under_one_top():
    parts = [families.grid(2, 3), families.chain(4), (boolean_lattice(3), 61)]
    case = phases.under_one_top(parts, {(0, 1): 3, (0, 1, 2): 5, (1, 2): 1})
    assert case.total == sc.count_closures(case.graph)


@pytest.mark.long
def test_under_a_group():
    graph = boolean_lattice(7)
    swap = {x: x ^ 3 for x in graph if x % 4 in (1, 2)}
    for options in ({}, {"avoiding": [1], "containing": [12]}):
        count = sc.count_closures(graph, invariant_under=[swap], **options)
        assert holds(estimate(graph, invariant_under=[swap], **options), count)
    assert int(sc.estimate_closures(graph, invariant_under="isomorphism")) == 8
    nothing = {"containing": [1], "avoiding": [2], "invariant_under": [swap]}
    assert repr(estimate(graph, **nothing)) == "0 (exact)"


def test_floats():
    assert float(sc.Estimate(2480, 2471, 2489, exact=False)) == 2480.0
    with pytest.raises(OverflowError, match=r"use its \.value"):
        float(sc.Estimate(10**400, 10**399, 10**401, exact=False))


def test_a_small_count_is_not_widened_by_rounding():
    found = sc.estimate_closures(catalogue.load("boolean4"), try_exact=False)
    assert (f"{found}", f"{found:.2e}") == ("2480 ± 0 (95% interval)", "2.48e+3")


def test_too_little_memory_is_named():
    with pytest.warns(UserWarning, match="does not fit the memory_limit"):
        found = estimate(boolean_lattice(7), memory_limit="100K")
    assert not found.reliable
    assert found.low <= MOORE_FAMILIES_ON_7 <= found.high


def runs(value, spread):
    return [Run(10**4, value + spread * (-1) ** i) for i in range(20)]


def test_an_upper_end_needs_a_second_sequence():
    assert bracket([runs(10, 0.01), runs(10, 0.01)]).up < 0.01
    stretched = bracket([runs(10, 0.01), runs(10.1, 0.01)])
    assert stretched.value + stretched.up > 10.19
    for other in ([], runs(9, 0.01), runs(10, 2), runs(10, 0.01)[:5]):
        assert bracket([runs(10, 0.01), other]) is None
    an_early_find = [Run(1, 30), *runs(10, 0.01)]
    assert bracket([runs(10, 0.01), an_early_find]) is None


@pytest.mark.parametrize("chance", [1, 0.5, 0.05, 0.02, 0.001])
def test_the_floor_holds_for_any_unbiased_runs(chance):
    rng = random.Random(0)

    def run():
        return Run(1, -math.log(chance) if rng.random() < chance else -math.inf)

    floors = [floor([run() for _ in range(30)], RISK) for _ in range(300)]
    assert sum(found > 0 for found in floors) <= RISK * len(floors)
    assert chance < 1 or min(floors) > -0.2


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((14087648, 14040000, 14135000), "(1.409 ± 0.005)e7"),
        ((14087648, 13940000, 14235000), "(1.409 ± 0.015)e7"),
        ((2480, 2471, 2489), "2480 ± 9"),
        ((5 * 10**5000, 2 * 10**5000 + 1, 10**5001 - 1), "between 2.0e5000 and 1.0e5001"),
    ],
    ids=range(4),
)
def test_only_the_known_digits_are_printed(numbers, text):
    assert repr(sc.Estimate(*numbers, exact=False)) == f"{text} (95% interval)"


@pytest.mark.parametrize(
    "options", [{"seconds": 0}, {"seconds": "3"}, {"seconds": None}, {"precision": -1}]
)
def test_bad_goals(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sc.estimate_closures(digraph(PENTAGON), **options)


def test_a_forecast_names_the_core_that_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(forecast, "_SECONDS", 1)
    graph = boolean_lattice(8)
    graph.add_edge("below", 0)
    found = sc.forecast_closures(graph)
    assert found.seconds > 3600
    assert not found.reliable
    assert repr(found).startswith(("out of reach\n", "at least "))
    assert (found.count, found.cores[0][:3]) == (None, (256, 0, 255))
    assert pickle.loads(pickle.dumps(found)) == found
    assert sc.forecast_closures(boolean_lattice(4)).count == 2480


@pytest.mark.long
@pytest.mark.parametrize("by_size", [False, True])
@pytest.mark.parametrize("group", ["up_to", "invariant_under"])
def test_a_forecast_under_a_group_and_by_size(group, by_size, monkeypatch):
    swap = [lambda x: x & ~3 | x >> 1 & 1 | x << 1 & 2]
    for maps in (swap, "isomorphism"):
        found = sc.forecast_closures(boolean_lattice(4), by_size=by_size, **{group: maps})
        assert found.reliable
        assert found.count == sc.count_closures(boolean_lattice(4), **{group: maps})
    monkeypatch.setattr(forecast, "_SECONDS", 0.5)
    found = sc.forecast_closures(boolean_lattice(8), by_size=by_size, **{group: swap})
    assert (found.count, found.reliable) == (None, False)


@pytest.mark.parametrize(
    ("cost", "text"),
    [
        (Cost(100, 0, 0.1), "about 100 s"),
        (Cost(100, 0, 0.001), "at least 20 s"),
        (Cost(1e5, 0, 0, untimed=1e5), "at least 20 s"),
        (Cost(1e6, 0, 0.001), "out of reach"),
        (Cost(1e6, 0, 0.5), "about 12 days"),
    ],
)
def test_a_cost_says_only_what_is_known(cost, text):
    assert cost.time_text() == text


def test_a_forecast_by_size_keeps_its_time_without_a_hard_core(monkeypatch):
    monkeypatch.setattr(forecast, "_SECONDS", 0.2)
    found = sc.forecast_closures(families.chain(5000)[0], by_size=True, timeout=60)
    assert (found.count, found.reliable) == (None, False)


def test_an_avoided_top_needs_no_core_to_be_counted():
    assert sc.count_closures(boolean_lattice(8), avoiding=[255], timeout=60) == 0
    assert sc.forecast_closures(boolean_lattice(8), avoiding=[255]).count == 0


def test_estimates_and_forecasts_of_the_first_format_still_open():
    estimate, ended, vast = pickle.loads((ROOT / "tests/stored/forecasts-1.pickle").read_bytes())
    assert (int(estimate), ended.count, ended.reliable) == (2480, 2480, True)
    assert (vast.seconds, vast.bytes, vast.cores[0].elements) == (6e5, 3 << 40, 256)
    assert repr(vast).startswith("out of reach")


@pytest.mark.long
def test_a_long_wait_is_announced_once_and_the_timeout_says_how_far_it_got(monkeypatch):
    monkeypatch.setattr(watch, "_SECONDS_BEFORE_A_WARNING", 0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with pytest.raises(
            TimeoutError,
            match=r"core of 256 elements.* (would have needed at least|is out of reach)",
        ):
            sc.count_closures(boolean_lattice(8), timeout=2)
    (warning,) = caught
    assert "estimate_closures" in str(warning.message)
    assert warning.filename == __file__


@pytest.mark.long
def test_an_explanation_marks_what_is_out_of_reach():
    graph = boolean_lattice(8)
    graph.add_edges_from([("a", 0), ("a", "b"), ("b", "c"), (255, "c")])
    found = sc.explain_closures(graph, timeout=10)
    assert found.count is None
    assert found.text.startswith("? closure operators on 259 elements")
    assert "256 elements from 0 to 255, OUT OF REACH" in found.text
    assert not any(len(word) > 3 and word.isdigit() for word in found.text.split())


@pytest.mark.long
def test_the_commands():
    order = ROOT / "examples/divisors60.csv"
    assert run("sage-closures", "estimate", order).stdout == "449 (exact)\n"
    flags = "--no-try-exact", "--precision", "0.05", "--seconds", "200", "--seed", "1", "--json"
    record = json.loads(run("sage-closures", "estimate", order, *flags, "--threads", "2").stdout)
    assert record["low"] <= 449 <= record["high"]
    assert not record["exact"]
    wide = ROOT / "catalogue/orders/young8-dual.txt"
    for flags in (["--interior"], ["--invariant-under", "isomorphism"]):
        count = run("sage-closures", "count", wide, *flags).stdout.strip()
        assert run("sage-closures", "estimate", wide, *flags).stdout == f"{count} (exact)\n"
    assert json.loads(run("sage-closures", "forecast", order, "--json").stdout)["count"] == 449
    flags = "--interior", "--up-to", "isomorphism"
    record = json.loads(
        run("sage-closures", "forecast", wide, *flags, "--by-size", "--json").stdout
    )
    assert record["count"] == int(run("sage-closures", "count", wide, *flags).stdout)
    assert record["reliable"]
