"""Each testpoint's signals in order of arrival, and the windows worth trying there."""

import threading
from typing import NamedTuple

import numpy as np
from cachetools import cached

from dvbcore.arrays import Floats, Ints, offsets
from dvbcore.compiled import kernel
from dvbcore.coverage.cache import link_cache
from dvbcore.coverage.patterns import pattern_gains
from dvbcore.model.geometry import travel_us
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan

_GUARD_SLACK_US = 1e-9
_BLOCK_LINKS = 2**19


class Links(NamedTuple):
    """Testpoint t has links `start[t]:start[t + 1]` and windows `window_start[t]:...[t + 1]`.

    A window's useful signals are the testpoint's links `first:last`, counted from its first link.
    Windows that lie inside another are left out: they are never better.
    """

    start: Ints
    station: Ints
    gain: Floats  # signal over noise at 1 kW
    window_start: Ints
    first: Ints
    last: Ints


def gains(instance: Instance, plan: Plan, rows: slice) -> Floats:
    """Signal over noise at 1 kW with the plan's patterns: testpoints × stations, 0 for none."""
    gain = 10 ** ((instance.field_dbuvm[rows] - instance.noise_dbuvm[rows, None]) / 10)
    gain[np.isnan(gain)] = 0.0
    if plan.attenuation_db:
        shaped, pattern_gain = pattern_gains(instance, plan, rows)
        gain[:, shaped] *= pattern_gain.T
    return gain


def travel_times(instance: Instance, rows: slice | Ints = slice(None)) -> Floats:
    """Travel time in µs, testpoints × stations."""
    lat, lon = (instance.testpoints[name].to_numpy()[rows, None] for name in ("lat", "lon"))
    return travel_us(lat, lon, *(instance.stations[name].to_numpy() for name in ("lat", "lon")))


def longest_useful_lag(instance: Instance) -> float:
    """In µs. A lag of exactly one guard interval is useful, however the arrivals were rounded."""
    return instance.scenario.system.guard_us + _GUARD_SLACK_US


def blocks_of(instance: Instance) -> list[slice]:
    """Runs of testpoints that are small enough to work on as dense arrays."""
    size = max(1, _BLOCK_LINKS // len(instance.stations))
    return [slice(row, row + size) for row in range(0, len(instance.testpoints), size)]


def _build_links(instance: Instance, plan: Plan) -> Links:
    guard_us = longest_useful_lag(instance)
    parts = []
    for rows in blocks_of(instance):
        gain = gains(instance, plan, rows)
        arrival: Floats = travel_times(instance, rows) + plan.delay_us
        arrival[gain == 0] = np.inf
        order = np.argsort(arrival, axis=1)
        gain, arrival = np.take_along_axis(gain, order, 1), np.take_along_axis(arrival, order, 1)
        present = gain > 0
        last = np.zeros(gain.shape, np.int16)
        _window_ends(arrival, guard_us, last)
        _, first = np.nonzero(last)
        parts.append(
            (
                present.sum(axis=1),
                order[present].astype(np.uint16),
                gain[present],
                np.count_nonzero(last, axis=1),
                first.astype(np.uint16),
                last[last > 0].astype(np.uint16),
            )
        )
    links, stations, strengths, windows, opens, ends = map(np.concatenate, zip(*parts, strict=True))
    return Links(offsets(links), stations, strengths, offsets(windows), opens, ends)


@kernel
def _window_ends(arrival: Floats, guard_us: float, last: Ints) -> None:
    """Mark where each signal's window ends, if it ends later than the window before."""
    for t in range(arrival.shape[0]):
        end = 0
        for j in range(arrival.shape[1]):
            before = end
            while end < arrival.shape[1] and arrival[t, end] - arrival[t, j] <= guard_us:
                end += 1
            if end > before:
                last[t, j] = end


def _cache_key(instance: Instance, plan: Plan) -> tuple[object, ...]:
    patterns = plan.attenuation_db and tuple(map(plan.attenuation_db.get, plan.station_ids))
    guard_us = instance.scenario.system.guard_us
    return instance.signal_fingerprint, guard_us, plan.delay_us.tobytes(), patterns or ()


@cached(link_cache(lambda links: links.gain.nbytes), _cache_key, threading.Lock())
def links_of(instance: Instance, plan: Plan) -> Links:
    """Recent answers are remembered, because a change of power or bands needs no new links."""
    return _build_links(instance, plan)
