import numpy as np
import pandas as pd
import pytest

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.solve import solve
from dvbcore.samples import sample_names, sample_path
from scripts.make_samples import SAMPLES, make_sample

# Plans that users made for the samples rest on these.
FINGERPRINTS = {
    "small-marche": "f4e535c8433a0145",
    "medium-sicily": "916b4d4979dbe5da",
    "large-northern-italy": "67e48cf3e2360677",
}


def test_samples_are_listed_smallest_first():
    assert sample_names() == list(SAMPLES)
    with pytest.raises(InputError, match="Choose from small-marche"):
        sample_path("../docs")


@pytest.mark.parametrize("name", SAMPLES)
def test_the_script_remakes_what_is_committed(name):
    made, kept = make_sample(SAMPLES[name]), load_instance(sample_path(name))
    assert made.scenario == kept.scenario
    pd.testing.assert_frame_equal(made.stations, kept.stations)
    pd.testing.assert_frame_equal(made.testpoints, kept.testpoints)
    # Another machine's logarithms may tip a rare value over a rounding step.
    assert np.isclose(made.field_dbuvm, kept.field_dbuvm, equal_nan=True).mean() > 0.9999
    same = np.isclose(made.interfering_dbuvm, kept.interfering_dbuvm, equal_nan=True)
    assert same.mean() > 0.9999
    assert not (kept.interfering_dbuvm < kept.field_dbuvm).any()
    assert kept.fingerprint == FINGERPRINTS[name]
    assert kept.stations["name"].str.endswith("(invented)").all()
    assert evaluate(kept).percent < 65


@pytest.mark.parametrize("name", ["small-marche", "medium-sicily"])
def test_optimising_pays_and_the_bands_change_the_best_plan(name):
    instance = load_instance(sample_path(name))
    robust, nominal = (
        solve(instance, SolveOptions(iterations=12, nominal=nominal)) for nominal in (False, True)
    )
    assert robust.coverage_percent > evaluate(instance).percent + 20
    assert nominal.coverage_percent > robust.coverage_percent + 1
    assert evaluate(instance, nominal.plan).percent < robust.coverage_percent - 1
