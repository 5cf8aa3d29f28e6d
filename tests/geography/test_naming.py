import numpy as np
import pandas as pd
import pytest

from dvbcore.errors import InputError
from dvbcore.geography.joined_boundary import joined_boundaries
from dvbcore.geography.named_area import named_area
from dvbcore.geography.naming import place_names, regions_of, with_places
from dvbcore.geography.regions import region_outlines
from dvbcore.geography.whereabouts import country_at, describe_location, in_the_sea
from dvbcore.io.formats.instances import load_instance
from tests.builders import ROOT, random_instance
from tests.io.importing.test_stations import read

ABERAERON, CARDIFF, BANGOR = (52.243, -4.26), (51.48, -3.18), (53.23, -4.13)
SHREWSBURY, BRISTOL, DOVER = (52.71, -2.75), (51.45, -2.6), (51.13, 1.31)


def table(*places, **columns):
    return pd.DataFrame(places, columns=["lat", "lon"]).assign(population=10.0, **columns)


def test_a_place_is_named_after_its_town_by_how_far_away_that_is():
    places = table(ABERAERON, (52.26, -4.27), (51.56, -0.2), (-24.5, 135.5))
    *near, remote = with_places(places)["name"]
    assert near == ["Aberaeron", "near Aberaeron", "London"]
    assert " km from " in remote


def test_a_region_that_has_most_of_the_people_is_divided():
    welsh = table(ABERAERON, CARDIFF, BANGOR)
    assert with_places(welsh)["region"].tolist() == ["Ceredigion", "Cardiff", "Gwynedd"]
    regions = with_places(table(ABERAERON, CARDIFF, SHREWSBURY, (52.3, -4.3)))["region"]
    assert regions.tolist() == ["Ceredigion", "Cardiff", "West Midlands", "Ceredigion"]
    regions = with_places(table(CARDIFF, BRISTOL, (48.14, 11.58), (34.05, -118.2)))["region"]
    assert regions.tolist() == ["Wales", "South West England", "Bavaria", "California"]


def test_what_the_user_gave_is_kept_and_no_fingerprint_changes():
    plain = random_instance(0, testpoints=3)
    given = plain.testpoints.assign(name=["Home", "", ""], region=["", "Mine", ""])
    named = plain.replace(testpoints=given)
    assert place_names(named) == ("Home", *place_names(plain)[1:])
    assert regions_of(named)[1] == "Mine"
    assert all(regions_of(named))
    filled = plain.replace(testpoints=with_places(plain.testpoints))
    assert (filled.fingerprint, regions_of(filled)) == (plain.fingerprint, regions_of(plain))


def test_a_sample_has_its_provinces_and_no_sliver_of_a_neighbour():
    regions = set(regions_of(load_instance(ROOT / "sample_data/medium-sicily")))
    assert len(regions) == 9
    assert {"Palermo", "Enna"} < regions
    cells = table((46.47, 10.37), (46.2, 9.9), (46.23, 10.13), (46.3, 10.06), (45.07, 7.69))
    cells["population"] = [1_000, 1_000, 1_000, 1, 3_000]
    assert with_places(cells)["region"][3] == "Grisons"
    assert with_places(cells, cell_km=8)["region"][3] == "Lombardy"


@pytest.mark.parametrize(
    ("places", "phrase"),
    [
        ([ABERAERON, CARDIFF, BANGOR, SHREWSBURY, BRISTOL], "Wales and western England"),
        ([(34.2, -118.05), (34.1, -117.7)], "California, United States"),
        ([(34.2, 118.05)], "Jiangsu, China"),
        ([(45.1, 7.7), (45.5, 9.2), (45.4, 12.2), (46.1, 13.2), (44.5, 11.3)], "northern Italy"),
        ([(2.0, 0.0)], "the sea off Ghana"),
    ],
)
def test_where_places_landed(places, phrase):
    assert describe_location(*np.array(places).T) == phrase


def test_the_sea_is_told_from_coasts_and_islands():
    fair_isle, ushant, taveuni = (59.53, -1.63), (48.46, -5.09), (-16.85, -179.97)
    places = np.array([DOVER, fair_isle, ushant, taveuni, (52.5, -4.8), (0, 0), (-50, -120)])
    assert in_the_sea(*places.T).tolist() == [False] * 4 + [True] * 3
    assert country_at(*np.array([CARDIFF, ushant]).T) == (["GB", "FR"], ["Wales", "France"])


@pytest.mark.parametrize(
    ("name", "reading", "country"),
    [
        ("uk_ofcom_700-plan-clearance.csv", {"columns": {"max_erp_kw": "PSB1 ERP (kW)"}}, "Wales"),
        ("uk_ofcom_DAB_TxParamsDAB.csv", {"decimal": "point", "erp_unit": "kW"}, "England"),
        ("fr_arcom_DAB_sites-v0.10.csv", {}, "France"),
        ("lt_dvbt_transmitter_table.csv", {"erp_unit": "dBW"}, "Lithuania"),
    ],
)
def test_no_published_site_is_in_the_sea(shared, name, reading, country):
    sites = read((shared / "data/transmitters" / name).read_bytes(), **reading).stations
    assert not in_the_sea(sites["lat"], sites["lon"]).any()
    assert country in describe_location(sites["lat"], sites["lon"])


def test_an_area_by_name_holds_its_coast_and_not_its_neighbours():
    wales = named_area("wales")
    lat, lon = np.array([CARDIFF, (52.27, -4.29), SHREWSBURY, BRISTOL, (52.5, -4.8)]).T
    assert wales.holds(lat, lon).tolist() == [True, True, False, False, False]
    assert wales.regions_at(lat[:2], lon[:2]) == ["Cardiff", "Ceredigion"]
    assert (len(wales.names), wales.area_km2) == (22, pytest.approx(20_779, rel=0.02))
    both = joined_boundaries([wales, named_area("Shropshire")])
    assert both.holds(lat, lon).tolist() == [True, True, True, False, False]
    assert not named_area("Brandenburg").holds(np.array([52.5]), np.array([13.4])).any()
    assert "Réunion" in named_area("France").notes[1]
    assert named_area("Limburg, Belgium").names == ("Limburg",)
    with pytest.raises(InputError, match="Did you mean Sicily"):
        named_area("Sicilia")


def test_borders_for_a_map_stay_within_its_bounds():
    points = np.vstack(region_outlines((178, -18, -179, -16)))
    assert points.min(axis=0).tolist() >= [178, -18]
    assert 180 < points[:, 0].max() <= 181
