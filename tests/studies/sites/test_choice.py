import numpy as np
import pytest

from dvbcore import DelayRange, InputError, Limits, Plan, evaluate
from dvbcore.coverage import Reason
from dvbcore.radio.fields import compute_fields
from dvbcore.studies.sites import SiteOptions, add_site, ranking, suggest_sites
from tests.builders import random_instance
from tests.studies.sites.networks import aimed_as_now, modelled, outcomes, own_list

RULES = pytest.mark.parametrize("rule", ["paper", "broadcast"])
DELAYS = DelayRange(most_us=60, step_us=15)


def options_for(rule, **more):
    return SiteOptions(**{"rule": rule, "max_erp_kw": 3.0, "delays": DELAYS, **more})


def place(seed):
    return {**own_list(seed, 1).iloc[0], "id": "N1"}


@RULES
@pytest.mark.parametrize("aim", ["fixed", "strongest"])
@pytest.mark.parametrize("seed", range(3))
def test_the_setting_is_the_best_and_of_least_power(rule, aim, seed):
    network, site, options = modelled(seed, aim), place(seed), options_for(rule)
    plan = Plan.full_power(network).with_station("S2", erp_kw=0.1, delay_us=20)
    found = add_site(network, site["lat"], site["lon"], options, plan)
    people = [
        (network.population[c].sum(), -kw) for kw, c in outcomes(network, plan, site, options)
    ]
    best = max([*people, (found.before.people, 0)])
    assert (found.after.people, -found.sites[0].erp_kw) == pytest.approx(best)
    assert found.plan.erp_kw[:-1].tolist() == plan.erp_kw.tolist()
    assert found.plan.delay_us[:-1].tolist() == plan.delay_us.tolist()


@RULES
@pytest.mark.parametrize("enumerated", [True, False])
def test_each_site_is_the_best_given_those_before_it(rule, enumerated, monkeypatch):
    if not enumerated:
        monkeypatch.setattr(ranking, "_ENUMERATED_LINKS", 0)
    network, listed, options = modelled(4), own_list(4, 4), options_for(rule)
    found = suggest_sites(network, 2, options, candidates=listed)
    assert len(found.sites) == 2
    for done, site in enumerate(found.sites):
        so_far, then = found.first(done), found.first(done + 1)
        best = max(
            network.population[covered].sum()
            for row in listed[~listed["id"].isin(so_far.instance.station_ids)].to_dict("records")
            for _, covered in outcomes(
                so_far.instance, so_far.plan, row, options, found.before.covered
            )
        )
        assert then.after.people == best
        assert site.coverage_percent == pytest.approx(then.after.percent)
        assert site.people_gained - site.people_lost == best - so_far.after.people


@RULES
@pytest.mark.parametrize("seed", range(4))
def test_limits_on_losses_and_power_hold_and_cost_no_more_than_they_must(rule, seed):
    network, site = modelled(seed), place(seed)
    served, people = evaluate(network, rule=rule).covered, network.population
    every = [(0, served), *outcomes(network, None, site, options_for(rule))]
    total_kw, kept = network.max_erp_kw.sum(), served.copy()
    for _, covered in every:
        kept &= covered
    fragile = np.flatnonzero(served & ~kept)[:1]
    for limits, allows in (
        (Limits(keep_served=True), lambda kw, c: c[served].all()),
        (Limits(most_people_lost=600), lambda kw, c: people[served & ~c].sum() <= 600),
        (Limits(max_total_erp_kw=total_kw + 0.5), lambda kw, c: kw <= 0.5),
        (Limits(must_cover=[f"T{t + 1}" for t in fragile]), lambda kw, c: c[fragile].all()),
    ):
        found = add_site(network, site["lat"], site["lon"], options_for(rule, limits=limits))
        assert allows(found.sites[0].erp_kw, found.after.covered)
        assert found.after.people == max(people[c].sum() for kw, c in every if allows(kw, c))
        assert not found.unmet


@RULES
def test_losses_and_power_are_capped_over_all_the_sites(rule):
    network = modelled(1)
    cap_kw = network.max_erp_kw.sum() + 4
    limits = Limits(most_people_lost=500, max_total_erp_kw=cap_kw)
    found = suggest_sites(network, 4, options_for(rule, limits=limits, candidates=12))
    assert len(found.sites) > 1
    assert found.people_lost <= 500
    assert found.plan.total_erp_kw <= cap_kw


def test_a_place_that_must_be_covered_comes_first_and_is_named_if_it_cannot_be():
    network, options = modelled(0), options_for("paper", candidates=40)
    free = suggest_sites(network, 1, options)
    needed = network.testpoint_ids[np.flatnonzero(~free.after.covered & ~free.before.covered)[0]]
    options = options.replace(limits=Limits(must_cover=[needed]))
    found = suggest_sites(network, 1, options)
    assert found.after.covered[network.testpoint_ids.index(needed)]
    assert not found.unmet
    assert needed in add_site(network, 50, 9, options).unmet[0]


