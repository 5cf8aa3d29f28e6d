"""Links that can be put back in order of arrival, a testpoint at a time, as delays change."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.links import Links, blocks_of, longest_useful_lag, travel_times
from dvbcore.model.instance import Instance


class Timing(NamedTuple):
    """Goes with links that have one window for each link, so that the count never changes."""

    travel_us: Floats  # for each link, and reordered with it
    arrival_us: Floats  # of the testpoint last sorted
    guard_us: float  # the longest useful lag


def link_testpoints(links: Links) -> Ints:
    return np.repeat(np.arange(len(links.start) - 1, dtype=np.int32), np.diff(links.start))


def timing_of(instance: Instance, links: Links) -> Timing:
    travel_us, testpoint = np.empty(len(links.gain)), link_testpoints(links)
    for rows in blocks_of(instance):
        part = slice(links.start[rows.start], links.start[min(rows.stop, len(links.start) - 1)])
        block = travel_times(instance, rows)
        travel_us[part] = block[testpoint[part] - rows.start, links.station[part]]
    return timing_from(instance, travel_us)


def timing_from(instance: Instance, travel_us: Floats) -> Timing:
    """For links whose travel times are already known."""
    return Timing(travel_us, np.zeros(len(instance.stations)), longest_useful_lag(instance))


def sortable_copy(links: Links, timing: Timing) -> tuple[Links, Timing]:
    """A private copy, whose windows are set as each testpoint is sorted."""
    first, last = np.zeros((2, len(links.gain)), np.uint16)
    copy = Links(links.start, links.station.copy(), links.gain.copy(), links.start, first, last)
    return copy, Timing(timing.travel_us.copy(), timing.arrival_us.copy(), timing.guard_us)


@inner_kernel
def sort_arrivals(links: Links, timing: Timing, t: int, delay_us: Floats) -> None:
    """Order one testpoint's links by arrival. They are nearly in order, so insert."""
    begin, end = links.start[t], links.start[t + 1]
    stations, gains = links.station[begin:end], links.gain[begin:end]
    travels, arrivals = timing.travel_us[begin:end], timing.arrival_us
    for j in range(len(gains)):
        arrival = travels[j] + delay_us[stations[j]]
        at = j
        if at > 0 and arrivals[at - 1] > arrival:
            station, gain, travel = stations[j], gains[j], travels[j]
            while at > 0 and arrivals[at - 1] > arrival:
                stations[at], gains[at] = stations[at - 1], gains[at - 1]
                travels[at], arrivals[at] = travels[at - 1], arrivals[at - 1]
                at -= 1
            stations[at], gains[at], travels[at] = station, gain, travel
        arrivals[at] = arrival


@inner_kernel
def sort_and_open_windows(links: Links, timing: Timing, t: int, delay_us: Floats) -> None:
    sort_arrivals(links, timing, t, delay_us)
    begin, count = links.start[t], links.start[t + 1] - links.start[t]
    end = 0
    for j in range(count):
        while end < count and timing.arrival_us[end] - timing.arrival_us[j] <= timing.guard_us:
            end += 1
        links.first[begin + j], links.last[begin + j] = j, end
