"""The kinds of random fading that a stress test draws."""

from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from dvbcore.arrays import Floats
from dvbcore.coverage.draws import TABLE_BITS, DrawSettings
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty

# The spread between locations that broadcast planning assumes.
PLANNING_SIGMA_DB = 5.5
LARGEST_SIGMA_DB = 30.0
_MOST_ERRORS_KEPT = 4_096


class Fading(Settings):
    """Make one with `log_normal`, `measured` or `within`."""

    kind: Literal["log_normal", "measured", "bands"]
    sigma_db: float = Field(default=0.0, ge=0, le=LARGEST_SIGMA_DB)
    errors_db: tuple[float, ...] = Field(default=(), max_length=_MOST_ERRORS_KEPT)
    source: str = ""
    bands: Uncertainty = Uncertainty()

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if self.kind == "measured" and not self.errors_db:
            raise ValueError("there are no measured errors to draw from. Give a drive test.")
        return self

    @classmethod
    def log_normal(cls, sigma_db: float = PLANNING_SIGMA_DB) -> Self:
        return cls(kind="log_normal", sigma_db=sigma_db)

    @classmethod
    def usual(cls, instance: Instance, rule: RuleName = "paper") -> Self:
        """Log-normal: with the network's own spread under the broadcast rule."""
        reception = instance.scenario.reception
        if rule == "broadcast" and reception is not None:
            return cls.log_normal(reception.spread_db)
        return cls.log_normal()

    @classmethod
    def measured(cls, errors_db: ArrayLike, source: str = "") -> Self:
        """Errors are measured less predicted. A long list is kept as evenly spaced quantiles."""
        errors = np.sort(np.asarray(errors_db, dtype=float))
        if len(errors) > _MOST_ERRORS_KEPT:
            errors = _evenly(errors, _MOST_ERRORS_KEPT)
        return cls(kind="measured", errors_db=tuple(errors.round(6).tolist()), source=source)

    @classmethod
    def within(cls, bands: Uncertainty) -> Self:
        return cls(kind="bands", bands=bands)

    def describe(self) -> str:
        """A phrase that follows "Under"."""
        if self.kind == "log_normal":
            return f"log-normal fading with a spread of {self.sigma_db:g} dB"
        if self.kind == "measured":
            bias, spread = np.mean(self.errors_db), np.std(self.errors_db)
            figures = f"bias {bias:+.1f} dB, spread {spread:.1f} dB".replace("-", "−")
            return f"the errors in {self.source or 'a drive test'} ({figures})"
        return "fading drawn inside the bands"

    def factor_table(self) -> Floats:
        """Equally likely factors, for the kinds that fade each signal on its own."""
        from scipy.special import ndtri

        size = 2**TABLE_BITS
        if self.kind == "measured":
            decibels = _evenly(np.array(self.errors_db), size)
        else:
            decibels = self.sigma_db * ndtri((np.arange(size) + 0.5) / size)
        return (10 ** (decibels / 10)).astype(np.float32)

    def draws(self, seed: int, numbers: range) -> DrawSettings:
        factors = np.empty(0, np.float32) if self.kind == "bands" else self.factor_table()
        return DrawSettings(seed, numbers, factors, self.bands)


def _evenly(values: Floats, count: int) -> Floats:
    return values[((np.arange(count) + 0.5) * len(values) / count).astype(np.int64)]
