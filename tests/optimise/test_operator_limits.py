"""Few changes, no losses, fair regions and antenna patterns, under both rules."""

import itertools

import numpy as np
import pytest

from dvbcore import InputError, Instance, Limits, Plan, SolveOptions, Uncertainty, evaluate, solve
from tests.builders import broadcast_instance, two_rivals

both_rules = pytest.mark.parametrize("rule", ["paper", "broadcast"])


def network(seed, stations, testpoints):
    return broadcast_instance(seed, stations, testpoints).with_uncertainty(Uncertainty.gamma(1))


def broken(limits, before, after):
    """The names of the limits that a plan breaks, worked out plainly."""
    instance, plan, start = after.instance, after.plan, before.plan
    people, lost = instance.population, before.covered & ~after.covered
    changed = [
        (plan.erp_kw[s], plan.delay_us[s], plan.attenuation_db.get(name))
        != (start.erp_kw[s], start.delay_us[s], start.attenuation_db.get(name))
        for s, name in enumerate(plan.station_ids)
    ]
    erp_kw = dict(zip(plan.station_ids, plan.erp_kw, strict=True))
    faults = {
        "changes": limits.most_changes is not None and sum(changed) > limits.most_changes,
        "served": limits.keep_served and lost.any(),
        "lost": limits.most_people_lost is not None
        and people[lost].sum() > limits.most_people_lost,
        "cap": plan.total_erp_kw > (limits.max_total_erp_kw or np.inf) * (1 + 1e-9),
        "held": any(erp_kw[name] != kw for name, kw in limits.locked_kw.items())
        or any(erp_kw[name] == 0 for name in limits.keep_on),
    }
    for name, percent in limits.region_percent.items():
        inside = (instance.testpoints["region"] == name).to_numpy()
        faults[name] = (
            100 * people[inside & after.covered].sum() < percent * people[inside].sum() - 1e-6
        )
    return {name for name, is_broken in faults.items() if is_broken}


def every_coverage(before):
    instance, start = before.instance, before.plan
    grid = instance.max_erp_kw[:, None] * instance.scenario.power.fractions()
    for erp_kw in itertools.product(
        *({*row, kw} for row, kw in zip(grid, start.erp_kw, strict=True))
    ):
        yield evaluate(instance, start.replace(erp_kw=erp_kw), rule=before.rule_name)


def region_percent(coverage, name):
    inside = (coverage.instance.testpoints["region"] == name).to_numpy()
    return 100 * np.average(coverage.covered[inside], weights=coverage.instance.population[inside])


@both_rules
def test_each_limit_gives_the_enumerated_optimum(rule):
    binding = set()
    for seed in range(3):
        instance = network(seed, 4, 45)
        start = Plan.full_power(instance)
        if seed % 2:  # Today's power need not lie on the grid.
            start = start.with_station("S1", erp_kw=0.7 * instance.max_erp_kw[0])
        before = evaluate(instance, start, rule=rule)
        plans = list(every_coverage(before))
        free = max(plans, key=lambda each: each.percent)
        lost = instance.population[before.covered & ~free.covered].sum()
        cases = {
            "one change": Limits(most_changes=1),
            "two changes": Limits(most_changes=2),
            "keep served": Limits(keep_served=True),
            "cap on losses": Limits(most_people_lost=lost / 2),
        }
        for name in ("North", "South"):
            most = max(region_percent(each, name) for each in plans)
            cases[name] = Limits(region_percent={name: most - 1e-6}, most_changes=4)
        for name, limits in cases.items():
            optimum = max(each.percent for each in plans if not broken(limits, before, each))
            options = SolveOptions(rule=rule, iterations=50, limits=limits)
            result = solve(instance, options, start=start)
            assert result.keeps_limits, (seed, name)
            assert not broken(limits, before, evaluate(instance, result.plan, rule=rule))
            assert result.coverage_percent == pytest.approx(optimum), (seed, name)
            binding |= {name} if optimum < free.percent else set()
    assert binding >= {"one change", "keep served", "cap on losses"} and binding & {
        "North",
        "South",
    }


@both_rules
@pytest.mark.parametrize("seed", range(8))
def test_no_mix_of_limits_is_ever_broken(rule, seed):
    instance, rng = network(seed, 10, 80), np.random.default_rng(seed)
    start = Plan(
        instance.station_ids,
        instance.max_erp_kw * rng.choice([0.3, 0.8, 1], 10),
        rng.choice([0, 7.5], 10),
    )
    before = evaluate(instance, start, rule=rule)
    possible = {
        "most_changes": int(rng.integers(0, 5)),
        "keep_served": True,
        "most_people_lost": float(rng.integers(2_000)),
        "region_percent": {name: region_percent(before, name) for name in ("North", "Middle")},
        "max_total_erp_kw": start.total_erp_kw,
        "locked_kw": {"S2": start.erp_kw[1]},
        "keep_on": ["S3"],
    }
    limits = Limits(**{key: value for key, value in possible.items() if rng.random() < 0.6})
    limits = limits if limits.count_from_a_plan else limits.replace(most_changes=3)
    patterns, delays = int(rng.choice([0, 1, 3])), rng.choice([None, {}])
    options = SolveOptions(
        rule=rule, iterations=15, seed=seed, limits=limits, patterns=patterns, delays=delays
    )
    result = solve(instance, options, start=start)
    after = evaluate(instance, result.plan, rule=rule)
    assert not broken(limits, before, after)
    assert result.keeps_limits
    assert result.coverage_percent == after.percent >= before.percent
    assert len(result.plan.attenuation_db) <= patterns
    for pattern in map(np.array, result.plan.attenuation_db.values()):
        assert (len(pattern), pattern.min()) == (12, 0) and pattern.max() <= 15
        assert (pattern % 1 == 0).all() and np.abs(pattern - np.roll(pattern, 1)).max() <= 6


