import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.io.tables.questions import Question
from dvbcore.model.uncertainty import Band, Uncertainty
from dvbcore.studies.measurements.drive_test import (
    load_drive_test,
    read_drive_test,
    sample_drive_test,
)
from dvbcore.studies.measurements.fitting import FitOptions, exceeds, fit_bands
from scripts.make_drive_test import drive_test_csv


@pytest.mark.parametrize(
    "data",
    [
        b"predicted,measured\n60.5,58\n70,71.25\n",
        "Campo misurato (dBµV/m);Campo previsto (dBµV/m)\r\n58;60,5\r\n71,25;70\r\n".encode(
            "cp1252"
        ),
        "Drive 7\n\nMesswert\tPrognose\n58\t60.5\n\n71.25\t70\n".encode("utf-16"),
        b"measured at,predicted dBuV/m,measured dBuV/m\n09:00,60.5,58\n09:01,65,\n09:02,70,71.25\n",
        b"predicted (dBm),measured (dBm)\n-60.5,-63\n-70,-68.75\n",
        b"predicted path loss,measured path loss\n120,122.5\n130,128.75\n",
        b"predicted path loss,measured\n120,122.5\n130,128.75\n",
    ],
)
def test_errors_are_read_as_people_write_them(data):
    assert read_drive_test(data, "drive.csv").errors_db.tolist() == [-2.5, 1.25]


def test_a_skipped_row_is_named():
    notes = read_drive_test(b"predicted,measured\n60,58\n65,\n70,71\n", "drive.csv").notes
    assert "row 3 was left out" in notes[-1]


def test_unclear_columns_are_asked_about():
    data = b"ours,theirs\n60,58\n70,71\n"
    with pytest.raises(Question, match="which column holds the predicted"):
        read_drive_test(data, "drive.csv")
    answers = {"predicted": "theirs", "measured": "ours"}
    assert read_drive_test(data, "drive.csv", answers).errors_db.tolist() == [2, -1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"predicted,measured\n60,58\n70,lots\n", "row 3: measured is 'lots'"),
        (b"predicted,measured\n60,58\n70,-850\n", "row 3: measured is -850"),
        (b"predicted dBuV/m,measured dBm\n60,-70\n70,-61\n", "differ by 130 dB"),
        (b"predicted loss,measured field\n100,88\n", "predicted loss is a loss, beside a field"),
        (b"predicted (mV/m),measured (mV/m)\n6,5\n7,9\n", "not in decibels"),
    ],
)
def test_bad_levels_are_named(data, message):
    with pytest.raises(InputError, match=message):
        read_drive_test(data, "drive.csv")


def test_a_place_exceeds_the_bands_by_size_or_by_count():
    bands = Uncertainty(unit="db", bands=[Band(deviation=2, max=1), Band(deviation=5, max=1)])
    adverse_db = np.array([[5, 2, 0], [-9, 1, 4], [5.1, 0, 0], [3, 3, -1], [1, 1, 1]])
    assert exceeds(bands, adverse_db).tolist() == [False, False, True, True, True]


@pytest.mark.parametrize(
    ("confidence", "signals", "bias_db"), [(90, 3, 0), (95, 5, -2), (70, 1, 2), (80, 8, 1)]
)
def test_fitted_bands_keep_their_confidence_on_fresh_errors_without_waste(
    confidence, signals, bias_db
):
    rng = np.random.default_rng(signals)
    fit = fit_bands(
        rng.normal(bias_db, 4, 40_000), FitOptions(confidence_percent=confidence, signals=signals)
    )
    fresh = rng.normal(bias_db, 4, (40_000, signals))
    share = max(exceeds(fit.uncertainty, sign * fresh).mean() for sign in (-1, 1))
    assert 0.4 * fit.allowed_share < share < 1.1 * fit.allowed_share
    assert fit.exceeded.value == pytest.approx(share, abs=0.03)
    assert (fit.bias_db, fit.spread_db) == pytest.approx((bias_db, 4), abs=0.1)
    assert fit.holds


def test_held_out_rows_do_not_shape_the_bands_and_can_refute_them():
    errors = np.random.default_rng(0).normal(0, 2, 2_000)
    fit = fit_bands(errors)
    refuted = fit_bands(np.where(fit.held_out, 3 * errors, errors))
    assert refuted.uncertainty == fit.uncertainty
    assert "They do not hold" in refuted.validation_summary()


def test_perfect_predictions_need_no_bands_and_a_few_rows_are_too_few():
    assert fit_bands(np.zeros(100)).uncertainty.is_nominal
    with pytest.raises(InputError, match="at least 40"):
        fit_bands(np.ones(39))


def test_the_sample_says_that_it_is_synthetic_and_its_script_remakes_it():
    assert sample_drive_test().read_text() == drive_test_csv()
    assert "synthetic" in sample_drive_test().name
    assert fit_bands(load_drive_test(sample_drive_test()).errors_db).holds
