"""Each kind of fault in `cases`, in the other forms that lists take."""

import json

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.io.importing.antenna_files import read_antennas
from dvbcore.io.importing.channels import listed_frequency
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.stations import joined_stations, read_stations
from dvbcore.io.importing.table_import import Source, open_table
from tests.io.importing.test_stations import asked, patterns, places, read
from tests.io.test_instances import zipped

SITES = ("52.51;13.31;1", "52.41;13.62;1", "52.65;13.53;1")
SANTIAGO = [[-33.425, -70.7]]


def with_columns(header, *rows):
    lines = (f"{site};{row}" for site, row in zip(SITES, rows, strict=False))
    return "\n".join([f"lat;lon;ERP (kW);{header}", *lines])


def msi(name="Panel 4", count=360):
    points = "".join(f"{angle}.0\t{min(angle, 360 - angle) / 10}\r\n" for angle in range(count))
    return f"NAME {name}\r\nGAIN 11 dBd\r\nHORIZONTAL 360\r\n{points}VERTICAL 1\r\n0 9\r\n".encode()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat_dir;lat_deg;lat_min;lat_sec;lon_dir;lon_deg;lon_min;lon_sec", "S;33;25;30;W;70;42;0"),
        ("lat_deg;lat_dir;lat_min;lat_sec;lon_deg;lon_dir;lon_min;lon_sec", "33;S;25;30;70;W;42;0"),
        ("Lat deg;Lon deg;Lat min;Lon min;Lat sec;Lon sec;N/S;E/W", "33;70;25;42;30;0;S;W"),
        ("Latitude;;;;Longitude;;;", "33;25;30;S;70;42;0;W"),
        ("a;Latitud;b;Longitud", "Sur;33,425;Oeste;70,7"),
        ("Hemisphere;Latitude;Longitude;Hemisphere", "South;33.425;70.7;West"),
        ("a;b;c;d;e;f;g;i", "W;70;42;0;S;33;25;30"),
        ("a;b", "70°42'00\"W;33°25'30\"S"),
        ("GeoB;GeoL", "-33,425;-70,70"),
        ("where", "-33.425, -70.700"),
    ],
)
def test_a_position_in_any_columns(header, cells):
    np.testing.assert_allclose(places(read(f"{header};ERP (kW)\n{cells};1\n")), SANTIAGO)


def test_positions_are_told_from_other_decimals():
    text = "a;b;c;d;e\n12,55;9,191;45,464;3,25;1 kW\n40,25;7,686;45,070;9,75;2 kW\n"
    assert places(read(text))[0].tolist() == [45.464, 9.191]


def test_british_grid_references():
    listed = read("Site,NGR,ERP (kW)\nSandy,TL 2047 4944,180\nDurris,NO76418994,2\n")
    np.testing.assert_allclose(places(listed), [[52.1301, -0.2415], [57.0, -2.3899]], atol=2e-4)


@pytest.mark.parametrize(
    ("header", "rows", "answer"),
    [
        ("city;lat;lon", ["Pasadena;34.21;118.05", "Pomona;34.04;117.75"], "west"),
        ("Country;lat;lon", ["USA;34.21;118.05"], "west"),
        ("lat;lon", ["40.75;73.99", "39.95;75.17"], "west"),
        ("lat;lon", ["33.87;151.2", "37.81;144.96"], "south"),
        ("Estación;lat;lon", ["Santiago;33.43;70.63", "Valparaíso;33.05;71.6"], "south-west"),
        ("name;lat;lon", ["Leeds;53.8;1.55", "Bristol;51.45;2.6"], "west"),
    ],
)
def test_missing_signs_are_asked_about(header, rows, answer):
    text = "\n".join([f"{header};ERP (kW)", *(f"{row};1" for row in rows)])
    assert next(iter(asked(text, swap="no").choices)) == answer
    signs = np.sign(places(read(text, hemisphere=answer))[0]).tolist()
    assert signs == [-1 if side in answer else 1 for side in ("south", "west")]


@pytest.mark.parametrize(
    "place", ["52.63;1.3", "48.86;2.35", "32.06;118.8", "24.71;46.68", "47.92;106.9", "69.65;18.96"]
)
def test_a_list_in_the_north_east_is_believed(place):
    assert (places(read(f"lat;lon;ERP (kW)\n{place};1")) > 0).all()


