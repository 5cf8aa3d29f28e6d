"""P.1812 against the validation cases of ITU-R Study Group 3."""

import csv

import numpy as np

from dvbcore.geography.sphere import middle
from dvbcore.model.propagation import Propagation
from dvbcore.radio.p1812.inputs import Profile, conditions_of
from dvbcore.radio.p1812.loss import basic_loss, mechanisms_of
from dvbcore.radio.paths import field_from_loss


def errors_db(path):
    rows = [row for row in csv.reader(path.read_text("latin-1").splitlines()) if row]
    firsts = [row[0] for row in rows]

    def value(label):
        return next(float(row[1]) for row in rows if row[0].startswith(label))

    def section(name):
        return rows[firsts.index(f"{{Begin of {name}}}") + 1 : firsts.index(f"{{End of {name}}}")]

    points = np.array([row[:5] for row in section("Profile")[1:]], float)
    distances, ground, _, clutter, zones = np.ascontiguousarray(points.T)
    latitude, _ = middle([value("Tx LAT"), value("Rx LAT")], [value("Tx LON"), value("Rx LON")])
    for case in section("Measurements"):
        mhz, mast, aerial, plane, erp_dbw, percent, expected = (
            float(case[column]) for column in (0, 1, 3, 4, 12, 14, 16)
        )
        settings = Propagation(
            model="p1812",
            polarisation="vertical" if plane == 2 else "horizontal",
            refractivity_lapse=value("Average annual values dN"),
            sea_level_refractivity=value("Average annual sea-level"),
        )
        profile = Profile(
            distances, ground, ground + clutter, zones.astype(np.uint8), (mast, aerial), latitude
        )
        mechanisms = mechanisms_of(profile, conditions_of(settings, mhz), np.zeros(len(ground)))
        field = field_from_loss(basic_loss(mechanisms, percent), mhz, "p1812")
        yield field + erp_dbw - 30 - expected


def test_all_63_cases(shared):
    paths = sorted((shared / "data/p1812/profiles").glob("*.csv"))
    errors = {path.stem: np.abs(list(errors_db(path))) for path in paths}
    assert sum(map(len, errors.values())) == 63
    assert {name: each for name, each in errors.items() if not each.max() < 0.05} == {}
