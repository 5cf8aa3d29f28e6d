"""Drive tests as loggers write them: sentinel values, receiver levels, and positions alone."""

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.io.tables.questions import Question
from dvbcore.model.plan import Plan
from dvbcore.model.propagation import Propagation
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.patterns import apply_patterns
from dvbcore.studies.measurements.drive_test import read_drive_test
from dvbcore.studies.measurements.options import DriveTestOptions
from tests.builders import random_instance

FIELDS = "Predicted (dBuV/m),Measured (dBuV/m)\n"
VOLTAGES = b"Predicted (dBuV/m),Measured (dBuV)\n70,52\n65,46\n58,41\n61,42\n"


@pytest.mark.parametrize("mark", [-99, -99.9, -999, -9999, 0, -1, 255, 999, 65535])
def test_a_sentinel_is_left_out_and_named(mark):
    text = f"{FIELDS}70,68\n65,66\n58,60\n61,{mark}\n55,53\n{mark},60\n"
    found = read_drive_test(text.encode(), "drive.csv")
    assert found.errors_db.tolist() == [-2, 1, 2, -2]
    assert f"row 5 was left out (Measured (dBuV/m) is {mark}, which" in found.notes[1]
    assert "row 7 was left out (Predicted" in found.notes[2]


@pytest.mark.parametrize(
    ("text", "errors"),
    [
        ("predicted dBm,measured dBm\n-80,-82\n-95,-99\n-70,-69\n", [-2, -4, 1]),
        (f"{FIELDS}70,68\n96,99\n100,97\n", [-2, 3, -3]),
        (f"{FIELDS}70,-99\n60,-99\n50,-99\n55,53\n", [-2]),
    ],
)
def test_a_sentinel_is_told_from_a_true_level(text, errors):
    found = read_drive_test(text.encode(), "drive.csv")
    assert (found.errors_db.tolist(), found.warnings) == (errors, ())


def test_a_voltage_gets_a_warning_until_the_antenna_factor_is_given():
    found = read_drive_test(VOLTAGES, "drive.csv")
    assert "antenna factor" in found.warnings[0]
    assert found.warnings[0] in found.notes
    options = DriveTestOptions(antenna_factor_db=18)
    found = read_drive_test(VOLTAGES, "drive.csv", options=options)
    assert (found.errors_db.tolist(), found.warnings) == ([0, -1, 1, -1], ())
    power = b"Predicted (dBuV/m),Measured (dBm)\n70,-56.75\n"
    assert read_drive_test(power, "drive.csv", options=options).errors_db.tolist() == [0]


def modelled(receiver_height_m=10):
    base, model = random_instance(1, 3, 20), Propagation(receiver_height_m=receiver_height_m)
    stations = base.stations.assign(name=["Alder", "Birch", "Cedar"], pattern_db=["0 9 3", "", ""])
    fields = compute_fields(stations, base.testpoints, base.scenario.system, model)
    apply_patterns(fields, stations, base.testpoints)
    scenario = base.scenario.replace(propagation=model)
    return base.replace(scenario=scenario, stations=stations, field_dbuvm=fields.field_dbuvm)


def log_of(instance, levels, **columns):
    table = instance.testpoints[["lat", "lon"]].assign(**{"Level (dBµV/m)": levels}, **columns)
    return table.to_csv(index=False).encode()


def power_sum(instance, erp_kw):
    return 10 * np.log10(np.nansum(10 ** (instance.field_dbuvm / 10) * erp_kw, axis=1))


def test_the_model_predicts_the_power_sum_under_the_plan_between_testpoints():
    truth = modelled()
    network = truth.replace(testpoints=truth.testpoints[:8], field_dbuvm=truth.field_dbuvm[:8])
    plan = Plan.full_power(truth).with_station("S2", erp_kw=0).with_station("S1", erp_kw=0.25)
    data = log_of(truth, power_sum(truth, plan.erp_kw) - 3) + b"0,0,50\n45.5,9.5,-99\n"
    found = read_drive_test(data, "log.csv", instance=network, plan=plan)
    assert found.errors_db == pytest.approx(np.full(20, -3), abs=0.02)
    notes = " ".join(found.notes)
    assert "power sum of the stations, under the current plan, by Okumura-Hata" in notes
    assert "row 22 was left out" in notes
    assert "row 23 was left out" in notes


