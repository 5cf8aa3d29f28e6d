"""Seeded fuzzing of coordinates, units and whole station lists."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dvbcore.errors import InputError
from dvbcore.io.importing.angles import parse_angle, split_position
from tests.io.importing.test_stations import read
from tests.io.test_fuzz import mangled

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