def test_a_new_station_turns_only_the_aerials_that_gain_by_it():
    network = modelled(0)
    found = suggest_sites(network, 2, options_for("broadcast", candidates=10))
    was, now = aimed_as_now(network).testpoints["aim"], found.instance.testpoints["aim"]
    assert found.turned.any()
    assert (was != now).tolist() == found.turned.tolist()
    assert Reason.AERIAL_AIM not in found.before.reason[found.turned]
    unturned = found.instance.replace(testpoints=found.instance.testpoints.assign(aim=was))
    standing = evaluate(unturned, found.plan, rule="broadcast")
    assert found.after.people - standing.people == found.people_turning
    assert (found.before.covered & ~standing.covered).tolist() == found.lost.tolist()

    fixed = suggest_sites(network, 2, options_for("broadcast", candidates=10, turn_aerials=False))
    assert fixed.people_gained > 0 == fixed.people_turning
    assert fixed.instance.testpoints["aim"].tolist() == was.tolist()


def test_the_papers_rule_pins_the_aims_too_and_patterns_stay():
    network = modelled(0)
    plan = Plan.full_power(network).with_station("S1", attenuation_db=[0, 6, 12, 6])
    found = add_site(network, 45.2, 9.3, plan=plan)
    assert found.plan.attenuation_db == plan.attenuation_db
    off = evaluate(found.instance, found.plan.with_station("N1", erp_kw=0), rule="broadcast")
    assert off.covered.tolist() == evaluate(network, plan, rule="broadcast").covered.tolist()


def test_a_site_shares_the_channel_that_the_unserved_near_it_aim_at():
    columns = {"channel": list("1234"), "sfn": list("abcd"), "polarisation": list("HVHV")}
    network = modelled(2, **columns)
    # Most testpoints near the site aim at S1, but most of its people at S2. S3's are far away.
    points = network.testpoints.assign(lat=45.2, lon=9.3, population=1, aim="S1")
    points.loc[0, ["population", "aim"]] = 100, "S2"
    points.loc[1, ["lat", "population", "aim"]] = 45.45, 1_000, "S3"
    scenario = network.scenario
    fields = compute_fields(network.stations, points, scenario.system, scenario.propagation)
    network = network.replace(testpoints=points, field_dbuvm=fields.field_dbuvm)
    off = Plan.full_power(network).replace(erp_kw=np.zeros(4))
    site = add_site(network, 45.21, 9.3, options_for("broadcast"), off).sites[0]
    assert (site.channel, site.sfn, site.polarisation) == ("2", "b", "V")
    found = add_site(network, 45.21, 9.3, options_for("broadcast", channel="9"), off)
    assert found.instance.stations.iloc[-1][["channel", "sfn"]].tolist() == ["9", "b"]
    assert any("channel 9" in note for note in found.notes)


def test_a_useless_station_is_left_off_and_none_is_suggested():
    network = modelled(0)
    found = add_site(network, 55, 9)
    assert (found.sites[0].erp_kw, found.after.percent) == (0, found.before.percent)
    assert "left off" in found.notes[-1]
    assert not suggest_sites(network, 2, candidates=own_list(0, 2).assign(lat=55.0)).sites


def test_a_cancelled_search_keeps_its_sites():
    seen = []
    options = options_for("paper", candidates=8)
    found = suggest_sites(modelled(0), 3, options, on_site=seen.append, cancelled=lambda: seen)
    assert [found.sites] == seen
    assert not suggest_sites(modelled(0), 3, options, cancelled=lambda: True).sites


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: add_site(random_instance(0), 45, 9), "cannot be extended to new sites"),
        (lambda: suggest_sites(random_instance(0), 1), "given as a table"),
        (lambda: add_site(modelled(0), 145, 9), "lat of 'N1' is 145"),
        (lambda: suggest_sites(modelled(0), 0), "Ask for 1 or more"),
        (lambda: add_site(modelled(0), 45, 9, SiteOptions(sfn="Foreign")), "no plan may change"),
        (lambda: add_site(modelled(0), 45, 9, SiteOptions(polarisation="X")), "Write H or V"),
        (
            lambda: add_site(modelled(0), 45, 9, SiteOptions(limits=Limits(max_total_erp_kw=1))),
            "already has",
        ),
        (
            lambda: add_site(modelled(0), 45, 9, SiteOptions(limits=Limits(must_cover=["X"]))),
            "no testpoint X",
        ),
    ],
)
def test_what_cannot_be_done_is_explained(ask, message):
    with pytest.raises(InputError, match=message):
        ask()