def test_a_named_station_is_predicted_alone_at_the_antennas_height():
    network, low = modelled(), modelled(receiver_height_m=2)
    levels = low.field_dbuvm + 10 * np.log10(low.max_erp_kw)
    options = DriveTestOptions(station="birch", receiver_height_m=2)
    which = np.arange(20) % 3
    names = [*np.array(["Alder", "", "S3"])[which[:-1]], "Nowhere"]
    data = log_of(low, levels[np.arange(20), which], Transmitter=names)
    found = read_drive_test(data, "log.csv", instance=network, options=options)
    assert found.errors_db == pytest.approx(np.zeros(19), abs=0.02)
    assert "row 21 was left out (its station is not in the network)" in " ".join(found.notes)


def test_a_plans_pattern_is_applied():
    shaped = modelled()
    plan = Plan.full_power(shaped).with_station("S2", attenuation_db=[0, 9, 3])
    twin = shaped.stations.assign(pattern_db=["0 9 3", "0 9 3", ""])
    fields = compute_fields(twin, shaped.testpoints, shaped.scenario.system, Propagation())
    apply_patterns(fields, twin, shaped.testpoints)
    data = log_of(shaped, power_sum(shaped.replace(field_dbuvm=fields.field_dbuvm), plan.erp_kw))
    found = read_drive_test(data, "log.csv", instance=shaped, plan=plan)
    assert found.errors_db == pytest.approx(np.zeros(20), abs=0.02)


def test_only_one_channel_is_summed():
    network = modelled()
    network = network.replace(stations=network.stations.assign(channel=["21", "22", "23"]))
    strongest = np.nanmax(network.field_dbuvm + 10 * np.log10(network.max_erp_kw), axis=1)
    found = read_drive_test(log_of(network, strongest), "log.csv", instance=network)
    assert found.errors_db == pytest.approx(np.zeros(20), abs=0.02)


@pytest.mark.parametrize("has_model", [False, True])
def test_fields_that_no_model_gives_are_taken_from_the_testpoints(has_model):
    network = random_instance(1, 3, 20)
    if has_model:
        network = network.replace(scenario=modelled().scenario)
    data = log_of(network, power_sum(network, network.max_erp_kw) + 2)
    found = read_drive_test(data, "log.csv", instance=network)
    assert found.errors_db == pytest.approx(np.full(20, 2), abs=0.02)
    assert "interpolated from the nearest testpoints" in found.notes[-1]


@pytest.mark.parametrize(
    ("data", "instance", "message"),
    [
        (b"lat,lon,level\n45.2,9.5,60\n", None, "positions, but no predicted levels"),
        (b"lat,lon,level\n52.5,13.4,60\n", modelled, "route lies outside the network"),
        (b"lat,lon,level dBm\n45.2,9.5,-60\n", modelled, "antenna factor"),
    ],
)
def test_routes_that_cannot_be_used(data, instance, message):
    with pytest.raises(InputError, match=message):
        read_drive_test(data, "log.csv", instance=instance and instance())


def test_the_level_is_found_among_a_loggers_columns_or_asked_for():
    header = "Time,Latitude,Longitude,Speed,MER (dB),{}\n09:00,45.2,9.5,50,28,61\n"
    found = read_drive_test(header.format("Signal").encode(), "log.csv", instance=modelled())
    assert "the errors are Signal less" in found.notes[0]
    with pytest.raises(Question, match="which column holds the measured"):
        read_drive_test(header.format("E").encode(), "log.csv", instance=modelled())