@pytest.mark.parametrize(
    "text",
    [
        "Alder;52,51;13,31;10 kW\nBirch;52,41;13,62;5 kW\n",
        "Sites in May\n\nAlder\t13.31\t52.51\t40 dBW\nBirch\t13.62\t52.41\t37 dBW\n",
        "|Alder |TX |10. kW |N |52 |30 |36.0 |E |13 |18 |36.0 |\n"
        "|Birch |TX |5. kW |N |52 |24 |36.0 |E |13 |37 |12.0 |\n",
        "Alder,5.251E+01,1.331E+01,10 kW\nBirch,5.241E+01,1.362E+01,5 kW\n",
        '[["Alder", 52.51, 13.31, "10 kW"], ["Birch", 52.41, 13.62, "5 kW"]]',
    ],
)
def test_a_list_with_no_header(text):
    listed = read(text)
    np.testing.assert_allclose(places(listed), [[52.51, 13.31], [52.41, 13.62]])
    assert listed.stations["name"].tolist() == ["Alder", "Birch"]


def test_a_bare_power_with_no_header_is_asked_about():
    text = "Alder,52.51,13.31,10,80\nBirch,52.41,13.62,5,60\n"
    assert asked(text).key == "column:max_erp_kw"
    listed = read(text, columns={"max_erp_kw": "#4"}, erp_unit="kW")
    assert listed.stations["max_erp_kw"].tolist() == [10, 5]
    assert "not used: 'column 5'" in listed.notes[-1]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Ground elevation;Antenna AMSL", "500;560"),
        ("Standorthöhe;Antennenhöhe ü. NN", "500;560"),
        ("Quota sito s.l.m.;Altezza antenna s.l.m.", "500;560"),
        ("Altitude du site;Altitude de l'antenne", "500;560"),
        ("Cota;Altura antena (msnm)", "500;560"),
        ("HAAT;RCAMSL (ft);RCAGL (ft)", "300;1837.27;196.85"),
        ("Tower height;Antenna height AGL;Tower base elevation", "90;60;500"),
        ("Höhe;Antenne", "500;60"),
        ("Height (m AMSL);Elevation", "560;500"),
        ("Mast height;N (m);Altitude;Antenna elevation", "60;5818000;500;down 1"),
    ],
)
def test_heights_above_sea_and_ground(header, cells):
    station = read(with_columns(header, cells)).stations.iloc[0]
    assert station[["antenna_height_m", "site_height_m"]].tolist() == pytest.approx(
        [60, 500], abs=0.01
    )


@pytest.mark.parametrize(
    ("header", "rows", "answer", "masts"),
    [
        ("Antenna height;Altitude", ["1100;1040", "2247;2200"], "above-sea", [60, 47]),
        ("Antenna height;Altitude", ["260;200", "547;500", "380;350"], "above-sea", [60, 47, 30]),
        ("Antenna height", ["1000", "500"], "feet", [304.8, 152.4]),
        ("Antenna height", ["9999", "50"], "omit", [np.nan, 50]),
        ("Height", ["450", "520"], "ground", [np.nan, np.nan]),
        ("antenna_height_m", ["800"], "above-ground", [800]),
    ],
)
def test_unlikely_masts_are_asked_about(header, rows, answer, masts):
    text = with_columns(header, *rows)
    assert answer in asked(text).choices
    np.testing.assert_allclose(read(text, heights=answer).stations["antenna_height_m"], masts)


@pytest.mark.parametrize(
    "header", ["erp_h_kw;erp_v_kw", "Horiz ERP (kW);Vert ERP (kW)", "ERPH kW;ERPV kW"]
)
def test_erp_for_each_plane(header):
    stations = read(f"lat;lon;{header}\n52.5;13.3;4;0\n52.4;13.6;;2\n52.6;13.5;1;3\n").stations
    assert stations[["max_erp_kw", "polarisation"]].to_numpy().tolist() == [
        [4, "H"],
        [2, "V"],
        [3, ""],
    ]


def test_the_unit_is_asked_before_a_choice_of_columns():
    text = "lat;lon;Mux 1 ERP;Mux 1 Channel;Mux 2 ERP;Mux 2 Channel\n52.5;13.3;40;21;30;K24\n"
    assert (asked(text).key, asked(text, erp_unit="dBW").key) == ("erp_unit", "column:max_erp_kw")
    station = read(text, erp_unit="dBW", columns={"max_erp_kw": "Mux 2 ERP"}).stations.iloc[0]
    assert (station["max_erp_kw"], station["channel"]) == (1, "24")


