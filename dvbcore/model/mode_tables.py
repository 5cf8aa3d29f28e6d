"""Planning figures for DVB-T and DVB-T2. docs/modes.md says how well each is verified."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

# The elementary period T in µs, by channel bandwidth in MHz.
PERIOD_US = {
    1.7: Fraction(71, 131),
    5.0: Fraction(7, 40),
    6.0: Fraction(7, 48),
    7.0: Fraction(1, 8),
    8.0: Fraction(7, 64),
    10.0: Fraction(7, 80),
}
BANDWIDTHS_MHZ = {"DVB-T": (6.0, 7.0, 8.0), "DVB-T2": tuple(PERIOD_US)}

_BASIC_GUARDS = ("1/32", "1/16", "1/8", "1/4")
_ALL_GUARDS = ("1/128", "1/32", "1/16", "19/256", "1/8", "19/128", "1/4")
# The guard fractions that each FFT size allows.
GUARDS: dict[str, dict[str, tuple[str, ...]]] = {
    "DVB-T": {"2K": _BASIC_GUARDS, "8K": _BASIC_GUARDS},
    "DVB-T2": {
        "1K": _BASIC_GUARDS[1:],
        "2K": _BASIC_GUARDS,
        "4K": _BASIC_GUARDS,
        "8K": _ALL_GUARDS,
        "16K": _ALL_GUARDS,
        "32K": _ALL_GUARDS[:-1],
    },
}

BITS_PER_CELL = {"QPSK": 2, "16-QAM": 4, "64-QAM": 6, "256-QAM": 8}
CODE_RATES = {
    "DVB-T": ("1/2", "2/3", "3/4", "5/6", "7/8"),
    "DVB-T2": ("1/2", "3/5", "2/3", "3/4", "4/5", "5/6"),
}

# Required C/N in dB, in the order of CODE_RATES. Rice is for rooftops, Rayleigh for the rest.
# DVB-T2's are for the pilot pattern TABULATED_PILOTS.
RICE_DB: dict[str, dict[str, tuple[float, ...]]] = {
    "DVB-T": {
        "QPSK": (5.9, 7.9, 9.1, 10.3, 11.3),
        "16-QAM": (11.6, 14.1, 15.7, 16.9, 17.5),
        "64-QAM": (17.2, 19.5, 21.2, 22.7, 23.7),
    },
    "DVB-T2": {
        "QPSK": (2.6, 3.8, 4.8, 5.8, 6.5, 7.0),
        "16-QAM": (7.8, 9.2, 10.5, 11.8, 12.6, 13.1),
        "64-QAM": (12.2, 14.1, 15.4, 16.9, 18.1, 18.7),
        "256-QAM": (16.3, 18.4, 20.0, 22.0, 23.6, 24.4),
    },
}
RAYLEIGH_DB: dict[str, dict[str, tuple[float, ...]]] = {
    "DVB-T": {
        "QPSK": (8.1, 10.2, 11.5, 12.8, 13.9),
        "16-QAM": (13.8, 16.4, 18.1, 19.4, 20.1),
        "64-QAM": (19.4, 21.8, 23.6, 25.2, 26.3),
    },
    "DVB-T2": {
        "QPSK": (3.4, 4.9, 6.3, 7.6, 8.5, 9.3),
        "16-QAM": (9.1, 10.7, 12.2, 13.9, 15.1, 15.9),
        "64-QAM": (14.0, 15.8, 17.2, 19.3, 20.9, 21.8),
        "256-QAM": (18.3, 20.5, 22.1, 24.6, 26.6, 28.0),
    },
}


class Pilots(NamedTuple):
    """A pattern's spacing in carriers (Dx) and in symbols (Dy), and its two terms of the C/N."""

    dx: int
    dy: int
    boost_db: float
    estimation_db: float


PILOTS = {
    "PP1": Pilots(3, 4, 0.41, 2.0),
    "PP2": Pilots(6, 2, 0.37, 2.0),
    "PP3": Pilots(6, 4, 0.49, 1.5),
    "PP4": Pilots(12, 2, 0.45, 1.5),
    "PP5": Pilots(12, 4, 0.52, 1.0),
    "PP6": Pilots(24, 2, 0.48, 1.0),
    "PP7": Pilots(24, 4, 0.33, 1.0),
    "PP8": Pilots(6, 16, 0.35, 1.0),
}
TABULATED_PILOTS = "PP7"
# The C/N that a receiver's own noise leaves it, however strong the signal.
RECEIVER_CEILING_DB = 33.0

_SMALL_FFT = {"1/32": (4, 7), "1/16": (4, 5), "1/8": (2, 3), "1/4": (1,)}
# The numbers of the pilot patterns that DVB-T2 allows, by FFT size and guard.
ALLOWED_PILOTS: dict[str, Mapping[str, tuple[int, ...]]] = {
    "1K": _SMALL_FFT,
    "2K": _SMALL_FFT,
    "4K": _SMALL_FFT,
    "8K": {
        "1/128": (7,),
        "1/32": (4, 7),
        "1/16": (4, 5, 8),
        "19/256": (4, 5, 8),
        "1/8": (2, 3, 8),
        "19/128": (2, 3, 8),
        "1/4": (1, 8),
    },
    "16K": {
        "1/128": (7,),
        "1/32": (4, 6, 7),
        "1/16": (2, 4, 5, 8),
        "19/256": (2, 4, 5, 8),
        "1/8": (2, 3, 8),
        "19/128": (2, 3, 8),
        "1/4": (1, 8),
    },
    "32K": {
        "1/128": (7,),
        "1/32": (4, 6),
        "1/16": (2, 4, 8),
        "19/256": (2, 4, 8),
        "1/8": (2, 8),
        "19/128": (2, 8),
    },
}
# For a mode that names none. Every FFT size allows these.
USUAL_PILOTS = {
    "1/128": "PP7",
    "1/32": "PP4",
    "1/16": "PP4",
    "19/256": "PP4",
    "1/8": "PP2",
    "19/128": "PP2",
    "1/4": "PP1",
}
# DVB-T2's carriers, extended where the FFT size allows it.
CARRIERS = {"1K": 853, "2K": 1_705, "4K": 3_409, "8K": 6_913, "16K": 13_921, "32K": 27_841}

NOISE_FIGURE_DB = {"DVB-T": 7.0, "DVB-T2": 6.0}
OUTDOOR_SPREAD_DB = 5.5
BUILDING_LOSS_DB, BUILDING_SPREAD_DB = 11.0, 6.0

# The receiving installation in Bands III, IV and V; figures between them are interpolated.
BAND_MHZ = (240.0, 470.0, 500.0, 800.0)
ANTENNA_GAIN_DBD = {
    "rooftop": (7.0, 10.0, 10.0, 12.0),
    "portable outdoor": (-2.0, 0.0, 0.0, 0.0),
    "portable indoor": (-2.0, 0.0, 0.0, 0.0),
    "mobile": (-5.0, -2.0, -2.0, -1.0),
}
ROOFTOP_FEEDER_LOSS_DB = (2.0, 3.0, 3.0, 5.0)
ROOFTOP_MAN_MADE_NOISE_DB = (2.0, 0.0, 0.0, 0.0)
STREET_MAN_MADE_NOISE_DB = (8.0, 1.0, 1.0, 1.0)
HEIGHT_LOSS_DB = (12.0, 16.0, 16.0, 18.0)