@both_rules
def test_patterns_add_to_what_powers_can_do_and_each_is_needed(rule):
    instance = network(2, 8, 200)
    system = instance.scenario.system.replace(threshold_db=22, guard_us=14)
    # Signals fall off so fast that no one station reaches everyone.
    steep = 2 * instance.field_dbuvm - 55, 2 * instance.interfering_dbuvm - 55
    instance = Instance(
        instance.scenario.replace(system=system), instance.stations, instance.testpoints, *steep
    )
    options = SolveOptions(rule=rule, iterations=25)
    powers, shaped = solve(instance, options), solve(instance, options.replace(patterns=3))
    assert shaped.coverage_percent > powers.coverage_percent
    assert 1 <= len(shaped.plan.attenuation_db) <= 3
    for name in shaped.plan.attenuation_db:
        plain = shaped.plan.with_station(name, attenuation_db=())
        assert evaluate(instance, plain, rule=rule).percent < shaped.coverage_percent


def test_a_pattern_serves_two_towns_that_no_powers_can_and_the_bound_allows_for_it():
    rivals = two_rivals(own_dbuvm=60.0, other_dbuvm=49.0)
    # Each town lies beyond its own station, and off the line that the other's signal comes along.
    rivals = rivals.replace(testpoints=rivals.testpoints.assign(lat=[1.01, -0.01]))
    options = SolveOptions(iterations=300, limits=Limits(keep_on=["north", "south"]))
    assert solve(rivals, options.replace(method="exact")).bound_percent < 100
    result = solve(rivals, options.replace(patterns=2))
    assert (result.coverage_percent, result.status) == (100, "optimal")


@pytest.mark.parametrize("method", ["fast", "exact"])
def test_a_start_plans_patterns_are_kept_and_counted_on(method):
    instance = network(1, 4, 40)
    start = Plan.full_power(instance).with_station("S1", attenuation_db=[0, 25.5, 3])
    result = solve(instance, SolveOptions(method=method, iterations=60), start=start)
    assert result.plan.attenuation_db == start.attenuation_db
    best = max(each.percent for each in every_coverage(evaluate(instance, start)))
    assert result.coverage_percent == pytest.approx(best)


def test_changes_count_from_the_baseline_while_the_search_goes_on_from_the_start():
    instance = network(3, 10, 80)
    full, options = (
        Plan.full_power(instance),
        SolveOptions(iterations=40, limits={"most_changes": 2}),
    )
    first = solve(instance, options)
    again = solve(instance, options.replace(iterations=1), start=first.plan, baseline=full)
    assert again.coverage_percent >= first.coverage_percent
    assert again.plan.changed_from(full).sum() <= 2


@both_rules
def test_a_region_that_cannot_be_met_is_named_and_the_others_still_are(rule):
    instance = network(0, 5, 60)
    south = (instance.testpoints["region"] == "South").to_numpy()
    silent = np.where(south[:, None], np.nan, instance.field_dbuvm)
    limits = Limits(region_percent={"*": 20, "north": 25})
    result = solve(
        instance.replace(field_dbuvm=silent), SolveOptions(rule=rule, iterations=40, limits=limits)
    )
    assert result.unmet_limits == ("South",)
    assert result.status != "optimal"
    assert any("20 % of South" in note and "No plan can" in note for note in result.notes)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (Limits(region_percent={"West": 50}), "no region 'West'. Choose from Middle, North, South"),
        (Limits(most_changes=1, keep_off=["S1", "S2"]), "limit on changes is 1.*S1, S2"),
        (
            Limits(most_changes=1, max_total_erp_kw=0.1),
            "capped at 0.1 kW, but with changes limited to 1",
        ),
        (Limits(keep_served=True, max_total_erp_kw=0), "nobody may lose service"),
    ],
)
def test_limits_that_conflict_are_named(limits, message):
    with pytest.raises(InputError, match=message):
        solve(network(0, 4, 30), SolveOptions(limits=limits))


@pytest.mark.parametrize("method", ["exact", "matheuristic"])
def test_the_milps_keep_everyone_served_and_refuse_the_rest_by_name(method):
    instance = network(0, 4, 45)
    before, limits = evaluate(instance), Limits(keep_served=True)
    result = solve(instance, SolveOptions(method=method, iterations=5, limits=limits))
    allowed = [each.percent for each in every_coverage(before) if not broken(limits, before, each)]
    assert result.coverage_percent == pytest.approx(max(allowed))
    for flag, options in {
        "--patterns": {"patterns": 1},
        "--most-changes": {"limits": {"most_changes": 1}},
        "--most-people-lost": {"limits": {"most_people_lost": 5}},
        "--region-percent": {"limits": {"region_percent": {"*": 5}}},
    }.items():
        with pytest.raises(InputError, match=flag):
            solve(instance, SolveOptions(method=method, **options))
