"""A network with all that the broadcast rule adds to its files."""

import numpy as np

from dvbcore import Instance, Reception, Scenario
from dvbcore.model.propagation import Propagation
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.patterns import apply_patterns
from tests.geography.rasters import write_raster
from tests.radio.networks import SYSTEM, masts, points_north, terrain_under

RECEPTION = Reception(noise_dbuvm=27, symbol_us=3584, equaliser_us=266)


def with_broadcast_data(instance, rise_db=3.0):
    aim = ["S1"] + [""] * (len(instance.testpoints) - 1)
    planes = np.resize(["H", "V"], len(instance.stations))
    return instance.replace(
        scenario=instance.scenario.replace(reception=RECEPTION),
        stations=instance.stations.assign(channel="30", polarisation=planes),
        testpoints=instance.testpoints.assign(aim=aim),
        interfering_dbuvm=instance.field_dbuvm + rise_db,
    )


def without_station(instance, station_id):
    kept = (instance.stations["id"] != station_id).to_numpy()
    return instance.replace(
        stations=instance.stations[kept], field_dbuvm=instance.field_dbuvm[:, kept]
    )


def over_hills(folder, **columns):
    """Two stations and three testpoints by Longley-Rice, over `folder`/hills.tif."""
    heights = np.random.default_rng(0).uniform(100, 300, (120, 40)).astype("float32")
    stations, points = masts(2, lon=[10.0, 10.05], **columns), points_north(10, 40, 70)
    path = write_raster(folder / "hills.tif", heights)
    terrain = terrain_under([path], stations, points).terrain
    propagation = Propagation(model="longley-rice", terrain_name="hills.tif")
    fields = compute_fields(stations, points, SYSTEM, propagation, terrain=terrain)
    apply_patterns(fields, stations, points)
    scenario = Scenario(system=SYSTEM, propagation=propagation)
    return Instance(
        scenario, stations, points, fields.field_dbuvm, fields.interfering_dbuvm, terrain
    )
