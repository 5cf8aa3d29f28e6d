import json

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.stations import read_stations
from dvbcore.io.importing.table_import import Source, open_table
from dvbcore.io.tables.questions import Question
from dvbcore.radio.patterns import pattern_values

HEAD = "name;lat;lon;ERP (kW)"


def read(content, **answers):
    reading = Reading(**answers)
    source = Source("list.csv", content.encode() if isinstance(content, str) else content)
    return read_stations(open_table(source, "stations", reading), reading)


def asked(content, **answers):
    with pytest.raises(Question) as caught:
        read(content, **answers)
    return caught.value


def patterns(listed):
    return [pattern_values(cell).tolist() for cell in listed.stations["pattern_db"]]


def places(listed):
    return listed.stations[["lat", "lon"]].to_numpy()


@pytest.mark.parametrize(
    "header",
    [
        "Site ID;Site name;Latitude;Longitude;Max ERP (W);"
        "Transmitter height (m);Ground elevation;ERP today (W);Delay (µs)",
        "Codice impianto;Località;Latitudine;Longitudine;Potenza ERP [W];"
        "Altezza antenna;Quota s.l.m.;ERP attuale (W);Ritardo (us)",
        "N° station;Nom du site;Latitude;Longitude;PAR max (W);"
        "Hauteur d'antenne;Altitude;PAR actuelle (W);Retard (µs)",
        "Kennung;Senderstandort;Geogr. Breite;Geogr. Länge;Strahlungsleistung in W;"
        "Antennenhöhe;Höhe ü. NN;Aktuelle Leistung (W);Verzögerung",
        "Código;Emplazamiento;Latitud;Longitud;PRA (W);"
        "Altura de la antena;Cota;Potencia actual (W);Retardo",
        "stationId;stationName;Y;X;erpW;antennaHeight;siteHeight;currentErpW;delayUs",
    ],
    ids=lambda header: header[:12],
)
def test_headers_in_five_languages(header):
    listed = read(f"{header}\n007;Penice;44,785;9,317;2500;95;1400;500;12,5\n")
    assert listed.stations.iloc[0].tolist() == ["007", "Penice", 44.785, 9.317, 2.5, 95, 1400, 12.5]
    assert (listed.today.erp_kw[0], listed.today.delay_us[0]) == (0.5, 12.5)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat;lon", "40°25'30\"N;3°42'00\"W"),
        ("lat;lon", "40N2530;003W4200"),
        ("lat;lon", "402530N;0034200W"),
        ("lat;lon", "003W4200;40N2530"),
        ("lat;Longitude (W)", "40.425;3.7"),
        ("lat;lon", "40.425;356.3"),
        ("Lat deg;Lat min;Lat sec;NS;Lon deg;Lon min;Lon sec;EW", "40;25;30;N;3;42;0;W"),
        ("Longitude/Latitude", "003W42 00 40N25 30"),
        ("Coordinates", "40.425, -3.7"),
        ("WKT", "POINT (-3.7 40.425)"),
        ("X (EPSG:25830);Y (EPSG:25830)", "440616,5;4475165,4"),
    ],
)
def test_positions_however_written(header, cells):
    listed = read(f"name;{header};ERP (kW)\nMadrid;{cells};1\n")
    np.testing.assert_allclose(places(listed), [[40.425, -3.7]], atol=1e-4)


def test_a_projection_is_asked_for():
    text = "name;Easting (m);Northing (m);Effective height (m);ERP (kW)\nA;500000;4982950;9;1\n"
    assert (
        asked(text).key
        == asked(text, crs="+init=/etc/x").key
        == asked(text, crs="99999").key
        == "crs"
    )
    np.testing.assert_allclose(places(read(text, crs="EPSG:32632")), [[45, 9]], atol=1e-4)
    in_km = "X (km);Y (km);ERP (kW)\n430.5;180.2;1\n"
    assert asked(in_km).key == "crs"
    np.testing.assert_allclose(places(read(in_km, crs="27700")), [[51.520, -1.562]], atol=1e-3)
    packed = f"{HEAD}\nA;453000;91500;1\n"
    assert places(read(packed, crs="dms")).tolist() == [[45.5, 9.25]]


