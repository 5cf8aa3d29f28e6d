"""Remake the synthetic drive test in sample_data: `python -m scripts.make_drive_test`."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from dvbcore.studies.measurements.drive_test import sample_drive_test

ROWS, STEP_KM, SEED = 2_400, 0.25, 5
BIAS_DB, SHADOWING_DB, SCATTER_DB = -0.6, 1.6, 1.3
# How much of one row's shadowing the next row keeps.
_KEPT = 0.6


def drive_test_csv() -> str:
    """A route that winds towards and away from one station, and errors with a heavy tail."""
    rng = np.random.default_rng(SEED)
    route_km = STEP_KM * np.arange(ROWS)
    distance_km = 26 + 15 * np.sin(route_km / 23) + 7 * np.sin(route_km / 6.1)
    predicted = 112 - 34 * np.log10(distance_km)
    shadowing = lfilter([np.sqrt(1 - _KEPT**2)], [1, -_KEPT], rng.normal(0, SHADOWING_DB, ROWS))
    scatter = SCATTER_DB * rng.standard_t(6, ROWS)
    table = pd.DataFrame(
        {
            "route_km": route_km,
            "predicted_dbuvm": predicted.round(1),
            "measured_dbuvm": (predicted + BIAS_DB + shadowing + scatter).round(1),
            "source": "synthetic",
        }
    )
    return table.to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    sample_drive_test().write_text(drive_test_csv(), encoding="utf-8")
