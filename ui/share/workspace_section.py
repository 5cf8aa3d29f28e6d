"""Everything that is kept: name it, reopen it, delete it, or move it all as one zip."""

from functools import partial

import streamlit as st

from dvbcore import capacity
from dvbcore.coverage import evaluate
from dvbcore.model.carry_over import carry_plan
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import bytes_in
from dvbcore.workspace.run import Run
from dvbcore.workspace.transfer import export_workspace, import_workspace
from ui import state, widgets
from ui.share.stored_rows import StoredRow, show_rows
from ui.widgets import heading, running
from ui.widgets.words import kilowatts, percent, plain, when

# Each kind of run in words, and the page that shows it.
KINDS = {
    "solve": ("Comparison", "optimise"),
    "model_file": ("Model file", "optimise"),
    "sweep": ("Sweep", "robustness"),
    "stress": ("Stress test", "stress"),
    "build": ("Build", "build"),
    "least_power": ("Least power", "energy"),
    "energy_curve": ("Energy curve", "energy"),
}


def network_row(network: StoredNetwork) -> StoredRow:
    record = network.record
    details = [f"{record.stations:,} stations", f"{record.testpoints:,} testpoints"]
    if record.scenario.reception:
        details.append("reception settings")
    if record.terrain:
        details.append("terrain")
    return StoredRow(
        network.id,
        network.name,
        " · ".join([*details, when(record.created)]),
        open=partial(state.open_network, network),
        rename=lambda name: network.update(scenario=record.scenario.replace(name=name)),
        delete=partial(workspace.delete_network, network),
        current=network == catalogue.network,
        warning="Its plans, runs and studies go with it. This cannot be undone.",
    )


def plan_rows() -> list[StoredRow]:
    instance, current = state.instance(), state.current_plan_name()
    return [
        StoredRow(
            name,
            name,
            f"covers {percent(evaluate(instance, plan).percent)} under the current bands, with "
            f"{kilowatts(plan.total_erp_kw)}",
            open=partial(state.set_current_plan, name),
            rename=None if name == state.FULL_POWER else partial(catalogue.rename, name),
            delete=None if name == state.FULL_POWER else partial(catalogue.delete, name),
            current=name == current,
        )
        for name, plan in state.plans().items()
    ]


def bands_rows() -> list[StoredRow]:
    return [
        StoredRow(
            name,
            name,
            plain(bands.describe()),
            open=partial(state.set_bands, bands),
            rename=partial(workspace.bands.rename, name),
            delete=partial(workspace.bands.delete, name),
            current=bands == state.instance().uncertainty,
        )
        for name, bands in state.saved_bands().items()
    ]


def run_row(run: Run) -> StoredRow:
    request, network = run.request, networks.get(run.request.network or "")
    kind, page = KINDS.get(request.kind, ("Run", "overview"))
    details = [kind, when(request.created), running.status_words(run.status)]

    def reopen() -> None:
        if network is not None:
            state.open_network(network)
        running.bring_forward(run)
        widgets.go_to(page)

    return StoredRow(
        run.id,
        request.title,
        " · ".join([*details, plain(network.name)] if network else details),
        open=reopen,
        rename=run.rename,
        delete=run.delete,
        warning="The plans that it made go with it. This cannot be undone.",
    )


def copy_plan() -> None:
    """An edit takes its plans along. This is for those that were made afterwards, or elsewhere."""
    instance, own = state.instance(), catalogue.network.record
    offers = {
        f"{name} ({network.name}, {when(network.record.created)})": (name, listed.plan)
        for network in networks.values()
        if network != catalogue.network
        and (network.name == own.scenario.name or network.record.stations == own.stations)
        for name, listed in Catalogue(workspace, network).plans().items()
        if name != state.FULL_POWER and set(listed.plan.station_ids) & set(instance.station_ids)
    }
    if not offers:
        st.caption("No other version of this network has a plan.")
        return
    name, plan = offers[st.selectbox("A plan of another version", offers)]
    plan, changes = carry_plan(plan, instance)
    if changes:
        st.info("  \n".join(map(plain, changes)), icon=":material/info:")
    if st.button("Copy it to this network"):
        state.add_plan(f"Copy of {name}"[:100], plan)
        st.rerun()


def move() -> None:
    st.markdown("One zip holds every network, band setting, plan and study.")
    st.download_button(
        "Download the workspace",
        partial(export_workspace, workspace),
        "dvbplan-workspace.zip",
        "application/zip",
        type="primary",
        icon=":material/download:",
        on_click="ignore",
    )
    if used_bytes > capacity.UPLOAD_BYTES.most:
        st.warning("This workspace may be too large to upload again. Copy its folder instead.")
    box = widgets.upload_key("workspace zip")
    if upload := st.file_uploader("Add a workspace zip to this one", "zip", key=box):
        with widgets.errors():
            imported = import_workspace(workspace, upload.getvalue(), upload.name)
            widgets.done_with_upload("workspace zip", " ".join([str(imported), *imported.problems]))


workspace, catalogue = state.workspace(), state.catalogue()
networks = {network.id: network for network in workspace.networks()}
runs, used_bytes, config = workspace.runs(), bytes_in(workspace.folder), workspace.config

heading("Workspace")
if config.hosted:
    st.markdown(
        "Everything is saved as you go. **Bookmark this page:** its link is the only way back, and "
        f"anyone who has it can see and change your work. It holds {used_bytes / 1e6:,.1f} of "
        f"{config.most_bytes / 1e6:,.0f} MB, and is deleted after "
        f"{config.keep_days:g} days unopened."
    )
else:
    st.markdown(
        f"Everything is saved as you go, in {plain(workspace.folder)} ({used_bytes / 1e6:,.1f} MB)."
    )

for damage in workspace.damage():
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.show_error(f"{damage.what} cannot be opened. {damage.problem}")
        st.button("Remove it", key=f"remove {damage.path.name}", on_click=damage.delete)

names = ["Networks", "Plans", "Band settings", "Runs and studies", "Move"]
networks_tab, plans_tab, bands_tab, runs_tab, move_tab = st.tabs(
    names, key="workspace tab", on_change="rerun"
)
with networks_tab:
    show_rows("Networks", [network_row(network) for network in networks.values()])
    with st.container(horizontal=True):
        widgets.page_link("network", "Open a sample, or upload a network")
        widgets.page_link("build", "Build one from your files")
if plans_tab.open:
    with plans_tab:
        show_rows("Plans", plan_rows())
        with st.expander("Bring a plan from another version of this network"), widgets.errors():
            copy_plan()
with bands_tab:
    show_rows("Band settings", bands_rows())
    widgets.page_link("uncertainty", "Save a band setting on the Uncertainty page")
with runs_tab:
    show_rows("Runs", [run_row(run) for run in runs])
    widgets.page_link("optimise", "Start a run")
with move_tab:
    move()
