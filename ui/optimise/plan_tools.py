"""What can be done with the current plan, and with the model, on the Optimise page."""

import json

import streamlit as st

from dvbcore.errors import InputError, some_of
from dvbcore.io.formats.plans import plan_document, read_plan
from dvbcore.jobs.model_file import MODEL
from dvbcore.jobs.queue import start_comparison
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.big_m.export import why_too_large
from dvbcore.workspace.comparisons import Comparison, Entry, Start
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.widgets import running
from ui.widgets.words import plain

_POWERS = {"indexed": "Power levels", "continuous": "Continuous"}


def start_proof(name: str, seconds: float) -> None:
    """Run `exact` from a plan, on the problem that the plan was made for."""
    result = state.results().get(name)
    made_for = result.options if result else SolveOptions()
    options = SolveOptions(
        method="exact",
        time_limit=seconds,
        nominal=made_for.nominal,
        step_db=made_for.step_db,
        limits=state.limits(),
    )
    # The plan keeps this name, so it must not claim a proof that may not come.
    title = f"Exact, from {name}"[:LONGEST_NAME]
    start = Start.of(name, state.plans()[name])
    start_comparison(
        state.catalogue(),
        title,
        Comparison(entries=[Entry(name=title, options=options)], start=start),
    )


def plan_download(name: str) -> None:
    plan = state.results().get(name) or state.plans()[name]
    st.download_button(
        "Download plan",
        lambda: json.dumps(plan_document(plan), indent=2),
        "plan.json",
        "application/json",
        icon=":material/download:",
        on_click="ignore",
    )


def plan_upload() -> None:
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
                f"{upload.name}: erp_kw of {some_of(too_high)} is above the station's maximum. "
                "Lower it, or raise the maximum on the Network page."
            )
        name = state.add_plan(upload.name.removesuffix(".json")[:LONGEST_NAME] or "Upload", plan)
        widgets.done_with_upload("plan upload", f"{name} is now the current plan.")


def model_download() -> None:
    st.caption("The paper's big-M model, with the current bands and limits.")
    refusals = {
        kind: why_too_large(state.instance(), nominal=kind == "Nominal")
        for kind in ("Robust", "Nominal")
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.selectbox("Model", refusals, index=1 if refusals["Robust"] else 0)
        power = st.selectbox("Powers", _POWERS, format_func=_POWERS.__getitem__)
        file_format = st.selectbox("Format", ("lp", "mps"), format_func=str.upper)
        write = st.button("Write the model", disabled=bool(refusals[kind]))
    if refusal := refusals[kind]:
        st.info(plain(refusal))
    params = {
        "nominal": kind == "Nominal",
        "power": power,
        "file_format": file_format,
        "limits": state.limits().model_dump(mode="json"),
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
