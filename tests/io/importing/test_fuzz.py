"""Seeded fuzzing of coordinates, units and whole station lists."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dvbcore.errors import InputError
from dvbcore.io.importing.angles import parse_angle, split_position
from dvbcore.io.importing.antenna_files import read_msi
from dvbcore.io.importing.grid_references import parse_grid_reference
from dvbcore.io.importing.pattern_cells import parse_pattern
from dvbcore.io.importing.table_import import Source
from tests.io.importing.test_stations import read
from tests.io.test_fuzz import JSON, mangled

STYLES = [
    "{d}°{m}'{s}\"{h}",
    "{h} {d}º {m}′ {s}″",
    "{sign}{d} {m} {s}",
    "{sign}{d}:{m:02}:{s}",
    "{d}-{m}-{s} {h}",
    "{d}d{m}m{s}s {h}",
    "{d:03}{h}{m:02}{s:04.1f}",
    "{d:03}{m:02}{s:04.1f}{h}",
    "{d}.{m:02}.{s:04.1f}{h}",
    "{d}°{minutes:.6f}'{h}",
    "{sign}{degrees:.8f}°",
    "{sign}{degrees:.9e}",
    "{degrees:.8f}{h}",
]
LIST = (
    "id;name;lat;lon;ERP;Antenna height;Delay (us);ERP today (kW);0;90;180;270\n"
    "1;Alta;45°30'N;9,25;2,5 kW;60;3;1;0;3;9;3\n2;Penice;44,785;9,317;40 dBW;95;0;2;6;0;2;4\n"
)


@settings(max_examples=400)
@given(
    st.sampled_from(STYLES),
    st.tuples(st.integers(0, 89), st.integers(0, 59), st.integers(0, 599)),
    st.sampled_from("NSEW"),
    st.sampled_from(".,"),
)
def test_an_angle_in_any_style(style, parts, letter, mark):
    d, m, s = parts[0], parts[1], parts[2] / 10
    degrees, sign = d + m / 60 + s / 3600, "-" if letter in "SW" else ""
    text = style.format(d=d, m=m, s=s, h=letter, sign=sign, minutes=m + s / 60, degrees=degrees)
    angle = parse_angle(text.replace(".", mark))
    assert angle.degrees == pytest.approx(-degrees if sign else degrees, abs=1e-7)


@pytest.mark.parametrize(
    "text", ["45 61 00", "45.5 30", "N45S", "-45N", "about 45", "1 2 3 4", "."]
)
def test_what_is_no_angle_is_refused(text):
    assert parse_angle(text) is None


@settings(max_examples=300)
@given(st.text("0159 .,-+°'\":NSEWOdmse/²٣", max_size=14))
def test_any_text_is_an_angle_or_none(text):
    angle, pair = parse_angle(text, packed_seconds=len(text) % 2), split_position(text)
    assert angle is None or math.isfinite(angle.degrees)
    assert pair is None or all(map(parse_angle, pair))


@settings(max_examples=25)
@given(
    st.floats(1e-3, 1e3), st.sampled_from(["W", "kW", "dBW", "dBm"]), st.booleans(), st.booleans()
)
def test_erp_in_any_unit(erp_kw, unit, in_header, shouted):
    dbw = 10 * math.log10(erp_kw) + 30
    number = {"W": erp_kw * 1e3, "kW": erp_kw, "dBW": dbw, "dBm": dbw + 30}[unit]
    unit = unit.upper() if shouted else unit
    header, cell = (f"ERP [{unit}]", number) if in_header else ("ERP", f"{number} {unit}")
    listed = read(f"lat,lon,{header}\n45.5,9.2,{cell}\n")
    assert listed.stations["max_erp_kw"][0] == pytest.approx(erp_kw)


@settings(max_examples=40)
@given(mangled(LIST))
def test_a_mangled_list_is_read_or_named(data):
    try:
        listed = read(data, bad_rows="skip")
    except InputError as error:
        assert "list.csv" in str(error)
    else:
        assert (
            len(listed.stations) == 2
            or any("left out" in note for note in listed.notes)
            or data.count(b"\n") < 3
        )


@settings(max_examples=150)
@given(
    st.lists(st.integers(-600, 600), min_size=4, max_size=12),
    st.sampled_from(["|", ";", " ", ", ", ",", " / "]),
    st.sampled_from(".,"),
    st.booleans(),
)
def test_a_pattern_in_any_style(tenths, separator, mark, paired):
    values, mark = [each / 10 for each in tenths], "." if separator == "," else mark
    items = [f"{30 * at}:{x}" if paired else str(x) for at, x in enumerate(values)]
    pattern = parse_pattern(separator.join(item.replace(".", mark) for item in items))
    assert pattern.values.tolist() == values
    assert pattern.azimuths[1] == pytest.approx(30 if paired else 360 / len(values))


@settings(max_examples=200)
@given(st.text("019 .,-|;:e[]²٣", max_size=20))
def test_any_text_is_a_pattern_or_none(text):
    pattern = parse_pattern(text)
    assert pattern is None or np.isfinite(pattern).all()


@settings(max_examples=80)
@given(mangled("NAME A\nHORIZONTAL 4\n0 0\n90 3.5\n180 20\n270 3.5\nVERTICAL 1\n0 0\n"))
def test_a_mangled_antenna_file_is_read_or_named(data):
    try:
        pattern = read_msi(Source("a.msi", data)).pattern
    except InputError as error:
        assert "a.msi" in str(error)
    else:
        assert len(pattern.values) >= 4
        assert pattern.values.min() == 0


@settings(max_examples=100)
@given(st.integers(0, 9_999), st.integers(0, 9_999), st.sampled_from([1, 2, 5]))
def test_grid_squares_name_their_middle(north, east, km):
    middle = (3035, 1_000 * east + 500 * km, 1_000 * north + 500 * km)
    assert parse_grid_reference(f"CRS3035RES{km}000mN{north}000E{east}000") == middle
    assert parse_grid_reference(f"{km}kmN{north}E{east}") == middle
    assert parse_grid_reference(f"SH{east:04}{north:04}") == (
        27700,
        2e5 + 10 * east,
        3e5 + 10 * north,
    )


@settings(max_examples=100)
@given(mangled("CRS3035RES1000mN3270000E4550000") | mangled("TL 2047 4944"))
def test_any_text_is_a_grid_reference_or_none(data):
    point = parse_grid_reference(data.decode(errors="replace"))
    assert point is None or np.isfinite(point).all()


@settings(max_examples=30)
@given(st.lists(JSON, min_size=3, max_size=3))
def test_json_of_any_shape_is_read_or_named(extras):
    site = {"lat": 52.5, "lon": 13.3, "muxes": [{"erp_kw": 2, "a": extras[0]}], "b": extras[1]}
    try:
        listed = read(json.dumps({"c": extras[2], "sites": [site]}))
    except InputError as error:
        assert "list.csv" in str(error)
    else:
        assert listed.stations[["lat", "lon", "max_erp_kw"]].to_numpy().tolist() == [
            [52.5, 13.3, 2]
        ]


@settings(max_examples=30)
@given(
    mangled('[{"lat": 52.5, "lon": 13.3, "m": [{"erp_kw": 2}], "pattern": [0, 3, 9, 3]}]')
    | mangled("|A|N|52|30|0|E|13|18|0|2 kW|H|\n|B|N|52|24|0|E|13|36|0|5 kW|V|\n")
    | mangled("lat;lon;ERP H kW;ERP V kW;Height;ant;Freq;Ch;SFN\n52.5;13.3;1;2;900;60;474;21;no\n")
)
def test_other_mangled_lists_are_read_or_named(data):
    try:
        assert len(read(data, bad_rows="skip").stations) in (1, 2)
    except InputError as error:
        assert "list.csv" in str(error)
