"""The coverage test against the model as written: every server, and an LP over all assignments."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from dvbcore import Plan, evaluate
from dvbcore.model.geometry import travel_us
from tests.builders import random_instance, random_uncertainty


def random_case(seed, stations, testpoints):
    rng = np.random.default_rng(seed)
    uncertainty = random_uncertainty(seed, stations)
    instance = random_instance(seed, stations, testpoints, uncertainty=uncertainty)
    if seed % 3 == 0:
        # Coarse fields and equal powers give exactly equal signals.
        instance = instance.replace(
            field_dbuvm=np.round(instance.field_dbuvm / 12) * 12,
            stations=instance.stations.assign(max_erp_kw=2.0),
        )
    erp_kw = instance.max_erp_kw * rng.choice([0, 0.1, 1, 1], stations)
    return instance, Plan(instance.station_ids, erp_kw, rng.uniform(0, 40, stations))


def windows(instance, plan, t):
    """The signals at a testpoint, and which are useful under each server."""
    here, sites = instance.testpoints.iloc[t], instance.stations
    arrival = np.asarray(travel_us(here.lat, here.lon, sites.lat, sites.lon)) + plan.delay_us
    signal = np.nan_to_num(10 ** ((instance.field_dbuvm[t] - 36) / 10)) * plan.erp_kw
    lag = arrival - arrival[:, None]
    return signal, (lag >= 0) & (lag <= instance.scenario.system.guard_us)


def bands_of(uncertainty, stations):
    bands = [(b.deviation, b.min, stations if b.max is None else b.max) for b in uncertainty.bands]
    d, least, most = np.array([*bands, (0, 0, stations)], dtype=float).T
    if uncertainty.unit == "db":
        return 10 ** (-d / 10), 10 ** (d / 10), least, most
    return 1 - d / 100, 1 + d / 100, least, most


def margin_by_lp(signal, useful, uncertainty, delta):
    up, down, least, most = bands_of(uncertainty, len(signal))
    value = signal[:, None] * np.where(useful[:, None], up, -delta * down)
    per_band = np.tile(np.eye(len(up)), len(signal))
    solved = linprog(
        value.ravel(),
        A_ub=np.vstack([per_band, -per_band]),
        b_ub=np.concatenate([most, -least]),
        A_eq=np.kron(np.eye(len(signal)), np.ones(len(up))),
        b_eq=np.ones(len(signal)),
    )
    return solved.fun - delta


@pytest.mark.parametrize("seed", range(30))
def test_coverage_equals_the_assignment_lp(seed):
    instance, plan = random_case(seed, stations=3 + seed % 7, testpoints=10)
    expected = []
    for t in range(10):
        signal, useful = windows(instance, plan, t)
        margins = (margin_by_lp(signal, row, instance.uncertainty, 10.0) for row in useful)
        expected.append(any(margin >= 0 for margin in margins))
    assert evaluate(instance, plan).covered.tolist() == expected


@pytest.mark.parametrize("seed", range(60))
def test_worst_sir_and_server_equal_enumeration(seed):
    stations = 2 + seed % 5
    instance, plan = random_case(seed, stations, testpoints=15)
    up, down, least, most = bands_of(instance.uncertainty, stations)
    choices = np.array(list(itertools.product(range(len(up)), repeat=stations)))
    counts = (choices[:, :, None] == np.arange(len(up))).sum(axis=1)
    choices = choices[((counts >= least) & (counts <= most)).all(axis=1)]
    coverage = evaluate(instance, plan)
    for t in range(15):
        signal, useful = windows(instance, plan, t)
        worst = (
            (up[choices] * signal) @ useful.T / (1 + (down[choices] * signal) @ ~useful.T)
        ).min(0)
        nominal = useful @ signal / (1 + ~useful @ signal)
        assert 10 ** (coverage.worst_sir_db[t] / 10) == pytest.approx(worst.max(), rel=1e-7)
        assert 10 ** (coverage.nominal_sir_db[t] / 10) == pytest.approx(nominal.max(), rel=1e-7)
        assert coverage.covered[t] == (worst.max() >= 10)
        if signal.any():
            assert signal[coverage.server[t]] > 0
            assert worst[coverage.server[t]] == pytest.approx(worst.max(), rel=1e-7)
        else:
            assert coverage.server[t] == -1
