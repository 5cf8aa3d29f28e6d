"""Seeded fuzzing: each parser gives a right value or an `InputError`, and nothing else."""

import contextlib
import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dvbcore.errors import InputError
from dvbcore.io.formats.instances import read_instance
from dvbcore.io.formats.plans import plan_json, read_plan
from dvbcore.io.formats.scenarios import read_scenario, scenario_toml
from dvbcore.io.formats.templates import templates
from dvbcore.io.tables.numbers import column_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import read_table
from dvbcore.io.text import decode
from tests.io.test_instances import FILES, zipped
from tests.io.test_tables import FORMS

SCRAPS = [
    *'",;\t\n\r .-=[]{}#09eE°\0',
    "nan",
    "inf",
    "1e999",
    "9" * 400,
    "Total",
    "\ufeff",
    "é",
    "²",
    "٣",
    "\\ud800",
]
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=3,
)


@st.composite
def mangled(draw, content):
    data = content.encode() if isinstance(content, str) else content
    scraps = st.sampled_from(SCRAPS).map(str.encode) | st.binary(max_size=2)
    for _ in range(draw(st.integers(1, 3))):
        at, scrap = draw(st.integers(0, len(data))), draw(scraps)
        data = data[:at] + scrap + data[at + draw(st.sampled_from([0, len(scrap), 5])) :]
    return data


@settings(max_examples=60)
@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=4),
    st.integers(0, 4),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (".", "'")]),
    st.sampled_from(";\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_numbers_are_right_or_asked_about(digits, places, style, separator, encoding):
    values = [number / 10**places for number in digits]
    marks = str.maketrans({".": style[0], ",": style[1]})
    text = io.StringIO()
    rows = [["Città, Alta", f"{value:,.{places}f}".translate(marks)] for value in values]
    csv.writer(text, delimiter=separator).writerows([["name", "value"], *rows])
    data = text.getvalue().encode(encoding)
    try:
        read = column_numbers(read_table(data, "t"), "value")
    except Question:
        answer = "point" if style[0] == "." else "comma"
        read = column_numbers(read_table(data, "t", decimal=answer), "value")
    assert read.tolist() == values


@given(st.sampled_from(list(FORMS)).flatmap(lambda form: mangled(FORMS[form])))
def test_a_mangled_table_is_read_or_named(data):
    try:
        table = read_table(data, "mine")
        for header in table.headers[-1:]:
            assert not np.isinf(column_numbers(table, header, "kW")).any()
    except InputError as error:
        assert str(error).startswith("mine")


@settings(max_examples=50)
@given(
    st.sampled_from(list(FILES)).flatmap(
        lambda name: st.tuples(st.just(name), mangled(FILES[name]))
    )
)
def test_a_mangled_instance_is_read_or_named(change):
    try:
        assert read_instance(zipped(FILES | dict([change])), "mine").total_population > 0
    except InputError as error:
        assert str(error).startswith("mine")


@settings(max_examples=50)
@given(mangled(zipped(FILES)))
def test_a_damaged_zip_is_refused_or_reads_the_same(data):
    with contextlib.suppress(InputError):
        assert read_instance(data, "mine").max_erp_kw.tolist() == [1.125, 0]


@given(mangled(templates()["scenario.toml"] + b"[uncertainty]\nbands = [{deviation = 9, max = 2}]"))
def test_a_scenario_that_is_read_can_be_written(data):
    try:
        scenario = read_scenario(decode(data).text, "mine")
    except InputError as error:
        assert str(error).startswith("mine")
    else:
        assert read_scenario(scenario_toml(scenario), "again") == scenario


@given(st.just(1) | JSON, st.sampled_from(["A", "\ud800"]) | JSON, st.floats(0, 9) | JSON, JSON)
def test_a_plan_that_is_read_holds_what_was_written(version, name, erp_kw, delay_us):
    document = {
        "format": version,
        "stations": [{"id": name, "erp_kw": erp_kw, "delay_us": delay_us}],
    }
    try:
        plan = read_plan(json.dumps(document).encode(), "mine")
    except InputError as error:
        assert str(error).startswith("mine")
    else:
        again = read_plan(plan_json(plan).encode(), "again")
        assert again.erp_kw[0] == pytest.approx(float(erp_kw))
        assert again.station_ids == (str(name),)
