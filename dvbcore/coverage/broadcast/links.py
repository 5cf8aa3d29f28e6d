"""Each testpoint's signals, with where they come from and what its aerial makes of them."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
from cachetools import cached

from dvbcore.arrays import NEPERS_PER_DB, Bools, Floats, Ints, offsets
from dvbcore.compiled import inlined, inner_kernel
from dvbcore.coverage.cache import link_cache
from dvbcore.model.columns import text_column
from dvbcore.model.geometry import EARTH_RADIUS_KM, LIGHT_KM_PER_US
from dvbcore.model.instance import Instance
from dvbcore.model.reception import FOREIGN, labels, planes

# ITU-R BT.419: no loss up to the first angle off axis, and the most from the second.
_BEAM_DEG, _BACK_DEG = 20.0, 60.0
_DIRECTIVITY_DB, _VHF_DIRECTIVITY_DB, _UHF_FROM_MHZ = 16.0, 12.0, 300.0
_CROSS_POLAR_GAIN = 10 ** (-16 / 10)
_US_PER_RADIAN = EARTH_RADIUS_KM / LIGHT_KM_PER_US
_BLOCK_LINKS = 2**18


class Aerial(NamedTuple):
    """What an aerial tells stations apart by. Equal numbers stand for equal labels."""

    channel: Ints
    sfn: Ints
    plane: Ints  # +1 and -1 are opposite polarisations
    ours: Bools
    directivity: float  # the greatest loss, in nepers; 0 for no aerial to speak of
    back_gain: float


class Links(NamedTuple):
    """Testpoint t has links `start[t]:start[t + 1]`, in the order of the stations.

    `wanted` (the median field) and `interfering` are over the noise, at 1 kW, before the aerial.
    `aerial_gain` is for the fixed aim, `aim[t]`, which is -1 where none of our stations is heard.
    """

    start: Ints
    station: Ints
    wanted: Floats
    interfering: Floats
    travel_us: Floats
    bearing_deg: Floats
    aerial_gain: Floats
    aim: Ints
    aerial: Aerial


class _Network(NamedTuple):
    """Places are rows of the sines and cosines of latitude and longitude."""

    stations: Floats
    testpoints: Floats
    max_erp_kw: Floats
    noise_dbuvm: Floats
    wanted_dbuvm: Floats
    interfering_dbuvm: Floats


def noise_dbuvm(instance: Instance) -> Floats:
    """A testpoint's own noise keeps its distance from the system's."""
    scenario = instance.scenario
    assert scenario.reception is not None
    return instance.noise_dbuvm + (scenario.reception.noise_dbuvm - scenario.system.noise_dbuvm)


@inlined
def aerial_gain(aerial: Aerial, aim: int, station: int, off_axis_deg: float) -> float:
    """The share of a station's signal that gets through. The angle may be from -360 to 360."""
    if aerial.channel[station] != aerial.channel[aim]:
        return 0.0
    if aerial.directivity == 0:
        return 1.0
    if aerial.plane[station] * aerial.plane[aim] < 0:
        return _CROSS_POLAR_GAIN
    angle = 180.0 - abs(180.0 - abs(off_axis_deg))
    if angle >= _BACK_DEG:
        return aerial.back_gain
    if angle <= _BEAM_DEG:
        return 1.0
    return np.exp(-aerial.directivity * (angle - _BEAM_DEG) / (_BACK_DEG - _BEAM_DEG))


def _directivity_db(instance: Instance) -> float:
    assert instance.scenario.reception is not None
    if instance.scenario.reception.aerial == "omni":
        return 0.0
    is_uhf = instance.scenario.system.frequency_mhz >= _UHF_FROM_MHZ
    return _DIRECTIVITY_DB if is_uhf else _VHF_DIRECTIVITY_DB


def _cache_key(instance: Instance) -> tuple[object, ...]:
    return instance.reception_fingerprint, noise_dbuvm(instance)[0], _directivity_db(instance)


