"""A plan's file, and the model's."""

from functools import partial

import streamlit as st

from dvbcore.errors import InputError, some_of
from dvbcore.io.formats.plans import plan_json, read_plan
from dvbcore.jobs.model_file import MODEL
from dvbcore.jobs.searches import milp_limits
from dvbcore.optimise.big_m.export import why_too_large
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.optimise.search_form import POWERS
from ui.widgets import remembered, running
from ui.widgets.words import plain


def plan_files() -> None:
    name = state.current_plan_name()
    plan = state.results().get(name) or state.plans()[name]
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        st.download_button(
            "Download plan",
            partial(plan_json, plan),
            "plan.json",
            "application/json",
            icon=":material/download:",
            on_click="ignore",
            width="stretch",
        )
        with st.popover("Upload", icon=":material/upload:", width="stretch"):
            _plan_upload()


def _plan_upload() -> None:
    upload = st.file_uploader("A plan file", "json", key=widgets.upload_key("plan upload"))
    if upload is None:
        return
    with widgets.errors():
        instance, plan = state.instance(), read_plan(upload.getvalue(), upload.name)
        try:
            too_high = plan.above_maximum(instance)
        except InputError as error:
            raise error.within(upload.name) from None
        if too_high:
            raise InputError(
                f"{upload.name}: the ERP of {some_of(too_high)} is above the station's maximum. "
                "Lower it, or raise the maximum on the Network page."
            )
        name = state.add_plan(upload.name.removesuffix(".json")[:LONGEST_NAME] or "Upload", plan)
        widgets.done_with_upload("plan upload", f"{name} is now the current plan.")


def model_download() -> None:
    more = st.expander(
        "Download the model for another solver",
        expanded=bool(running.runs("model_file")),
        key="model download",
        on_change="rerun",
    )
    if more.open:
        with more:
            _model_form()


def _model_form() -> None:
    limits, left_out = milp_limits(state.limits())
    without = f", without {' or '.join(left_out)}" if left_out else ""
    st.caption(f"The paper's big-M model, with the current uncertainty bands and limits{without}.")
    refusals = {
        kind: why_too_large(state.instance(), nominal=kind == "Nominal")
        for kind in ("Robust", "Nominal")
    }
    usual, formats = "Nominal" if refusals["Robust"] else "Robust", ("lp", "mps")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox("Model", refusals, **remembered.one_of("model", refusals, usual))
        power = st.selectbox(
            "Powers", POWERS, format_func=POWERS.__getitem__, **remembered.one_of("powers", POWERS)
        )
        file_format = st.selectbox(
            "Format", formats, format_func=str.upper, **remembered.one_of("model format", formats)
        )
        write = st.button("Write the model", disabled=bool(refusals[kind]))
    if refusal := refusals[kind]:
        st.info(plain(refusal))
    params = {
        "nominal": kind == "Nominal",
        "power": power,
        "file_format": file_format,
        "limits": limits.model_dump(mode="json"),
    }
    if write:
        with widgets.errors():
            # Models are large and can be written again, so only the newest is kept.
            for earlier in running.runs("model_file"):
                earlier.delete()
            running.start("model_file", f"{kind} model as {file_format.upper()}", params)
            st.rerun()

    def offer(run: Run) -> None:
        if (path := run.folder / MODEL).exists():
            label, file_name = f"Download {file_format.upper()}", f"model.{file_format}"
            st.download_button(label, path.read_bytes, file_name, type="primary", on_click="ignore")

    run = running.latest("model_file")
    if run and (run.params, run.request.uncertainty) == (params, state.instance().uncertainty):
        running.watch(run, offer)
