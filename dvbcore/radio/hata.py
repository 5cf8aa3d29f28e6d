"""The Okumura-Hata model: median loss from distance, heights and frequency alone."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.errors import some_of
from dvbcore.model.propagation import Environment, Propagation
from dvbcore.radio.paths import Losses, Paths, free_space_loss_db

FREQUENCY_MHZ = (150.0, 1_500.0)
ANTENNA_HEIGHT_M = (30.0, 200.0)
RECEIVER_HEIGHT_M = (1.0, 10.0)
LENGTH_KM = (1.0, 100.0)
# The formula is stretched this far past its range, and no further.
_STRETCHED_ANTENNA_M = (10.0, 1_000.0)
_TOO_SHORT, _TOO_LONG = 1, 2


def hata_loss_db(
    length_km: Floats,
    frequency_mhz: float,
    antenna_height_m: float,
    receiver_height_m: float,
    environment: Environment,
) -> Floats:
    """Hata's formula, bent down beyond 20 km as in ITU-R P.529, and never under free space."""
    height_m = float(np.clip(antenna_height_m, *_STRETCHED_ANTENNA_M))
    log_height = np.log10(height_m)
    bend = 0.14 + 1.87e-4 * frequency_mhz + 1.07e-3 * height_m / np.sqrt(1 + 7e-6 * height_m**2)
    exponent = 1 + bend * np.log10(np.maximum(length_km / 20, 1)) ** 0.8
    loss_db = (
        69.55
        + 26.16 * np.log10(frequency_mhz)
        - 13.82 * log_height
        + (44.9 - 6.55 * log_height) * np.log10(length_km) ** exponent
        - _receiver_gain_db(frequency_mhz, receiver_height_m, environment)
        - _openness_gain_db(frequency_mhz, environment)
    )
    return np.maximum(loss_db, free_space_loss_db(length_km, frequency_mhz))


def _receiver_gain_db(frequency_mhz: float, height_m: float, environment: Environment) -> float:
    # Hata's gain is linear in height, which is absurd above roofs: there it grows as over a plane.
    low_m = min(height_m, RECEIVER_HEIGHT_M[1])
    log_frequency = np.log10(frequency_mhz)
    if environment != "city":
        gain_db = (1.1 * log_frequency - 0.7) * low_m - (1.56 * log_frequency - 0.8)
    elif frequency_mhz < 300:
        gain_db = 8.29 * np.log10(1.54 * low_m) ** 2 - 1.1
    else:
        gain_db = 3.2 * np.log10(11.75 * low_m) ** 2 - 4.97
    return float(gain_db + 20 * np.log10(height_m / low_m))


def _openness_gain_db(frequency_mhz: float, environment: Environment) -> float:
    log_frequency = np.log10(frequency_mhz)
    if environment == "suburban":
        return float(2 * np.log10(frequency_mhz / 28) ** 2 + 5.4)
    if environment == "open":
        return float(4.78 * log_frequency**2 - 18.33 * log_frequency + 40.94)
    return 0.0


class OkumuraHata:
    """A `LossModel`."""

    def __init__(self, paths: Paths, settings: Propagation) -> None:
        self._paths, self._settings = paths, settings
        self.doubts = {
            _TOO_SHORT: "are under 1 km, where Okumura-Hata's range begins",
            _TOO_LONG: "are over 100 km, where Okumura-Hata's range ends",
        }
        self.warnings = _range_warnings(paths, settings)

    def predict(self, station: int) -> Losses:
        length_km = self._paths.length_km(station)
        loss_db = hata_loss_db(
            length_km,
            self._paths.frequency_mhz,
            self._paths.antenna_height_m[station],
            self._settings.receiver_height_m,
            self._settings.environment,
        )
        too_short, too_long = length_km < LENGTH_KM[0], length_km > LENGTH_KM[1]
        return Losses(loss_db, loss_db, _TOO_SHORT * too_short + _TOO_LONG * too_long)


def _range_warnings(paths: Paths, settings: Propagation) -> list[str]:
    warnings = [
        f"The {what}, {value:g} {unit}, is outside Okumura-Hata's range of {least:g} to "
        f"{most:,g} {unit}. Longley-Rice has a wider range."
        for what, value, unit, (least, most) in (
            ("frequency", paths.frequency_mhz, "MHz", FREQUENCY_MHZ),
            ("receiver height", settings.receiver_height_m, "m", RECEIVER_HEIGHT_M),
        )
        if not least <= value <= most
    ]
    least, most = ANTENNA_HEIGHT_M
    outside = np.flatnonzero((paths.antenna_height_m < least) | (paths.antenna_height_m > most))
    if outside.size:
        warnings.append(
            f"Antenna heights outside Okumura-Hata's range of {least:g} to {most:g} m were "
            f"extrapolated: {some_of([paths.station_ids[s] for s in outside])}."
        )
    return warnings
