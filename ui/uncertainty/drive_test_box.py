"""The workspace's drive test: at first the synthetic sample, then whatever was last uploaded."""

from pathlib import Path

import numpy as np
import streamlit as st

from dvbcore.errors import InputError
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import SUFFIXES
from dvbcore.studies.measurements.drive_test import (
    DriveTest,
    load_drive_test,
    read_drive_test,
    sample_drive_test,
)
from dvbcore.studies.measurements.fitting import fit_bands
from dvbcore.studies.measurements.options import DriveTestOptions
from dvbcore.wording import place_names
from dvbcore.workspace.records import Record, saving
from dvbcore.workspace.workspace import DRIVE_TEST
from ui import state, widgets
from ui.widgets.words import plain

_UPLOAD = "drive test upload"


class KeptDriveTest(Record):
    name: str
    errors_db: tuple[float, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def uploaded() -> DriveTest | None:
    if _file().exists():
        with widgets.errors():
            kept = KeptDriveTest.read(_file())
            return DriveTest(kept.name, np.array(kept.errors_db), kept.notes, kept.warnings)
    return None


@st.cache_resource(show_spinner=False)
def sample() -> DriveTest:
    return load_drive_test(sample_drive_test())


def upload_box() -> None:
    """Take a file, asking about whatever is unclear in it. A bad one changes nothing."""
    instance, options = state.instance(), _options()
    upload = st.file_uploader(
        "Your drive test",
        SUFFIXES,
        key=widgets.upload_key(_UPLOAD),
        help="Measured levels in dBµV/m, each beside a predicted level or a position.",
    )
    if _file().exists():
        st.button("Go back to the sample", on_click=_forget, type="tertiary")
    if upload is None:
        return
    answers: dict[str, str] = {}
    with widgets.errors():
        while True:
            try:
                found = read_drive_test(
                    upload.getvalue(),
                    upload.name,
                    answers,
                    instance=instance,
                    plan=state.current_plan(),
                    options=options,
                )
                break
            except Question as question:
                if not question.choices or question.key in answers:
                    raise
                answer = st.selectbox(
                    plain(question.text),
                    question.choices,
                    None,
                    question.choices.__getitem__,
                    key=f"{upload.file_id} {question.key}",
                )
                if answer is None:
                    return
                answers[question.key] = answer
        try:
            fit_bands(found.errors_db)  # Refuses too few rows, before the last test is replaced.
        except InputError as error:
            raise InputError(*error.problems, *found.notes) from None
        state.workspace().check_room(found.errors_db.nbytes)
        errors_db = tuple(found.errors_db.tolist())
        KeptDriveTest(
            name=found.name, errors_db=errors_db, notes=found.notes, warnings=found.warnings
        ).write(_file())
        widgets.done_with_upload(_UPLOAD, f"{len(errors_db):,} measurements were read.")


def _options() -> DriveTestOptions:
    instance = state.instance()
    labels = dict(zip(instance.station_ids, place_names(instance.stations), strict=True))
    with st.expander("How it was measured"):
        st.caption("Set these before you upload.")
        return DriveTestOptions(
            station=st.selectbox(
                "Station measured",
                labels,
                None,
                labels.__getitem__,
                placeholder="All (power sum)",
                help="For a file with no predictions. A column of stations in it comes first.",
            ),
            receiver_height_m=st.number_input(
                "Antenna height (m)",
                0.5,
                100.0,
                None,
                0.5,
                placeholder="As in the network",
                help="For a file with no predictions.",
            ),
            antenna_factor_db=st.number_input(
                "Antenna factor (dB/m)",
                -20.0,
                80.0,
                None,
                1.0,
                placeholder="None",
                help="With the cable's loss. It turns levels in dBµV or dBm into dBµV/m.",
            ),
        )


def _file() -> Path:
    return state.workspace().folder / DRIVE_TEST


def _forget() -> None:
    with widgets.errors(), saving():
        _file().unlink(missing_ok=True)
