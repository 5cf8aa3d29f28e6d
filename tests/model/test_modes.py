import itertools

import pytest

from dvbcore import InputError, Reception, Scenario
from dvbcore.io.formats.scenarios import read_scenario, scenario_toml
from dvbcore.model.mode import PICKED, Mode, choices
from dvbcore.model.uncertainty import Uncertainty

DVB_T = Mode(standard="DVB-T", fft="8K", guard="1/4", modulation="64-QAM")


@pytest.mark.parametrize(
    ("mode", "guard_us"),
    [
        (Mode(), 112),
        (DVB_T, 224),
        (DVB_T.replace(bandwidth_mhz=7), 256),
        (Mode(fft="16K", guard="19/128"), 266),
        (Mode(fft="1K", guard="1/16", bandwidth_mhz=6), 9.33),
    ],
)
def test_guard_times(mode, guard_us):
    assert mode.system().guard_us == guard_us


@pytest.mark.parametrize(
    ("mode", "mbps"),
    [
        (DVB_T, 19.91),
        (DVB_T.replace(guard="1/32", code_rate="3/4"), 27.14),
        (DVB_T.replace(guard="1/8", modulation="QPSK"), 7.37),
    ],
)
def test_dvb_t_bit_rates(mode, mbps):
    assert round(mode.bit_rate_mbps, 2) == mbps


@pytest.mark.parametrize(
    ("fft", "guard", "modulation", "code_rate", "mbps"),
    [
        ("32K", "1/128", "256-QAM", "2/3", 40.2),
        ("32K", "1/16", "256-QAM", "3/5", 33.2),
        ("32K", "1/8", "64-QAM", "5/6", 31.2),
        ("16K", "19/128", "16-QAM", "3/4", 18.4),
        ("16K", "1/4", "64-QAM", "1/2", 16.8),
    ],
)
def test_dvb_t2_bit_rates(fft, guard, modulation, code_rate, mbps):
    mode = Mode(fft=fft, guard=guard, modulation=modulation, code_rate=code_rate)
    assert mode.bit_rate_mbps == pytest.approx(mbps, rel=0.01)


@pytest.mark.parametrize(
    ("mode", "threshold_db", "noise_dbuvm"),
    [
        (Mode(location_percent=50), 20.0, 25.2),
        (Mode(location_percent=70), 20.0, 28.1),
        (Mode(), 20.0, 34.2),
        (Mode(frequency_mhz=200, bandwidth_mhz=7), 20.0, 27.4),
        (DVB_T, 19.5, 35.2),
        (Mode(modulation="64-QAM", reception="portable outdoor"), 17.2, 59.2),
        (Mode(modulation="64-QAM", reception="portable indoor"), 17.2, 74.6),
    ],
)
def test_thresholds_and_noise(mode, threshold_db, noise_dbuvm):
    assert mode.system().threshold_db == threshold_db
    assert mode.noise_dbuvm == pytest.approx(noise_dbuvm, abs=0.06)


def test_everything_on_offer_makes_a_system():
    offered = [{}]
    for name in PICKED:
        offered = [picked | {name: value} for picked in offered for value in choices(name, picked)]
    assert len(offered) == (3 * 8 * 15 + 6 * (31 + 69) * 24) * 4
    for picked in itertools.islice(offered, 0, None, 31):
        mode = Mode(**picked)
        assert 0 < mode.bit_rate_mbps < 65 and mode.system().guard_us > 0
        assert Scenario(system=mode.system()).with_mode(mode).reception.equaliser_us > 0


@pytest.mark.parametrize(
    ("mode", "change"),
    [
        (Mode(), {"guard": "1/4"}),
        (Mode(), {"code_rate": "7/8"}),
        (Mode(), {"pilot_pattern": "PP7"}),
        (DVB_T, {"fft": "32K"}),
        (DVB_T, {"modulation": "256-QAM"}),
    ],
)
def test_other_combinations_are_refused_by_name(mode, change):
    with pytest.raises(InputError, match=f"{next(iter(change))} is .* Choose from"):
        mode.replace(**change)


