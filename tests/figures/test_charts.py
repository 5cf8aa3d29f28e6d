import numpy as np

from dvbcore.coverage import evaluate
from dvbcore.figures.charts.bands import bands_chart, profile_chart
from dvbcore.figures.charts.signals import signal_chart, telling_testpoint, verdict
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from tests.builders import random_instance


def test_useful_signals_lie_in_the_window_and_the_others_outside_it():
    coverage = evaluate(random_instance(3, 12, 40))
    place = telling_testpoint(coverage)
    people = coverage.instance.population
    assert people[place] == people[~coverage.covered].max()
    chart = signal_chart(coverage, place)
    useful, others = (np.array(trace.x) for trace in chart.data)
    window = chart.layout.shapes[0]
    assert (window.x0, window.x1, useful.min()) == (0, 56, 0)
    assert useful.max() <= 56
    assert len(others) and ((others < 0) | (others > 56)).all()
    assert verdict(coverage, place).startswith(f"{-coverage.margin_db[place]:.1f} dB short")


def test_a_place_with_no_signal_still_has_a_chart():
    instance = random_instance(1)
    silent = evaluate(instance, Plan(instance.station_ids, np.zeros(4), np.zeros(4)))
    assert [len(trace.x) for trace in signal_chart(silent, 0).data] == [0, 0]
    assert verdict(silent, 0) == "reached by no signal"


def test_the_bands_and_their_worst_profile():
    bars = bands_chart(Uncertainty.paper()).data[0]
    assert bars.text == ("1 or more", "1 or more", "any number", "0 to 2", "0 to 2")
    profile = profile_chart(Uncertainty.paper(), 300)
    assert profile.data[0].y == (20, 20, 10, 10, 0, 0, 0, -10, -20)
    assert profile.layout.xaxis.ticktext == ("1", "2", "3", "4", "5", "…", "298", "299", "300")
