"""The fitted curves that say how a signal varies over the year in each radio climate."""

from typing import NamedTuple

from dvbcore.model.propagation import Climate


class Curve(NamedTuple):
    """dB against effective distance: a level and a bump on it, both fading in from 0 km."""

    level_db: float
    bump_db: float
    rise_km: float
    bump_at_km: float
    bump_width_km: float


class FrequencyGain(NamedTuple):
    level: float = 1.0
    bump: float = 0.0
    sharpness: float = 0.0


class ClimateCurves(NamedTuple):
    """Beyond `ducting_deviate`, the spread of strong signals nears `ducting_factor` of itself."""

    median: Curve
    fading: Curve
    enhancement: Curve
    ducting_factor: float
    ducting_deviate: float
    fading_gain: FrequencyGain = FrequencyGain()
    enhancement_gain: FrequencyGain = FrequencyGain()


CLIMATES: dict[Climate, ClimateCurves] = {
    "equatorial": ClimateCurves(
        Curve(-9.67, 12.7, 144.9, 190.3, 133.8),
        Curve(2.13, 159.5, 762.2, 123.6, 94.5),
        Curve(2.11, 102.3, 636.9, 134.8, 95.6),
        ducting_factor=1.224,
        ducting_deviate=1.282,
    ),
    "continental-subtropical": ClimateCurves(
        Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
        Curve(2.66, 7.67, 100.4, 172.5, 136.4),
        Curve(6.87, 15.53, 138.7, 143.7, 98.6),
        ducting_factor=0.801,
        ducting_deviate=2.161,
        enhancement_gain=FrequencyGain(0.93, 0.31, 2.0),
    ),
    "maritime-subtropical": ClimateCurves(
        Curve(1.26, 15.5, 262.6, 185.2, 99.8),
        Curve(6.11, 6.65, 138.2, 242.2, 178.6),
        Curve(10.08, 9.6, 165.3, 225.7, 129.7),
        ducting_factor=1.38,
        ducting_deviate=1.282,
    ),
    "desert": ClimateCurves(
        Curve(-9.21, 9.05, 84.1, 101.1, 98.6),
        Curve(1.98, 13.11, 139.1, 132.7, 193.5),
        Curve(3.68, 159.3, 464.4, 93.1, 94.2),
        ducting_factor=1.0,
        ducting_deviate=20.0,
        enhancement_gain=FrequencyGain(0.93, 0.19, 1.79),
    ),
    "continental-temperate": ClimateCurves(
        Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
        Curve(2.68, 7.16, 93.7, 186.8, 133.5),
        Curve(4.75, 8.12, 93.2, 135.9, 113.4),
        ducting_factor=1.224,
        ducting_deviate=1.282,
        fading_gain=FrequencyGain(0.92, 0.25, 1.77),
        enhancement_gain=FrequencyGain(0.93, 0.31, 2.0),
    ),
    "maritime-temperate-land": ClimateCurves(
        Curve(-0.39, 2.86, 141.7, 315.9, 167.4),
        Curve(6.86, 10.38, 187.8, 169.6, 108.9),
        Curve(8.58, 13.97, 216.0, 152.0, 122.7),
        ducting_factor=1.518,
        ducting_deviate=1.282,
    ),
    "maritime-temperate-sea": ClimateCurves(
        Curve(3.15, 857.9, 2222.0, 164.8, 116.3),
        Curve(8.51, 169.8, 609.8, 119.9, 106.6),
        Curve(8.43, 8.19, 136.2, 188.5, 122.9),
        ducting_factor=1.518,
        ducting_deviate=1.282,
    ),
}
