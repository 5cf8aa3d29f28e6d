import numpy as np
import pytest

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.model.mode import Mode
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.executors.workers import Running
from dvbcore.studies.findings import sweep_finding
from dvbcore.studies.sweep import run as sweep_module
from dvbcore.studies.sweep.levels import band_levels, budget_levels
from dvbcore.studies.sweep.mode_levels import fastest_mode, system_levels
from dvbcore.studies.sweep.result import SweepRequest
from dvbcore.studies.sweep.run import open_sweep, run_sweep
from tests.builders import best_by_enumeration, random_instance
from tests.studies.cases import StopAfter, network, sweep_request

HERE = Running(cores=1)


@pytest.fixture
def solves(monkeypatch):
    """The bands and the start of each level that is solved in this process."""
    calls, solve = [], sweep_module.solve

    def recording(instance, options, **more):
        if "start" in more:
            calls.append((instance.uncertainty, more["start"]))
        return solve(instance, options, **more)

    monkeypatch.setattr(sweep_module, "solve", recording)
    return calls


def test_each_level_reaches_the_optimum_of_a_tiny_network():
    instance = random_instance(5, 4, 40)
    sweep = run_sweep(instance, sweep_request(iterations=40), HERE)
    best = [best_by_enumeration(level.applied(instance)) for level in sweep.levels]
    assert best[0] > best[-1]
    assert sweep.table["coverage_percent"].tolist() == pytest.approx(best)


def test_more_protection_never_shows_more_coverage_even_when_a_search_does_badly(monkeypatch):
    solve = sweep_module.solve

    def hopeless_without_fading(instance, options, **more):
        if instance.uncertainty.is_nominal:
            options = options.replace(limits=Limits(keep_off=instance.station_ids[1:]))
        return solve(instance, options, **more)

    monkeypatch.setattr(sweep_module, "solve", hopeless_without_fading)
    sweep = run_sweep(network(), sweep_request(), HERE)
    assert sweep.results[0].coverage_percent < sweep.results[1].coverage_percent
    assert sweep.table["coverage_percent"].is_monotonic_decreasing
    assert sweep.table["plan_from"][0] != "Γ = 0"
    assert sweep.result(0).coverage_percent == sweep.table["coverage_percent"][0]


def test_the_cross_table_is_the_exact_test_and_peaks_on_its_diagonal():
    instance = network()
    request = SweepRequest(
        levels=budget_levels([1, 3], [20, 60], "percent"), options=SolveOptions(iterations=4)
    )
    sweep = run_sweep(instance, request, HERE)
    expected = [
        [evaluate(instance, sweep.plan(k), uncertainty=x.uncertainty).percent for x in sweep.levels]
        for k in range(4)
    ]
    assert sweep.cross_table.to_numpy().tolist() == expected
    assert np.diag(expected).tolist() == np.max(expected, axis=0).tolist()
    assert request.varied == ["gamma", "deviation"]


def test_later_levels_start_from_the_best_plan_so_far(solves):
    instance = network()
    sweep = run_sweep(instance, sweep_request(), HERE)
    bands, start = solves[2]
    earlier = [evaluate(instance, sweep.results[k].plan, uncertainty=bands).percent for k in (0, 1)]
    assert evaluate(instance, start, uncertainty=bands).percent == max(earlier)


def test_a_cancelled_sweep_resumes_without_repeating_a_run(tmp_path, solves):
    instance, request, stop = network(), sweep_request(), StopAfter(2)
    part = run_sweep(
        instance, request, Running(tmp_path, cores=1, cancelled=stop.cancelled), stop.watch
    )
    assert (part.complete, stop.seen) == (False, [0, 1, 2])
    whole = run_sweep(instance, request, Running(tmp_path, cores=1))
    assert [bands.bands[0].max for bands, _ in solves] == [0, 1, 2, 4]
    assert whole.cross_table.equals(run_sweep(instance, request, HERE).cross_table)
    assert open_sweep(instance, tmp_path).table.equals(whole.table)


def test_limits_hold_at_every_level():
    instance = network()
    limits = Limits(locked_kw={"S2": 0.3}, keep_off=("S1",), max_total_erp_kw=4)
    sweep = run_sweep(instance, sweep_request(limits=limits), HERE)
    for plan in map(sweep.plan, range(4)):
        assert plan.erp_kw[:2].tolist() == [0, 0.3]
        assert plan.total_erp_kw <= 4
    with pytest.raises(InputError, match="S99"):
        run_sweep(instance, sweep_request(limits=Limits(keep_on=("S99",))), HERE)


def test_a_level_that_cannot_cover_a_required_place_loses_only_itself():
    instance = network()
    place = instance.testpoint_ids[evaluate(instance).covered.argmax()]
    levels = band_levels({"mild": instance.uncertainty, "all lost": Uncertainty.box(100)})
    options = SolveOptions(iterations=4, limits=Limits(must_cover=(place,)))
    sweep = run_sweep(instance, SweepRequest(levels=levels, options=options), HERE)
    assert sweep.table["level"].tolist() == ["mild"]
    assert sweep.problems[0].startswith("all lost: ")
    assert place in sweep.problems[0]


def test_threshold_and_guard_trade_bit_rate_against_coverage():
    instance = network()
    levels = system_levels(instance, [7.8, 15.4], [28, 224], Mode())
    sweep = run_sweep(
        instance, SweepRequest(levels=levels, options=SolveOptions(iterations=4)), HERE
    )
    percent, rate = (sweep.table[x].to_numpy() for x in ("coverage_percent", "bit_rate_mbps"))
    assert rate == pytest.approx([15.0, 30.1, 13.8, 27.7], abs=0.15)
    assert percent[2] > percent[0] > percent[1]
    assert percent[2] >= percent[3] > percent[1]
    assert sweep.coverage(3).percent == percent[3]
    assert "Mbit/s" in sweep_finding(sweep)


def test_a_mode_is_never_faster_than_its_threshold_and_guard_allow():
    mode = fastest_mode(Mode(), 19.9, 113)
    assert (mode.modulation, mode.code_rate, mode.guard) == ("64-QAM", "5/6", "1/16")
    assert fastest_mode(Mode(), 1.0, 112) is None
    assert fastest_mode(Mode(), 20.0, 900) is None


def test_too_many_levels_are_refused():
    with pytest.raises(InputError, match="runs in one study"):
        budget_levels(range(30), range(30), "percent")
