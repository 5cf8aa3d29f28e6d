"""Longley-Rice against the values of NTIA's reference implementation."""

from typing import get_args

import numpy as np
import pandas as pd

from dvbcore.model.propagation import Climate, Polarisation, Propagation, Siting
from dvbcore.radio.longley_rice.inputs import conditions_of, sited_height
from dvbcore.radio.longley_rice.loss import area_link, basic_losses
from dvbcore.radio.longley_rice.profile import SCRATCH_SIZE, link_over

WITHOUT_LOCATION_VARIABILITY = 13


def conditions_in(case):
    settings = Propagation(
        time_percent=case.time_pct,
        location_percent=50 if case.mdvar == WITHOUT_LOCATION_VARIABILITY else case.location_pct,
        situation_percent=case.situation_pct,
        climate=get_args(Climate)[case.climate - 1],
        polarisation=get_args(Polarisation)[case.polarisation],
        refractivity=case.refractivity_n0,
        permittivity=case.permittivity,
        conductivity=case.conductivity,
    )
    return conditions_of(settings, case.f_mhz)


def point_to_point_loss(case):
    ground = np.array(case.profile_m.split(), float)
    heights, scratch = (case.tx_height_m, case.rx_height_m), np.empty(SCRATCH_SIZE)
    link = link_over(ground, case.step_m, heights, case.refractivity_n0, scratch)
    return basic_losses(link, conditions_in(case))[0]


def area_loss(case):
    heights = (case.tx_height_m, case.rx_height_m)
    effective = tuple(
        sited_height(height, get_args(Siting)[siting], case.delta_h_m)
        for height, siting in zip(heights, (case.tx_siting, case.rx_siting), strict=True)
    )
    length = 1000 * case.distance_km
    link = area_link(length, heights, effective, case.delta_h_m, case.refractivity_n0)
    return basic_losses(link, conditions_in(case))[0]


def errors_db(path, loss_of):
    cases = pd.read_csv(path)
    assert len(cases) == 200
    return np.abs([loss_of(case) - case.loss_db for case in cases.itertuples()])


def test_point_to_point(shared):
    path = shared / "data/propagation/itm_point_to_point.csv"
    assert errors_db(path, point_to_point_loss).max() < 0.1


def test_area_mode(shared):
    assert errors_db(shared / "data/propagation/itm_area.csv", area_loss).max() < 0.1