def test_geojson_points_in_the_projection_that_they_name():
    point = {
        "geometry": {"type": "Point", "coordinates": [500000, 4982950]},
        "properties": {"erp": "2 kW"},
    }
    crs = {"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    listed = read(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [point]}))
    np.testing.assert_allclose(places(listed), [[45, 9]], atol=1e-4)


def test_the_letter_o_is_west_or_east():
    text = f"{HEAD}\nA;48.1 N;1.7 O;1\n"
    assert asked(text).key == "letter_o"
    assert places(read(text, letter_o="east"))[0, 1] == 1.7
    assert places(read(text + "B;48.8 N;2.3 E;1\n"))[:, 1].tolist() == [-1.7, 2.3]


@pytest.mark.parametrize(
    ("right", "swapped"),
    [
        ([(45.46, 9.19), (45.07, 7.69), (44.41, 8.93)], [0, 1, 2]),
        ([(45.46, 9.19), (45.07, 7.69), (44.41, 8.93)], [1]),
        ([(51.5, -0.12), (53.48, -2.24)], [0, 1]),
        ([(35.68, 139.69)], [0]),
    ],
)
def test_swapped_coordinates_are_asked_about(right, swapped):
    written = [place[::-1] if row in swapped else place for row, place in enumerate(right)]
    text = HEAD + "".join(f"\nA;{lat};{lon};1" for lat, lon in written)
    question = asked(text)
    assert question.key == "swap"
    assert ", ".join(str(row + 2) for row in swapped) + "." in question.text
    np.testing.assert_array_equal(places(read(text, swap="yes")), right)


def test_a_remote_network_is_believed_when_the_user_says_so():
    assert places(read(f"{HEAD}\nA;9.19;45.46;1\n", swap="no")).tolist() == [[9.19, 45.46]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("ERP (dBW)", "40"),
        ("erp_dBm", "70"),
        ("ERP (k W)", "10"),
        ("erp_d_bw", "40"),
        ("ERP dB(kW)", "10"),
        ("ERP (kW)", "10000 W"),
        ("ERP", "40 dBW"),
        ("ERP;Unit", "40;dBW"),
        ("EIRP (dBW)", "42.15"),
        ("EIRP;Unit", "42.15;dBW"),
    ],
)
def test_erp_units(header, cell):
    listed = read(f"lat;lon;{header}\n45.5;9.2;{cell}\n")
    assert listed.stations["max_erp_kw"][0] == pytest.approx(10)


def test_an_unclear_unit_or_column_is_asked_about():
    text = "lat;lon;ERP\n45.5;9.2;30\n"
    assert "row 2: ERP is '30', with no unit" in asked(text).text
    assert read(text, erp_unit="dbw").stations["max_erp_kw"][0] == 1
    two = "lat;lon;A ERP (kW);B ERP (kW)\n45.5;9.2;1;2\n"
    assert list(asked(two).choices) == ["A ERP (kW)", "B ERP (kW)"]
    assert read(two, columns={"max_erp_kw": "b erp kw"}).stations["max_erp_kw"][0] == 2


def test_every_row_left_out_is_named_and_zero_is_kept():
    text = f"{HEAD}\nA;45.5;9.2;0\nB;;;1\nC;45.6;9.3;\nD;45.7;9.4;high\nE;45.8;9.5;2\n"
    assert "row 5: ERP (kW) is 'high'" in asked(text).text
    listed = read(text, bad_rows="skip")
    assert listed.stations[["id", "name", "max_erp_kw"]].to_numpy().tolist() == [
        ["S001", "A", 0],
        ["S002", "E", 2],
    ]
    for words in (
        "row 3 was left out (no position)",
        "row 4 was left out (no ERP)",
        "row 5 was",
        "0 in row 2",
    ):
        assert words in " ".join(listed.notes)
    assert listed.today is None


def test_filters_and_ids():
    text = f"id;mux;{HEAD}\n9;A;P;45.5;9.2;1\n9;B;P;45.5;9.2;2\n1;B;Q;45.6;9.3;3\n"
    assert "the id '9' is in row 2 too" in asked(text).text
    assert read(text, columns={"id": ""}).stations["id"].tolist() == ["S001", "S002", "S003"]
    assert read(text, filters={"MUX": ["b"]}).stations["id"].tolist() == ["9", "1"]
    with pytest.raises(InputError, match=r"no row has 'C' under 'mux'\. Choose from A, B"):
        read(text, filters={"mux": ["C"]})


@pytest.mark.parametrize(
    ("header", "cells", "answers"),
    [
        ("ERP (kW);0;90;180;270", "10;0;20;40;20", {}),
        ("ERP (kW);Gain 0°;Gain 90°;Gain 180°;Gain 270°", "10;9;-11;-31;-11", {}),
        ("ERP_0;ERP_90;ERP_180;ERP_270", "40;20;0;20", {"erp_unit": "dBW"}),
        ("ERP (kW);0;90;180;270", "10;1;0.1;0.01;0.1", {"pattern": "relative-field"}),
    ],
)
def test_patterns_by_azimuth(header, cells, answers):
    text = f"lat;lon;{header}\n45.5;9.2;{cells}\n"
    if answers:
        assert asked(text).key in answers
    listed = read(text, **answers)
    assert listed.stations["max_erp_kw"][0] == pytest.approx(10)
    np.testing.assert_allclose(patterns(listed), [[0, 20, 40, 20]], atol=1e-9)


def test_unknown_headers_are_asked_about_and_no_row_is_taken_for_them():
    text = "Nazwa;Szer;Dł;Pn\nSite 1;52.2;21.0;1\nNorth station;52.4;21.1;2\n"
    assert list(asked(text).choices) == ["Nazwa", "Szer", "Dł", "Pn"]
    columns = {"lat": "Szer", "lon": "#3", "max_erp_kw": "Pn"}
    assert places(read(text, columns=columns, erp_unit="kW")).tolist() == [[52.2, 21], [52.4, 21.1]]


def test_doubtful_values_are_kept_and_named():
    listed = read("lat;lon;TX power (W)\n453000N;9.2;1\n0;0;1\n45.6;0091800E;1\n")
    np.testing.assert_allclose(places(listed), [[45.5, 9.2], [0, 0], [45.6, 9.3]])
    assert "row 3 is far from the rest" in listed.notes[0]
    assert "'TX power (W)' was taken as ERP" in listed.notes[1]
