"""Multiband uncertainty, with Γ-robustness and the nominal model as special cases."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.model.settings import Settings
from dvbcore.wording import listed

Unit = Literal["percent", "db"]
UNIT_SIGNS: dict[Unit, str] = {"percent": "%", "db": "dB"}
LARGEST_DEVIATION: dict[Unit, float] = {"percent": 100.0, "db": 60.0}
_USUAL_DEVIATION: dict[Unit, float] = {"percent": 20.0, "db": 1.0}


class Band(Settings):
    """A deviation (positive is adverse) and how many signals fall in it; no `max` is no limit."""

    deviation: float
    min: int = Field(default=0, ge=0)
    max: int | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _counts_in_order(self) -> Self:
        if self.max is not None and self.max < self.min:
            raise ValueError(f"min ({self.min}) is above max ({self.max}). Lower min or raise max.")
        return self


class Uncertainty(Settings):
    """How far signals may stray from their prediction. With no bands, the model is nominal."""

    unit: Unit = "percent"
    bands: tuple[Band, ...] = ()

    @model_validator(mode="after")
    def _bands_make_sense(self) -> Self:
        capacity.BANDS.check(len(self.bands))
        largest, sign = LARGEST_DEVIATION[self.unit], UNIT_SIGNS[self.unit]
        for number, band in enumerate(self.bands, 1):
            if abs(band.deviation) > largest:
                raise ValueError(
                    f"band {number} deviates by {band.deviation:g} {sign}. "
                    f"Keep it within ±{largest:g} {sign}, or check the unit."
                )
            if band.deviation == 0 and band.max is not None:
                raise ValueError(f"band {number} is band zero, which is unlimited. Remove its max.")
        return self

    @classmethod
    def gamma(cls, gamma: int, deviation: float = 20.0, unit: Unit = "percent") -> Self:
        """Bertsimas and Sim's model: at most `gamma` signals deviate."""
        return cls(unit=unit, bands=(Band(deviation=deviation, max=gamma),))

    @classmethod
    def box(cls, deviation: float = 20.0, unit: Unit = "percent") -> Self:
        """Every signal deviates at once."""
        return cls(unit=unit, bands=(Band(deviation=deviation),))

    @classmethod
    def paper(cls) -> Self:
        """The paper's five bands. It gives no counts, so those are ours."""
        beneficial = (Band(deviation=-20, min=1), Band(deviation=-10, min=1))
        adverse = (Band(deviation=10, max=2), Band(deviation=20, max=2))
        return cls(bands=beneficial + adverse)

    @property
    def is_nominal(self) -> bool:
        """Whether the worst case is the prediction itself."""
        return not any(
            band.max != 0 if band.deviation > 0 else band.deviation < 0 and band.min > 0
            for band in self.bands
        )

    @property
    def largest_deviation(self) -> float:
        """The worst adverse deviation, or 0 where there is none."""
        return max([0.0, *(band.deviation for band in self.bands)])

    def worst_counts(self, signals: int) -> list[tuple[float, int]]:
        """The worst profile θ as (deviation, count), worst first, band zero included."""
        spare = signals - sum(band.min for band in self.bands)
        if spare < 0:
            raise InputError(
                f"uncertainty.bands: the least counts add up to {signals - spare}, but there are "
                f"only {signals} stations. Lower a band's min."
            )
        counts: dict[float, int] = {}
        for band in sorted((*self.bands, Band(deviation=0)), key=lambda band: -band.deviation):
            extra = spare if band.max is None else min(spare, band.max - band.min)
            spare -= extra
            counts[band.deviation] = counts.get(band.deviation, 0) + band.min + extra
        return [(deviation, count) for deviation, count in counts.items() if count]

    def worst_profile(self, signals: int) -> Floats:
        """The deviation of each of the `signals` places in the worst profile, worst first."""
        deviations, counts = zip(*self.worst_counts(signals), strict=True)
        return np.repeat(np.array(deviations, dtype=float), counts)

    def factors(self, deviation: Floats) -> tuple[Floats, Floats]:
        """What a deviation multiplies a useful signal by, and an interferer."""
        if self.unit == "db":
            return 10 ** (-deviation / 10), 10 ** (deviation / 10)
        return 1 - deviation / 100, 1 + deviation / 100

    def describe(self) -> str:
        """The setting in one plain sentence."""
        if self.is_nominal:
            return "Every signal arrives exactly as predicted."
        sign = UNIT_SIGNS[self.unit]
        bands = sorted(self.bands, key=lambda band: -band.deviation)
        worse = [
            (band.max, f"{band.deviation:g} {sign} worse")
            for band in bands
            if band.deviation > 0 and band.max != 0
        ]
        better = [
            (band.min, f"{-band.deviation:g} {sign} better")
            for band in bands
            if band.deviation < 0 and band.min > 0
        ]
        sides = [_clause("up to", "may be", worse), _clause("at least", "will be", better)]
        return f"At each place, {', while '.join(filter(None, sides))}."


def _clause(limit: str, verb: str, bands: Sequence[tuple[int | None, str]]) -> str:
    if not bands:
        return ""
    (count, size), *others = bands
    signals = "every signal" if count is None else f"{limit} {count} signal{'s' * (count != 1)}"
    parts = [f"{signals} {verb} {size} than predicted"]
    parts += [
        f"{'any others' if n is None else f'another {n}'} {verb} {size}" for n, size in others
    ]
    return listed(parts)


def in_unit(bands: Uncertainty, unit: Unit) -> Uncertainty:
    """The bands in the other unit, each weakening a useful signal as much (rounded).

    An interferer's factor differs a little between the units, so coverage may too.
    """
    if unit == bands.unit:
        return bands
    useful, _ = bands.factors(np.array([band.deviation for band in bands.bands], dtype=float))
    with np.errstate(divide="ignore"):
        sizes = -10 * np.log10(useful) if unit == "db" else 100 * (1 - useful)
    sizes = np.clip(sizes, -LARGEST_DEVIATION[unit], LARGEST_DEVIATION[unit])
    sizes = sizes.round(3 if unit == "db" else 1) + 0.0
    resized = zip(bands.bands, sizes.tolist(), strict=True)
    return Uncertainty(unit=unit, bands=[band.replace(deviation=size) for band, size in resized])


def usual_deviation(bands: Uncertainty) -> float:
    """The size of a fade to start from: the bands' largest, or else about the paper's."""
    return bands.largest_deviation or _USUAL_DEVIATION[bands.unit]
