import json

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import load_plan, load_result, read_plan, save_plan
from dvbcore.model.options import DelayRange, Limits, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result, TracePoint
from dvbcore.model.uncertainty import Uncertainty
from tests.builders import random_instance

PLAN = Plan(("007", "Città"), [10**1.4, 0], [1 / 3, 0])


def test_a_result_is_rebuilt_whole(tmp_path):
    options = SolveOptions(seed=7, delays=DelayRange(step_us=2), limits=Limits(keep_on=["007"]))
    trace = (TracePoint(0.5, 80.0, 100.0),)
    result = Result(
        PLAN,
        "time_limit",
        91.25,
        95.5,
        1.5,
        9,
        options,
        Uncertainty.paper(),
        "abc",
        trace,
        ("a note",),
        ("T1",),
        0.25,
        "0.0.1",
    )
    save_plan(result, tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_bytes())
    promised = {"format": 1, "method": "fast", "status": "time_limit", "coverage_percent": 91.25}
    assert document.items() >= (promised | {"bound_percent": 95.5, "seed": 7}).items()
    assert document["stations"][0] == {"id": "007", "erp_kw": 10**1.4, "delay_us": 1 / 3}
    again = load_result(tmp_path / "plan.json")
    assert vars(again) | {"plan": PLAN} == vars(result)
    assert again.plan.erp_kw.tolist() == PLAN.erp_kw.tolist()


def test_a_plan_needs_only_format_and_stations(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text('{"format": 1, "stations": [{"id": "A", "erp_kw": 2}]}', encoding="utf-16")
    plan = load_plan(path)
    assert plan.erp_kw.tolist() == [2]
    assert np.isnan(plan.delay_us).all()
    assert load_result(path) is None
    save_plan(plan, path)
    assert json.loads(path.read_text()) == {"format": 1, "stations": [{"id": "A", "erp_kw": 2}]}


@pytest.mark.parametrize("own", ["Forlì", "Forli\u0300 "])
@pytest.mark.parametrize("name", ["Forli\u0300".encode(), "Forlì ".encode("cp1252")])
def test_an_id_is_the_same_however_it_is_padded_or_its_accent_is_stored(name, own):
    instance = random_instance(1, 2, 3)
    instance = instance.replace(stations=instance.stations.assign(id=["A", own]))
    entries = b'{"id": "%b", "erp_kw": 2}, {"id": "A", "erp_kw": 3}' % name
    plan = read_plan(b'{"format": 1, "stations": [%b]}' % entries, "mine.json").aligned(instance)
    assert (plan.station_ids, plan.erp_kw.tolist()) == (("A", own), [3, 2])
    with pytest.raises(InputError, match="has no station  A"):
        Plan(("A", " A", own), [1, 2, 3], [0, 0, 0]).aligned(instance)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2, "stations": {}}', "format is 2.*Upgrade"),
        ('{"stations": []}', "format is missing"),
        ('{"format": 1,\n"stations": [}', "line 2"),
        ('{"format": 1, "stations": [{"id": "A"}]}', r"stations\[1\]: 'A' has no erp_kw"),
        ('{"format": 1, "stations": [{"id": "A", "erp_kw": true}]}', "erp_kw of 'A' is True"),
        ('{"format": 1, "stations": [{"id": "A", "erp_kw": -1}]}', "erp_kw of 'A' is -1"),
        ('{"format": 1, "stations": [{"id": "A", "erp_kw": 1, "delay": 5}]}', "Call it delay_us"),
        ("[" * 5_000, "not a plan"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(InputError, match=f"mine.json: .*{message}"):
        read_plan(text.encode(), "mine.json")


def test_antenna_patterns_are_written_and_read(tmp_path):
    plan = Plan(("A", "B"), [1, 2], [0, 0], {"A": [0, 3, 6.5], "B": [0, 0]})
    save_plan(plan, tmp_path / "plan.json")
    assert '"attenuation_db": [0, 3, 6.5]' in (tmp_path / "plan.json").read_text()
    assert load_plan(tmp_path / "plan.json").attenuation_db == {"A": (0, 3, 6.5)}


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"attenuation_db": [0, -3]}, "attenuation_db of 'A' holds -3.*no minus sign"),
        ({"attenuation_db": [0, "deep"]}, "attenuation_db of 'A' is 'deep'"),
        ({"attenuation_db": "0 3 6"}, "Give a list of dB"),
        ({"attenuation": [0, 3]}, "Call it attenuation_db"),
    ],
)
def test_a_bad_pattern_is_named(entry, message):
    document = {"format": 1, "stations": [{"id": "A", "erp_kw": 1, **entry}]}
    with pytest.raises(InputError, match=message):
        read_plan(json.dumps(document).encode(), "plan.json")
