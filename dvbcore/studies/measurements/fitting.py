"""Fit bands and counts to a drive test's errors, and check them on rows kept out of the fit."""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np
from pydantic import Field

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import LARGEST_DEVIATION, Band, Uncertainty
from dvbcore.studies.estimates import Estimate, share_of

FEWEST_ROWS = 40
# Neighbouring rows of a drive are alike, so whole segments are held out: every fourth of 40.
_SEGMENTS, _HOLD_EVERY = 40, 4
_STEPS_PER_DB = 10


class FitOptions(Settings):
    """With this confidence, a place's strongest `signals` all err within the bands."""

    confidence_percent: float = Field(default=90.0, ge=50, le=99.9)
    signals: int = Field(default=3, ge=1, le=30)
    bands: int = Field(default=3, ge=1, le=10)


@dataclass(frozen=True, eq=False)
class BandFit:
    """Errors are measured less predicted, in dB. The bands were fitted without `held_out`."""

    options: FitOptions
    errors_db: Floats
    held_out: Bools
    uncertainty: Uncertainty

    @property
    def bias_db(self) -> float:
        return float(self.errors_db.mean())

    @property
    def spread_db(self) -> float:
        return float(self.errors_db.std(ddof=1))

    @property
    def allowed_share(self) -> float:
        return 1 - self.options.confidence_percent / 100

    @property
    def rows_beyond(self) -> Estimate:
        """The share of held-out rows that are outside the widest band, on either side."""
        beyond = np.abs(self.errors_db[self.held_out]) > self.uncertainty.largest_deviation
        return share_of(int(beyond.sum()), len(beyond))

    @cached_property
    def places(self) -> Floats:
        """The held-out errors, grouped at random into places of `signals` each."""
        errors = np.random.default_rng(0).permutation(self.errors_db[self.held_out])
        signals = self.options.signals
        return errors[: len(errors) // signals * signals].reshape(-1, signals)

    @property
    def exceeded(self) -> Estimate:
        """The share of held-out places outside the bands, as useful signals or as interferers,
        whichever is more."""
        worst = max(int(exceeds(self.uncertainty, sign * self.places).sum()) for sign in (-1, 1))
        return share_of(worst, len(self.places))

    @property
    def holds(self) -> bool:
        """False if the held-out rows exceed the bands more often than chance explains."""
        return self.exceeded.low <= self.allowed_share

    def validation_summary(self) -> str:
        exceeded = self.exceeded.scaled(100)
        found = (
            f"On the {self.held_out.sum():,} rows kept out of the fit, the bands are exceeded at "
            f"{exceeded.value:.1f} % of places (95 % interval {exceeded.interval('.1f')} %), "
            f"where {100 * self.allowed_share:.3g} % is allowed."
        )
        if not self.holds:
            return (
                f"{found} They do not hold: the errors differ along the route. Raise the "
                "confidence, or measure more."
            )
        if exceeded.high > 200 * self.allowed_share:
            return f"{found} That is too few rows to confirm them. Measure more."
        return f"{found} The check finds no fault with them."


def fit_bands(errors_db: Floats, options: FitOptions | None = None) -> BandFit:
    """Evenly spaced adverse bands in dB, with the least counts that keep the confidence.

    A useful signal is harmed by a negative error and an interferer by a positive one. Either may
    be met, so each band is sized for the worse of the two tails. That takes in any bias.
    """
    options = options or FitOptions()
    if len(errors_db) < (needed := max(FEWEST_ROWS, 2 * _HOLD_EVERY * options.signals)):
        raise InputError(f"There are {len(errors_db)} measurements. Give at least {needed}.")
    segment = np.arange(len(errors_db)) * _SEGMENTS // len(errors_db)
    held_out = segment % _HOLD_EVERY == _HOLD_EVERY - 1
    fitted, confidence = errors_db[~held_out], options.confidence_percent / 100

    # Half of the risk is spent on errors beyond the widest band, and the rest on the counts.
    within = ((1 + confidence) / 2) ** (1 / options.signals)
    widest = max(float(np.quantile(sign * fitted, within, method="higher")) for sign in (-1, 1))
    if widest > LARGEST_DEVIATION["db"]:
        raise InputError(
            f"The errors reach {widest:.0f} dB. Check that both columns are in the same unit."
        )
    steps = np.linspace(0, max(widest, 0), options.bands + 1)
    edges = np.unique(np.ceil(steps * _STEPS_PER_DB - 1e-6).clip(0) / _STEPS_PER_DB)[::-1]
    tails = np.array([max((fitted > x).mean(), (fitted < -x).mean()) for x in edges])

    # allowed[k] is how many errors may be above edges[k]: none above the widest.
    allowed = [0] + [options.signals] * (len(edges) - 1)
    for k in range(1, len(edges)):
        least = max(1, allowed[k - 1])
        while allowed[k] > least:
            tighter = [*allowed[:k], allowed[k] - 1, *allowed[k + 1 :]]
            if _chance_within(tails, tighter, options.signals) < confidence:
                break
            allowed = tighter
    counts = zip(edges[:-1].tolist(), np.diff(allowed).tolist(), strict=True)
    bands = [Band(deviation=deviation, max=count) for deviation, count in counts if count]
    return BandFit(options, errors_db, held_out, Uncertainty(unit="db", bands=tuple(bands[::-1])))


def exceeds(uncertainty: Uncertainty, adverse_db: Floats) -> Bools:
    """For each row of adverse deviations, whether one is worse than the worst profile allows."""
    worst_first = -np.sort(-adverse_db, axis=1)
    return (worst_first > uncertainty.worst_profile(adverse_db.shape[1])).sum(axis=1) > 0


def _chance_within(tails: Floats, allowed: list[int], signals: int) -> float:
    """The chance that no more than `allowed[k]` independent errors fall in each `tails[k]`."""
    weight, before = [1.0], 0.0
    for tail, most in zip(tails, allowed, strict=True):
        weight = [
            sum(
                w * comb(signals - had, now - had) * (tail - before) ** (now - had)
                for had, w in enumerate(weight[: now + 1])
            )
            for now in range(most + 1)
        ]
        before = tail
    return float(sum(w * (1 - before) ** (signals - had) for had, w in enumerate(weight)))
