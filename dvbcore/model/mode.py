"""A DVB-T or DVB-T2 mode, and the [system], [reception] and bit rate that follow from it."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from dvbcore.model import mode_tables as tables
from dvbcore.model.reception import Reception
from dvbcore.model.settings import Settings
from dvbcore.model.system import System
from dvbcore.model.uncertainty import Uncertainty

# In the order to ask for them: the valid values of each rest only on those before it.
PICKED = (
    "standard",
    "bandwidth_mhz",
    "fft",
    "guard",
    "pilot_pattern",
    "modulation",
    "code_rate",
    "reception",
)

_THERMAL_NOISE_W_PER_HZ = 1.38e-23 * 290
_OCCUPIED_SHARE = 6_817 / 8_192
# What DVB-T2 keeps after continual pilots, signalling, outer coding and headers.
_T2_FRAMING = 0.988
# The equaliser's span Tp: DVB-T's share of Tu, and DVB-T2's share of the pilots' limit, Tu / Dx.
_T_EQUALISER_SHARE, _T2_EQUALISER_SHARE = 7 / 24, 57 / 64


def choices(name: str, picked: Mapping[str, Any]) -> tuple[Any, ...]:
    """The valid values of one of `PICKED`, given valid values for those before it."""
    match name:
        case "standard":
            return tuple(tables.GUARDS)
        case "bandwidth_mhz":
            return tables.BANDWIDTHS_MHZ[picked["standard"]]
        case "fft":
            return tuple(tables.GUARDS[picked["standard"]])
        case "guard":
            return tables.GUARDS[picked["standard"]][picked["fft"]]
        case "pilot_pattern":
            if picked["standard"] == "DVB-T":
                return (None,)
            allowed = tables.ALLOWED_PILOTS[picked["fft"]][picked["guard"]]
            return (None, *(f"PP{number}" for number in allowed))
        case "modulation":
            return tuple(tables.RICE_DB[picked["standard"]])
        case "code_rate":
            return tables.CODE_RATES[picked["standard"]]
        case "reception":
            return tuple(tables.ANTENNA_GAIN_DBD)
    raise KeyError(name)


class Mode(Settings):
    """Only valid combinations can be made. The defaults need 20 dB and have a 112 µs guard.

    With no `pilot_pattern`, the guard's usual one sets the equaliser's span and the bit rate, and
    the C/N is the table's as it stands. A pattern that is named corrects the C/N too.
    `location_percent` is the broadcast rule's. To the paper's rule it is only a noise margin.
    """

    standard: str = "DVB-T2"
    bandwidth_mhz: float = 8.0
    fft: str = "32K"
    guard: str = "1/32"
    pilot_pattern: str | None = None
    modulation: str = "256-QAM"
    code_rate: str = "2/3"
    reception: str = "rooftop"
    location_percent: float = Field(default=95.0, ge=50, le=99.9)
    frequency_mhz: float = Field(default=650.0, ge=20, le=20_000)

    @field_validator("pilot_pattern", mode="before")
    @classmethod
    def _in_any_spelling(cls, given: object) -> object:
        if not isinstance(given, str | int):
            return given
        number = str(given).upper().replace(" ", "").removeprefix("PP")
        return f"PP{number}" if number.isdigit() else given or None

    @model_validator(mode="after")
    def _is_a_valid_combination(self) -> Self:
        for name in PICKED:
            if getattr(self, name) not in (valid := choices(name, dict(self))):
                offered = ", ".join(str(value) for value in valid if value is not None)
                raise ValueError(
                    f"{name} is {getattr(self, name)!r}, which this mode does not allow. "
                    + (f"Choose from {offered}." if offered else "Leave it out.")
                )
        return self

    @classmethod
    def nearest(cls, **wanted: Any) -> Self:
        """The mode as wanted, with each value that is not valid moved to one that is."""
        usual = dict(cls())
        picked = usual | wanted
        for name in PICKED:
            if picked[name] not in (valid := choices(name, picked)):
                picked[name] = usual[name] if usual[name] in valid else valid[-1]
        return cls(**picked)

    def system(self) -> System:
        """The [system] table for this mode. Its noise suits fields that are predicted at 10 m."""
        return System(
            frequency_mhz=self.frequency_mhz,
            threshold_db=self.threshold_db,
            guard_us=round(self.guard_us, 2),
            noise_dbuvm=round(self.noise_dbuvm, 1),
        )

    def reception_settings(self, system: System | None = None) -> Reception:
        """The [reception] table for this mode.

        If `system` has a noise of its own, that is taken to hold this mode's margin.
        """
        shift_db = system.noise_dbuvm - self.system().noise_dbuvm if system else 0.0
        is_rooftop = self.reception == "rooftop"
        return Reception(
            noise_dbuvm=round(self.noise_dbuvm - self.location_margin_db + shift_db, 1),
            symbol_us=round(self.symbol_us, 2),
            equaliser_us=round(self.equaliser_us, 2),
            aerial="rooftop" if is_rooftop else "omni",
            # A portable set has no aerial to turn, and tunes to whatever is strongest.
            aim="fixed" if is_rooftop else "strongest",
            spread_db=round(self.spread_db, 1),
            location_percent=self.location_percent,
        )

    def describe(self) -> str:
        pilots = f", {self.pilot_pattern}" if self.pilot_pattern else ""
        margin_db = self.location_margin_db
        margin = f"a noise margin of {margin_db:.1f} dB" if margin_db else "no noise margin"
        return (
            f"{self.standard}, {self.bandwidth_mhz:g} MHz, {self.fft}, guard {self.guard}{pilots}, "
            f"{self.modulation} {self.code_rate}, {self.reception} reception with {margin}"
        )

    @property
    def pilots_in_use(self) -> str | None:
        """The pattern that is named, or else the guard's usual one. DVB-T has no choice of them."""
        if self.standard == "DVB-T":
            return None
        return self.pilot_pattern or tables.USUAL_PILOTS[self.guard]

    @property
    def threshold_db(self) -> float:
        """The required C/N."""
        table = tables.RICE_DB if self.reception == "rooftop" else tables.RAYLEIGH_DB
        rate = tables.CODE_RATES[self.standard].index(self.code_rate)
        tabulated_db = table[self.standard][self.modulation][rate]
        return _for_pilots(tabulated_db, self.pilot_pattern) if self.pilot_pattern else tabulated_db

    @property
    def symbol_us(self) -> float:
        """The useful part of a symbol, Tu."""
        return float(1024 * int(self.fft[:-1]) * tables.PERIOD_US[self.bandwidth_mhz])

    @property
    def guard_us(self) -> float:
        return self.symbol_us * float(Fraction(self.guard))

    @property
    def equaliser_us(self) -> float:
        """The span of arrivals that the receiver can equalise, Tp."""
        if self.pilots_in_use is None:
            return _T_EQUALISER_SHARE * self.symbol_us
        return _T2_EQUALISER_SHARE * self.symbol_us / tables.PILOTS[self.pilots_in_use].dx

    @property
    def bit_rate_mbps(self) -> float:
        """Exact for DVB-T. For DVB-T2, an estimate for one PLP with long frames."""
        bits = tables.BITS_PER_CELL[self.modulation] * float(Fraction(self.code_rate))
        if self.pilots_in_use is None:
            return 423 / 544 * self.bandwidth_mhz * bits / float(1 + Fraction(self.guard))
        pilots = tables.PILOTS[self.pilots_in_use]
        cells = tables.CARRIERS[self.fft] * (1 - 1 / (pilots.dx * pilots.dy))
        return _T2_FRAMING * cells * bits / (self.symbol_us + self.guard_us)

    @property
    def spread_db(self) -> float:
        """The standard deviation of a signal between the locations of a cell."""
        indoors_db = tables.BUILDING_SPREAD_DB if self.reception == "portable indoor" else 0.0
        return math.hypot(tables.OUTDOOR_SPREAD_DB, indoors_db)

    @property
    def location_margin_db(self) -> float:
        """What the paper's rule adds to the noise. It gives no margin against interference."""
        return round(NormalDist().inv_cdf(self.location_percent / 100), 2) * self.spread_db

    @property
    def noise_dbuvm(self) -> float:
        """The least median field at 10 m that would do if the threshold were 0 dB."""
        bandwidth_hz = _OCCUPIED_SHARE * 1e6 / float(tables.PERIOD_US[self.bandwidth_mhz])
        noise_dbw = 10 * math.log10(_THERMAL_NOISE_W_PER_HZ * bandwidth_hz)
        dipole_m2 = 1.64 * (299.792458 / self.frequency_mhz) ** 2 / (4 * math.pi)
        aperture_db = 10 * math.log10(dipole_m2)
        aperture_db += self._in_band(tables.ANTENNA_GAIN_DBD[self.reception])
        least_dbuvm = noise_dbw + tables.NOISE_FIGURE_DB[self.standard] - aperture_db + 145.8
        return least_dbuvm + self._installation_loss_db() + self.location_margin_db

    def unverified(self) -> list[str]:
        """A sentence for each figure behind this mode that no source confirmed."""
        is_t2 = self.standard == "DVB-T2"
        in_bands = 174 <= self.frequency_mhz <= 240 or 470 <= self.frequency_mhz <= 862
        pilots = self.pilots_in_use
        extra_db = self.replace(pilot_pattern=pilots).threshold_db - self.threshold_db
        marks = {
            "DVB-T's thresholds and its 7 dB noise figure are unverified.": not is_t2,
            f"The required C/N is {tables.TABULATED_PILOTS}'s. This guard's usual pilot pattern, "
            f"{pilots}, needs {extra_db:.1f} dB more, which is added only if you name it.": (
                extra_db > 0
            ),
            f"What {pilots} loses in channel estimation, 1.5 dB, is unverified.": (
                self.pilot_pattern in ("PP3", "PP4")
            ),
            "The building loss is a UHF figure, and is unverified in this band.": (
                self.reception == "portable indoor" and self.frequency_mhz < 470
            ),
            "Receiver figures are for Bands III to V, and are unverified here.": not in_bands,
        }
        return [sentence for sentence, applies in marks.items() if applies]

    def fading_counted_twice(self, uncertainty: Uncertainty) -> str | None:
        return double_fading_warning(self.location_margin_db, uncertainty)

    def _installation_loss_db(self) -> float:
        if self.reception == "rooftop":
            losses = (tables.ROOFTOP_FEEDER_LOSS_DB, tables.ROOFTOP_MAN_MADE_NOISE_DB)
        else:
            losses = (tables.HEIGHT_LOSS_DB, tables.STREET_MAN_MADE_NOISE_DB)
        building_db = tables.BUILDING_LOSS_DB if self.reception == "portable indoor" else 0.0
        return sum(map(self._in_band, losses)) + building_db

    def _in_band(self, figures: Sequence[float]) -> float:
        return float(np.interp(self.frequency_mhz, tables.BAND_MHZ, figures))


def double_fading_warning(margin_db: float, uncertainty: Uncertainty) -> str | None:
    """A warning if both a margin on the noise and the bands protect against fading."""
    if margin_db == 0 or uncertainty.is_nominal:
        return None
    return (
        f"Fading is counted twice under the paper's rule: as a noise margin of {margin_db:.1f} dB, "
        "and again as bands. Remove the margin or the bands, unless the bands stand for something "
        "else, such as errors of prediction."
    )


def _for_pilots(tabulated_db: float, pattern: str) -> float:
    """A required C/N, moved from the tables' pilot pattern to another.

    The tables allow for the receiver's own noise, so that is taken out first and put back after.
    """
    old, new = tables.PILOTS[tables.TABULATED_PILOTS], tables.PILOTS[pattern]
    extra_db = new.boost_db + new.estimation_db - old.boost_db - old.estimation_db
    own_noise = 10 ** (-tables.RECEIVER_CEILING_DB / 10)
    bearable_noise = (10 ** (-tabulated_db / 10) + own_noise) / 10 ** (extra_db / 10)
    return round(-10 * math.log10(bearable_noise - own_noise), 1)