def test_nearest_keeps_what_it_can():
    assert Mode.nearest(standard="DVB-T", fft="32K", guard="1/4") == DVB_T


def test_unverified_figures_are_marked():
    assert Mode(guard="1/128").unverified() == []
    assert "thresholds" in DVB_T.unverified()[0]
    assert "PP4, needs 0.7 dB more" in Mode().unverified()[0]
    assert Mode(guard="19/128", pilot_pattern="PP2").unverified() == []


def test_fading_counted_twice():
    assert "9.0 dB" in Mode().fading_counted_twice(Uncertainty.paper())
    assert Mode().fading_counted_twice(Uncertainty()) is None
    assert Mode(location_percent=50).fading_counted_twice(Uncertainty.paper()) is None


def test_a_scenario_knows_its_margin_from_its_mode_or_its_reception():
    bare = Scenario(system=Mode().system(), uncertainty=Uncertainty.paper())
    assert (bare.noise_margin_db, bare.fading_counted_twice()) == (None, None)
    assert "margin of 9.0 dB" in bare.replace(mode=Mode()).fading_counted_twice()
    assert bare.replace(reception=Mode().reception_settings()).noise_margin_db == 9
    assert bare.with_mode(Mode(location_percent=50)).fading_counted_twice() is None
    edited = bare.replace(mode=Mode(), system=bare.system.replace(noise_dbuvm=30))
    assert edited.noise_margin_db is None


def test_the_default_mode_gives_the_usual_reception():
    usual = Reception(noise_dbuvm=25.2, symbol_us=3584, equaliser_us=266)
    assert Mode().reception_settings() == usual
    assert Mode(location_percent=70).reception_settings() == usual.replace(location_percent=70)
    noisier = Mode().system().replace(noise_dbuvm=40)
    assert Mode().reception_settings(noisier).noise_dbuvm == 31
    assert "locations" not in Mode().describe()


def test_portable_reception_has_no_directivity_and_more_spread_indoors():
    indoors = Mode(reception="portable indoor").reception_settings()
    assert (indoors.aerial, indoors.spread_db, indoors.noise_dbuvm) == ("omni", 8.1, 61.2)
    assert Mode(reception="portable outdoor").reception_settings().spread_db == 5.5


@pytest.mark.parametrize(
    ("mode", "threshold_db", "equaliser_us", "mbps"),
    [
        (Mode(), 20.0, 266, 38.0),
        (Mode(pilot_pattern="pp4"), 20.7, 266, 38.0),
        (Mode(pilot_pattern=6), 20.2, 133, 38.9),
        (Mode(guard="1/128", pilot_pattern="PP7"), 20.0, 133, 40.2),
        (Mode(guard="19/128", pilot_pattern="PP2"), 21.1, 532, 32.7),
        (DVB_T, 19.5, 261.33, 19.9),
    ],
)
def test_the_pilot_pattern_sets_three_figures(mode, threshold_db, equaliser_us, mbps):
    assert mode.threshold_db == threshold_db
    assert mode.reception_settings().equaliser_us == equaliser_us
    assert mode.bit_rate_mbps == pytest.approx(mbps, abs=0.1)


def test_dense_pilots_cost_most_at_the_top_of_the_table():
    top = Mode(fft="16K", guard="1/4", code_rate="5/6", reception="mobile")
    assert top.replace(pilot_pattern="PP1").threshold_db - top.threshold_db == pytest.approx(1.5)


@pytest.mark.parametrize("mode", [Mode(), Mode(pilot_pattern="PP6"), DVB_T])
def test_the_mode_is_stored_in_the_scenario(mode):
    scenario = Scenario(system=mode.system()).with_mode(mode)
    assert read_scenario(scenario_toml(scenario), "scenario.toml") == scenario
