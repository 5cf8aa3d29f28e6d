import pytest
from numpy.testing import assert_allclose

from dvbcore import InputError, Mode, Scenario, load_instance, save_instance, with_reception
from dvbcore.cli.reception import command
from dvbcore.model.propagation import Propagation
from dvbcore.radio.add_reception import assumed_reception
from tests.builders import random_instance
from tests.io.broadcast import over_hills, with_broadcast_data


@pytest.mark.parametrize(
    ("mode", "known"),
    [
        (Mode(), {}),
        (Mode(guard="1/16", frequency_mhz=500), {}),
        (Mode(fft="16K", guard="19/256"), {}),
        (Mode(bandwidth_mhz=7, frequency_mhz=200, guard="1/16"), {}),
        (Mode.nearest(standard="DVB-T", guard="1/4"), {"standard": "DVB-T"}),
        (Mode(reception="portable indoor"), {"reception": "portable indoor"}),
        (Mode(fft="16K", guard="1/16", pilot_pattern="PP2"), {"pilot_pattern": "pp2"}),
    ],
)
def test_the_system_of_a_mode_leads_back_to_its_reception(mode, known):
    reception, assumptions = assumed_reception(Scenario(system=mode.system()), **known)
    assert reception == mode.reception_settings()
    assert f"taken to be {mode.standard}" in assumptions[0]
    assert "a margin of" in assumptions[1]


def test_a_stored_mode_is_used_and_serves_95_percent_if_it_had_no_margin():
    mode = Mode(fft="8K", guard="1/8", location_percent=50)
    reception, assumptions = assumed_reception(Scenario(system=mode.system(), mode=mode))
    assert reception == mode.reception_settings().replace(location_percent=95)
    assert "The mode is DVB-T2" in assumptions[0] and "no margin" in assumptions[1]


@pytest.mark.parametrize("noise_dbuvm", [20, 60])
def test_an_unusual_noise_is_used_as_it_stands_and_an_odd_guard_is_named(noise_dbuvm):
    system = Mode().system().replace(noise_dbuvm=noise_dbuvm, guard_us=111)
    reception, assumptions = assumed_reception(Scenario(system=system))
    assert reception.noise_dbuvm == noise_dbuvm
    assert "keeps its 111 µs" in assumptions[1] and "as it stands" in assumptions[2]


def test_a_mode_that_cannot_exist_is_refused():
    with pytest.raises(InputError, match="fft is '32K'"):
        assumed_reception(Scenario(system=Mode().system()), standard="DVB-T", fft="32K")


@pytest.mark.parametrize(
    ("propagation", "reason"),
    [
        (None, "given as a table"),
        (Propagation(), "no time percentages"),
        (Propagation(model="longley-rice", terrain_name="dem.tif"), "terrain was not kept"),
    ],
)
def test_it_says_why_there_are_no_fields_at_1_percent(propagation, reason):
    plain = random_instance(0)
    ready, notes = with_reception(
        plain.replace(scenario=plain.scenario.replace(propagation=propagation))
    )
    assert ready.scenario.reception and ready.interfering_dbuvm is None
    assert ready.fingerprint == plain.fingerprint
    assert reason in notes[-1]


def test_what_a_network_has_is_kept():
    instance = with_broadcast_data(random_instance(0))
    assert with_reception(instance)[0].broadcast_fingerprint == instance.broadcast_fingerprint


def test_the_command_takes_the_terrain_again_and_keeps_a_pattern_in_the_medians(tmp_path, capsys):
    whole, folder = over_hills(tmp_path, pattern_db=["6 0 0 0", ""]), tmp_path / "old"
    stations = whole.stations.drop(columns="pattern_db")
    save_instance(whole.replace(stations=stations, interfering_dbuvm=None, terrain=None), folder)
    command(folder, folder, terrain=[tmp_path / "hills.tif"])
    ready = load_instance(folder)
    assert ready.fingerprint == whole.fingerprint and ready.terrain
    assert ready.scenario.reception == Mode().reception_settings()
    assert_allclose(ready.interfering_dbuvm, whole.interfering_dbuvm, atol=0.011)
    assert "the rise that Longley-Rice predicts" in capsys.readouterr().out
