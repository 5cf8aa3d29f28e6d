"""Tiny networks with a propagation model, and the plain way to add a station to one."""

import itertools

import numpy as np
import pandas as pd

from dvbcore import Instance, Plan, PowerGrid, Reception, Scenario, System, Uncertainty, evaluate
from dvbcore.coverage import Reason
from dvbcore.model.propagation import Propagation
from dvbcore.radio.editing import with_stations
from dvbcore.radio.fields import compute_fields


def places(rng, prefix, count):
    ids = [f"{prefix}{number + 1}" for number in range(count)]
    lat, lon = rng.uniform(45, 45.45, count).round(4), rng.uniform(9, 9.6, count).round(4)
    return pd.DataFrame({"id": ids, "lat": lat, "lon": lon})


def modelled(seed, aim="fixed", testpoints=60, **columns):
    """Four stations with a short guard, which leave many unserved under either rule."""
    rng = np.random.default_rng(seed)
    stations = places(rng, "S", 4).assign(
        max_erp_kw=rng.choice([0.5, 2.0, 7.0], 4), antenna_height_m=80.0, **columns
    )
    points = places(rng, "T", testpoints).assign(population=rng.integers(1, 1000, testpoints))
    scenario = Scenario(
        system=System(threshold_db=12, guard_us=28, noise_dbuvm=40),
        power=PowerGrid(step_db=6, range_db=18),
        uncertainty=Uncertainty.box(10),
        propagation=Propagation(shadowing_db=4, seed=seed),
        reception=Reception(noise_dbuvm=32, symbol_us=896, equaliser_us=60, aim=aim),
    )
    field = compute_fields(stations, points, scenario.system, scenario.propagation).field_dbuvm
    return Instance(scenario, stations, points, field)


def own_list(seed, count):
    return places(np.random.default_rng(100 + seed), "C", count)


def aimed_as_now(instance):
    strongest = np.nanargmax(instance.field_dbuvm + 10 * np.log10(instance.max_erp_kw), axis=1)
    aims = np.array(instance.station_ids)[strongest]
    return instance.replace(testpoints=instance.testpoints.assign(aim=aims))


def outcomes(instance, plan, site, options, served_at_first=None):
    """Who is covered at each power and delay of a new station, by `evaluate` alone."""
    before = evaluate(instance, plan, rule=options.rule)
    served = before.covered if served_at_first is None else served_at_first | before.covered
    may_turn = ~served & (before.reason != Reason.AERIAL_AIM) & options.turn_aerials
    row = {**site, "max_erp_kw": options.max_erp_kw, "antenna_height_m": options.antenna_height_m}
    old = instance if "aim" in instance.testpoints else aimed_as_now(instance)
    larger, _ = with_stations(old, pd.concat([old.stations, pd.DataFrame([row])]))
    delays = options.delays
    for share, delay_us in itertools.product(
        instance.scenario.power.fractions()[1:],
        np.arange(delays.least_us, delays.most_us + 1e-9, delays.step_us),
    ):
        erp_kw = np.append(before.plan.erp_kw, share * options.max_erp_kw)
        tried = Plan(larger.station_ids, erp_kw, np.append(before.plan.delay_us, delay_us))
        after = evaluate(larger, tried, rule=options.rule)
        yield erp_kw[-1], after.covered | (may_turn & (after.reason == Reason.AERIAL_AIM))