def test_channels_networks_and_planes():
    header = "Virtual channel;Canale;SFN;Polarizzazione"
    listed = read(with_columns(header, "1;E21;Nord;Orizzontale", "2;21+;foreign;v", "3;30;MFN;H/V"))
    assert listed.stations["channel"].tolist() == ["21", "21", "30"]
    assert listed.stations["sfn"].tolist() == ["Nord", "foreign", "list.csv, row 4"]
    assert listed.stations["polarisation"].tolist() == ["H", "V", ""]
    assert "not used: 'Virtual channel'" in listed.notes[-1]
    assert read(with_columns("SFN", "Nord", "NORD.")).stations["sfn"].tolist() == ["Nord", "Nord"]
    sfn = read(with_columns("SFN", "yes", "no", "yes")).stations["sfn"]
    assert sfn[0] == sfn[2] != sfn[1]


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Frequenz (kHz)", ["177500"], 177.5),
        ("Bandwidth (MHz);Freq", ["8;474000000"], 474),
        ("Fréquence", ["195,936"], 195.936),
        ("Kanal", ["40", "40"], 626),
        ("Frequency", ["474", "786"], 650),
        ("Frequency", ["178", "192", "220"], 192),
    ],
)
def test_the_lists_own_frequency(header, rows, expected):
    listed = read(with_columns(header, *rows))
    assert listed_frequency(listed.stations, listed.frequency_mhz, 650)[0] == expected
    assert len(set(listed.stations.get("channel", [""]))) == len(set(rows))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Diagramm", "0 6 20 6"),
        ("Pattern", '"[0, -6, -20, -6]"'),
        ("Diagrama (dBd)", "9,5|3,5|-10,5|3,5"),
        ("Antenna pattern", "0:0 90:6 180:20 270:6 360:0"),
        ("Pattern (relative field)", "1/0.5012/0.1/0.5012"),
        ("Pattern;Rotation", "6 20 6 0;90"),
        ("Z", "0|3|6|13|20|13|6|3"),
    ],
)
def test_a_pattern_in_one_cell(header, cell):
    (values,) = patterns(read(with_columns(header, cell)))
    assert values[:: len(values) // 4] == pytest.approx([0, 6, 20, 6], abs=0.01)


def test_antenna_files_are_matched_and_turned():
    text = with_columns("Antenna;Azimuth", "C:\\ant\\panel.MSI;90", "Panel 4;0", "other.msi;0")
    antennas = read_antennas([Source("all.zip", zipped({"a/panel.msi": msi()}))])
    table = open_table(Source("list.csv", text.encode()), "stations", Reading())
    listed = read_stations(table, Reading(), antennas)
    assert [values[::90] for values in patterns(listed)] == [[9, 0, 9, 18], [0, 9, 18, 9], []]
    assert any("not given in row 4" in note for note in listed.notes)
    with pytest.raises(InputError, match=r"cut\.msi: it has 100 of 360"):
        read_antennas([Source("cut.msi", msi(count=100))])


ALDER = {"name": "Alder", "lat": 52.5, "lon": 13.3, "erp_kw": 10}
BIRCH = {"name": "Birch", "lat": 52.4, "lon": 13.6, "erp_kw": 5}


def each(form):
    return [form(**site) for site in (ALDER, BIRCH)]


@pytest.mark.parametrize(
    "document",
    [
        {"name": "Net", "id": 1, "result": {"tags": [{"a": 1}] * 3, "items": [ALDER, BIRCH]}},
        {"A1": ALDER, "B2": BIRCH},
        {"regions": [{"name": "North", "sites": [ALDER]}, {"name": "South", "sites": [BIRCH]}]},
        {"columns": list(ALDER), "data": [list(ALDER.values()), list(BIRCH.values())]},
        each(
            lambda name, erp_kw, **at: {
                "name": name,
                "position": at,
                "erp": {"value": erp_kw, "unit": "kW"},
            }
        ),
        each(lambda lat, lon, **rest: rest | {"coordinates": [lat, lon]}),
        each(lambda **site: site | {"programmes": [{"name": "One"}, {"name": "Two"}]}),
        each(
            lambda erp_kw, **site: (
                site | {"muxes": [{"name": "M1", "erp_kw": erp_kw, "services": [{}, {}]}]}
            )
        ),
        {
            "features": each(
                lambda lat, lon, **rest: {"attributes": rest, "geometry": {"x": lon, "y": lat}}
            )
        },
        f"{json.dumps(ALDER)}\n{json.dumps(BIRCH)}\n",
    ],
)
def test_json_records_however_nested(document):
    stations = read(document if isinstance(document, str) else json.dumps(document)).stations
    found = stations[["name", "lat", "lon", "max_erp_kw"]].to_numpy().tolist()
    assert found == [list(ALDER.values()), list(BIRCH.values())]


def test_a_pattern_of_json_points_is_one_station():
    points = [{"azimuth": 90 * at, "loss": loss} for at, loss in enumerate([0, 6, 20, 6])]
    assert patterns(read(json.dumps([ALDER | {"pattern": points}]))) == [[0, 6, 20, 6]]


def test_lists_on_different_frequencies_stay_apart():
    texts = (
        with_columns("MHz", "474"),
        with_columns("MHz;Ch", "482;22"),
        with_columns("MHz", "482.166"),
    )
    channels = joined_stations([read(text) for text in texts]).stations["channel"]
    assert channels.tolist() == ["474 MHz", "22", "22"]