@cached(link_cache(lambda links: 3 * links.travel_us.nbytes, 1), _cache_key, threading.Lock())
def links_of(instance: Instance) -> Links:
    """Remembered, because no change to a plan needs new links."""
    from loky import cpu_count

    stations, wanted = instance.stations, instance.field_dbuvm
    interfering = wanted if instance.interfering_dbuvm is None else instance.interfering_dbuvm
    network = _Network(
        _sines_and_cosines(stations),
        _sines_and_cosines(instance.testpoints),
        instance.max_erp_kw.copy(),
        noise_dbuvm(instance),
        wanted,
        interfering,
    )
    size = max(1, _BLOCK_LINKS // len(stations))
    blocks = [slice(t, min(t + size, len(wanted))) for t in range(0, len(wanted), size)]

    def counts(rows: slice) -> Ints:
        return (~(np.isnan(wanted[rows]) & np.isnan(interfering[rows]))).sum(axis=1)

    with ThreadPoolExecutor(cpu_count()) as pool:
        start = offsets(np.concatenate(list(pool.map(counts, blocks))))
        links = _empty_links(instance, start)
        _fill(network, links, 0, 0)  # Any compiling happens here, where it is announced.
        list(pool.map(lambda rows: _fill(network, links, rows.start, rows.stop), blocks))
    return links


def _empty_links(instance: Instance, start: Ints) -> Links:
    stations, directivity = instance.stations, NEPERS_PER_DB * _directivity_db(instance)
    sfn = labels(stations, "sfn")
    aerial = Aerial(
        pd.factorize(labels(stations, "channel"))[0].astype(np.int32),
        pd.factorize(sfn)[0].astype(np.int32),
        np.array(planes(stations), np.int32),
        np.array(sfn != FOREIGN),
        directivity,
        float(np.exp(-directivity)),
    )
    aim = pd.Index(stations["id"]).get_indexer(text_column(instance.testpoints, "aim"))
    wanted, interfering, bearing, gain = np.empty((4, start[-1]), np.float32)
    station, travel_us = np.empty(start[-1], np.uint16), np.empty(start[-1])
    return Links(start, station, wanted, interfering, travel_us, bearing, gain, aim, aerial)


def _sines_and_cosines(places: pd.DataFrame) -> Floats:
    lat, lon = (np.radians(places[name].to_numpy()) for name in ("lat", "lon"))
    return np.stack([np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)], axis=1)


@inlined
def _path(here: Floats, there: Floats) -> tuple[float, float]:
    """The travel time in µs, and the bearing from here."""
    if here[0] == there[0] and here[2] == there[2] and here[3] == there[3]:
        return 0.0, 0.0
    across = here[3] * there[3] + here[2] * there[2]
    east = there[1] * (there[2] * here[3] - there[3] * here[2])
    north = here[1] * there[0] - here[0] * there[1] * across
    up = here[0] * there[0] + here[1] * there[1] * across
    angle = np.arcsin(min(1.0, np.sqrt(east * east + north * north)))
    return _US_PER_RADIAN * (angle if up > 0 else np.pi - angle), np.degrees(
        np.arctan2(east, north)
    )


@inner_kernel
def _fill(network: _Network, links: Links, first: int, last: int) -> None:
    for t in range(first, last):
        link, strongest, most = links.start[t], -1, 0.0
        for s in range(len(network.stations)):
            median, raised = network.wanted_dbuvm[t, s], network.interfering_dbuvm[t, s]
            if np.isnan(median) and np.isnan(raised):
                continue
            noise = network.noise_dbuvm[t]
            wanted = 0.0 if np.isnan(median) else np.exp(NEPERS_PER_DB * (median - noise))
            same = np.isnan(raised) or raised == median
            links.station[link], links.wanted[link] = s, wanted
            links.interfering[link] = wanted if same else np.exp(NEPERS_PER_DB * (raised - noise))
            path = _path(network.testpoints[t], network.stations[s])
            links.travel_us[link], links.bearing_deg[link] = path
            if links.aerial.ours[s] and wanted * network.max_erp_kw[s] > most:
                strongest, most = s, wanted * network.max_erp_kw[s]
            link += 1
        aim = links.aim[t] = strongest if links.aim[t] < 0 else links.aim[t]
        _, axis = _path(network.testpoints[t], network.stations[aim])
        for j in range(links.start[t], link):
            off_axis = links.bearing_deg[j] - axis
            gain = aerial_gain(links.aerial, aim, links.station[j], off_axis) if aim >= 0 else 0.0
            links.aerial_gain[j] = gain
