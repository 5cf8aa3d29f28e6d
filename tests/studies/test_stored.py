"""tests/fixtures/studies holds format 1 as it was released. Never remake it: add a newer one."""

import json
import shutil

import pytest

from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.studies.executors.workers import Running
from dvbcore.studies.stress.run import open_stress, run_stress
from dvbcore.studies.sweep.run import open_sweep, run_sweep
from tests.builders import ROOT
from tests.studies.cases import StopAfter, network, sweep_request


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/studies/format-1", tmp_path / "copy")
    return load_instance(folder / "network"), folder


def test_a_stored_sweep_opens_whole(stored):
    instance, folder = stored
    sweep = open_sweep(instance, folder / "sweep")
    assert sweep.complete
    assert sweep.table["gamma"].tolist() == [0, 2]
    assert sweep.table["coverage_percent"].tolist() == pytest.approx([74.707654, 74.707654])
    assert sweep.rejudged().cross_table.equals(sweep.cross_table)


def test_a_stored_stress_test_opens_whole_and_its_seed_still_gives_the_same_draws(stored):
    instance, folder = stored
    stress = open_stress(instance, folder / "stress")
    assert (stress.draws, stress.complete) == (70, True)
    assert stress.plans[0].mean.value == pytest.approx(2858.8857)
    again = run_stress(instance, stress.request, Running(cores=1))
    assert again.plans[0].summary() == stress.plans[0].summary()


@pytest.mark.parametrize("damage", ["", '{"format": 1, "token"', "[]", None])
@pytest.mark.parametrize(
    ("kind", "opened", "run"),
    [("sweep", open_sweep, run_sweep), ("stress", open_stress, run_stress)],
)
def test_a_damaged_run_loses_only_itself(stored, damage, kind, opened, run):
    instance, folder = stored
    file = folder / kind / "run-001.json"
    cut_short = {
        key: x[:0] if isinstance(x, list) else x for key, x in json.loads(file.read_text()).items()
    }
    file.write_text(json.dumps(cut_short) if damage is None else damage)
    study, progress = opened(instance, folder / kind), StopAfter(99)
    assert list(study.runs) == [0]
    assert run(instance, study.request, Running(folder / kind, cores=1), progress.watch).complete
    assert progress.seen == [1, 2]


def test_a_damaged_study_file_is_named_and_its_runs_are_not_repeated(tmp_path):
    instance, request, progress = network(), sweep_request((0, 1)), StopAfter(99)
    run_sweep(instance, request, Running(tmp_path, cores=1))
    (tmp_path / "study.json").write_bytes(b"\0\0")
    with pytest.raises(InputError, match=r"study\.json is missing or damaged"):
        open_sweep(instance, tmp_path)
    run_sweep(instance, request, Running(tmp_path, cores=1), progress.watch)
    assert progress.seen == [2]


def test_another_study_is_never_taken_for_this_one_nor_overwritten(stored):
    instance, folder = stored
    with pytest.raises(InputError, match="another network or other settings"):
        run_sweep(instance, sweep_request((1, 3)), Running(folder / "sweep"))
    with pytest.raises(InputError, match="study of another network"):
        open_sweep(network(), folder / "sweep")
    (folder / "stress/study.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="later release"):
        run_sweep(instance, sweep_request(), Running(folder / "stress"))
    assert open_sweep(instance, folder / "sweep").complete
