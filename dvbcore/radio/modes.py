"""A DVB-T or DVB-T2 mode, and the threshold, guard time, noise and bit rate that follow from it."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from dvbcore.model.scenario import System
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.radio import mode_tables as tables

# In the order to ask for them: the valid values of each rest only on those before it.
PICKED = ("standard", "bandwidth_mhz", "fft", "guard", "modulation", "code_rate", "reception")

_THERMAL_NOISE_W_PER_HZ = 1.38e-23 * 290
_OCCUPIED_SHARE = 6_817 / 8_192
# What DVB-T2 keeps after continual pilots, signalling, outer coding and headers.
_T2_FRAMING = 0.988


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
        case "modulation":
            return tuple(tables.RICE_DB[picked["standard"]])
        case "code_rate":
            return tables.CODE_RATES[picked["standard"]]
        case "reception":
            return tuple(tables.ANTENNA_GAIN_DBD)
    raise KeyError(name)


class Mode(Settings):
    """Only valid combinations can be made. The defaults need 20 dB and have a 112 µs guard."""

    standard: str = "DVB-T2"
    bandwidth_mhz: float = 8.0
    fft: str = "32K"
    guard: str = "1/32"
    modulation: str = "256-QAM"
    code_rate: str = "2/3"
    reception: str = "rooftop"
    location_percent: float = Field(default=95.0, ge=50, le=99.9)
    frequency_mhz: float = Field(default=650.0, ge=20, le=20_000)

    @model_validator(mode="after")
    def _is_a_valid_combination(self) -> Self:
        for name in PICKED:
            if getattr(self, name) not in (valid := choices(name, dict(self))):
                raise ValueError(
                    f"{name} is {getattr(self, name)!r}, which this mode does not allow. "
                    f"Choose from {', '.join(map(str, valid))}."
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

    def describe(self) -> str:
        return (
            f"{self.standard}, {self.bandwidth_mhz:g} MHz, {self.fft}, guard {self.guard}, "
            f"{self.modulation} {self.code_rate}, {self.reception} reception at "
            f"{self.location_percent:g} % of locations"
        )

    @property
    def threshold_db(self) -> float:
        table = tables.RICE_DB if self.reception == "rooftop" else tables.RAYLEIGH_DB
        rate = tables.CODE_RATES[self.standard].index(self.code_rate)
        return table[self.standard][self.modulation][rate]

    @property
    def symbol_us(self) -> float:
        """The useful part of a symbol, Tu."""
        return float(1024 * int(self.fft[:-1]) * tables.PERIOD_US[self.bandwidth_mhz])

    @property
    def guard_us(self) -> float:
        return self.symbol_us * float(Fraction(self.guard))

    @property
    def bit_rate_mbps(self) -> float:
        """Exact for DVB-T. For DVB-T2, an estimate for one PLP with long frames."""
        bits = tables.BITS_PER_CELL[self.modulation] * float(Fraction(self.code_rate))
        if self.standard == "DVB-T":
            return 423 / 544 * self.bandwidth_mhz * bits / float(1 + Fraction(self.guard))
        cells = tables.CARRIERS[self.fft] * (1 - 1 / tables.PILOTS[self.guard][1])
        return _T2_FRAMING * cells * bits / (self.symbol_us + self.guard_us)

    @property
    def location_margin_db(self) -> float:
        indoors_db = tables.BUILDING_SPREAD_DB if self.reception == "portable indoor" else 0.0
        deviations = round(NormalDist().inv_cdf(self.location_percent / 100), 2)
        return deviations * math.hypot(tables.OUTDOOR_SPREAD_DB, indoors_db)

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
        marks = {
            "DVB-T's thresholds and its 7 dB noise figure are unverified.": not is_t2,
            "Sources disagree on whether 32K allows a guard of 19/128.": (
                (self.fft, self.guard) == ("32K", "19/128")
            ),
            f"This guard is taken to use pilot pattern {tables.PILOTS[self.guard][0]}, which may "
            "need up to 1 dB more than the threshold shown; that is unverified.": (
                is_t2 and self.guard != "1/128"
            ),
            "The building loss is a UHF figure, and is unverified in this band.": (
                self.reception == "portable indoor" and self.frequency_mhz < 470
            ),
            "Receiver figures are for Bands III to V, and are unverified here.": not in_bands,
        }
        return [sentence for sentence, applies in marks.items() if applies]

    def fading_counted_twice(self, uncertainty: Uncertainty) -> str | None:
        """A warning if both the location margin and the bands protect against fading."""
        if self.location_margin_db == 0 or uncertainty.is_nominal:
            return None
        return (
            f"Fading is counted twice: as a margin of {self.location_margin_db:.1f} dB for "
            f"{self.location_percent:g} % of locations, and again as bands. Choose 50 % of "
            "locations or no bands, unless the bands stand for something else, such as errors "
            "of prediction."
        )

    def _installation_loss_db(self) -> float:
        if self.reception == "rooftop":
            losses = (tables.ROOFTOP_FEEDER_LOSS_DB, tables.ROOFTOP_MAN_MADE_NOISE_DB)
        else:
            losses = (tables.HEIGHT_LOSS_DB, tables.STREET_MAN_MADE_NOISE_DB)
        building_db = tables.BUILDING_LOSS_DB if self.reception == "portable indoor" else 0.0
        return sum(map(self._in_band, losses)) + building_db

    def _in_band(self, figures: Sequence[float]) -> float:
        return float(np.interp(self.frequency_mhz, tables.BAND_MHZ, figures))
