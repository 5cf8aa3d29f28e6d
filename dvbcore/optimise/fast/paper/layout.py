"""The surrogate's links under one setting of the delays, by testpoint and again by station."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints, offsets
from dvbcore.compiled import kernel
from dvbcore.coverage.paper.links import Links
from dvbcore.coverage.paper.timed_links import Timing, sort_and_open_windows, sortable_copy


class ByStation(NamedTuple):
    """The links again, station by station. A link is useful in the windows `opens:closes`."""

    start: Ints
    testpoint: Ints
    gain: Floats
    opens: Ints
    closes: Ints


class Layout(NamedTuple):
    links: Links
    timing: Timing
    by_station: ByStation


def lay_out(links: Links, timing: Timing, delay_us: Floats) -> Layout:
    links, timing = sortable_copy(links, timing)
    testpoint, opens, closes = np.zeros((3, len(links.gain)), np.uint32)
    start = offsets(np.bincount(links.station, minlength=len(delay_us)))
    by_station = ByStation(start, testpoint, np.zeros(len(links.gain)), opens, closes)
    window_start = np.zeros_like(links.start)
    _index(links, timing, delay_us.copy(), window_start, by_station, start.copy())
    return Layout(links._replace(window_start=window_start), timing, by_station)


@kernel
def _index(
    links: Links,
    timing: Timing,
    delay_us: Floats,
    window_start: Ints,
    by_station: ByStation,
    next_slot: Ints,
) -> None:
    """Sort the links, pack the windows that lie in no other to the front, and fill `by_station`."""
    kept = 0
    for t in range(len(links.start) - 1):
        sort_and_open_windows(links, timing, t, delay_us)
        begin, end = links.start[t], links.start[t + 1]
        for w in range(begin, end):
            if w == begin or links.last[w] > links.last[kept - 1]:
                links.first[kept], links.last[kept] = links.first[w], links.last[w]
                kept += 1
        window_start[t + 1] = kept
        opens = closes = window_start[t]
        for j in range(end - begin):
            while links.last[opens] <= j:
                opens += 1
            while closes < kept and links.first[closes] <= j:
                closes += 1
            s = links.station[begin + j]
            slot = next_slot[s]
            next_slot[s] += 1
            by_station.testpoint[slot], by_station.gain[slot] = t, links.gain[begin + j]
            by_station.opens[slot], by_station.closes[slot] = opens, closes
