"""The worst profile and the working space that the kernels need, as arrays."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.model.uncertainty import Uncertainty


class Profile(NamedTuple):
    """The worst profile's places, worst first: what each multiplies a signal by.

    Most places share one band, the bulk. The `head` places before it go to the strongest signals
    and the `tail` places after it to the weakest, so only those signals need sorting.
    """

    useful: Floats
    interfering: Floats
    head: int
    tail: int


class Scratch(NamedTuple):
    """Working space for one thread. `signal` and `place` hold the testpoint last looked at."""

    signal: Floats
    place: Ints  # each signal's, in the profile
    running: Floats  # two rows of prefix sums over the signals
    ceiling: Floats  # one for each window
    # Rows of picks: the strongest useful signals and interferers, then the weakest of each.
    picked_key: Floats
    picked_link: Ints
    harm: Floats  # by end of the profile, useful picks placed, and other picks placed


def profile_of(uncertainty: Uncertainty, stations: int) -> Profile:
    counts = [count for _, count in uncertainty.worst_counts(stations)]
    bulk = int(np.argmax(counts))
    useful, interfering = uncertainty.factors(uncertainty.worst_profile(stations))
    return Profile(useful, interfering, sum(counts[:bulk]), sum(counts[bulk + 1 :]))


def scratch_for(profile: Profile) -> Scratch:
    stations, picks = len(profile.useful), max(profile.head, profile.tail) + 1
    return Scratch(
        signal=np.zeros(stations),
        place=np.zeros(stations, np.int64),
        running=np.zeros((2, stations + 1)),
        ceiling=np.zeros(stations),
        picked_key=np.zeros((4, picks)),
        picked_link=np.zeros((4, picks), np.int64),
        harm=np.zeros((2, picks, picks)),
    )
