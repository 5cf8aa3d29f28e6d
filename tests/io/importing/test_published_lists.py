"""Regulators' own files, as they publish them."""

import pytest

from tests.io.importing.test_stations import asked, patterns, read


@pytest.fixture
def published(shared):
    return lambda name: (shared / "data" / "transmitters" / name).read_bytes()


def check(station, **expected):
    assert station[list(expected)].to_dict() == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_ofcom_television(published, suffix):
    data = published(f"uk_ofcom_700-plan-clearance.{suffix}")
    assert len(asked(data).choices) == 6
    stations = read(data, columns={"max_erp_kw": "PSB1 ERP (kW)"}).stations
    assert (len(stations), stations["id"][0], stations["name"][0]) == (
        1_159,
        "12400",
        "Sandy Heath",
    )
    check(stations.iloc[0], lat=52.1301, lon=-0.2415, antenna_height_m=238, max_erp_kw=180)
    assert stations["max_erp_kw"].sum() == pytest.approx(3_533.41, abs=0.005)
    assert (stations["max_erp_kw"] == 0).sum() == 1


def test_ofcom_radio(published):
    data = published("uk_ofcom_DAB_TxParamsDAB.csv")
    assert "'2.000,000'. Is that 2 or 2000?" in asked(data).text
    listed = read(data, decimal="point", erp_unit="kW")
    assert (len(listed.stations), listed.stations["name"][0]) == (1_214 - 4, "Durris")
    assert any("(no ERP)" in note for note in listed.notes)
    check(listed.stations.iloc[0], lat=57.0, lon=-2.3899, antenna_height_m=230, max_erp_kw=2)
    assert patterns(listed)[0][:3] == [1.1, 1.7, 2.4]


def test_arcom(published):
    listed = read(published("fr_arcom_DAB_sites-v0.10.csv"))
    assert (len(listed.stations), listed.stations["name"][0]) == (189, "Septèmes-les-Vallons")
    assert any("rows 188, 189 were left out (no ERP)" in note for note in listed.notes)
    check(listed.stations.iloc[0], lat=43.3878, lon=5.4117, antenna_height_m=66, max_erp_kw=10)
    assert listed.stations["channel"][:3].tolist() == ["8A", "8A", "7A"]
    assert listed.stations["lat"].between(41, 52).all()


def test_lithuania(published):
    data = published("lt_dvbt_transmitter_table.csv")
    assert asked(data).key == "erp_unit"
    stations = read(data, erp_unit="dBW").stations
    assert len(stations) == 94
    check(
        stations.iloc[0], lat=54.3969, lon=24.0058, max_erp_kw=10**2.89 / 1e3, antenna_height_m=96
    )
