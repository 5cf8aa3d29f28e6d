"""Everything that is kept: name it, reopen it, delete it, or move it all as one zip."""

from functools import partial

import streamlit as st

from dvbcore import capacity
from dvbcore.jobs.searches import compares_methods
from dvbcore.model.carry_over import carry_plan
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import bytes_in
from dvbcore.workspace.run import Run
from dvbcore.workspace.transfer import export_workspace, import_workspace
from dvbcore.workspace.workspace import Workspace
from ui import state, widgets
from ui.share.stored_rows import StoredRow, show_rows
from ui.state import visitor
from ui.widgets import running
from ui.widgets.navigation import OLD_ADDRESSES
from ui.widgets.words import kilowatts, percent, plain, under, when

# Each kind of run in words, and the page and section that show it.
_KINDS = {
    "solve": ("Search", "optimise", None),
    "model_file": ("Model file", "optimise", "methods"),
    "sweep": ("Sweep", *OLD_ADDRESSES["robustness"]),
    "stress": ("Stress test", *OLD_ADDRESSES["stress"]),
    "build": ("Build", *OLD_ADDRESSES["build"]),
    "least_power": ("Least power", *OLD_ADDRESSES["energy"]),
    "energy_curve": ("Energy curve", *OLD_ADDRESSES["energy"]),
    "changes_curve": ("Coverage against changes", *OLD_ADDRESSES["changes"]),
    "work_order": ("Order of work", *OLD_ADDRESSES["changes"]),
    "sites": ("New sites", "map", "sites"),
}


def show_workspace() -> None:
    workspace = state.workspace()
    _where_it_is(workspace)
    for damage in workspace.damage():
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.show_error(f"{damage.what} cannot be opened. {damage.problem}")
            st.button("Remove it", key=f"remove {damage.path.name}", on_click=damage.delete)

    names = ["Networks", "Plans", "Uncertainty bands", "Runs and studies", "Move"]
    networks, plans, bands, runs, move = st.tabs(names, key="workspace tab", on_change="rerun")
    with networks:
        show_rows("Networks", [_network_row(network) for network in workspace.networks()])
        widgets.page_link("network", "Open or build another")
    with bands:
        show_rows("Band settings", _bands_rows())
        widgets.page_link("uncertainty", "Save the current bands")
    with runs:
        show_rows("Runs", [_run_row(run) for run in workspace.runs()])
        widgets.page_link("optimise", "Start a run")
    with move:
        _move(workspace)
    if plans.open:
        with plans:
            show_rows("Plans", _plan_rows())
            with st.expander("Bring a plan from another version of this network"), widgets.errors():
                _copy_plan()


def _where_it_is(workspace: Workspace) -> None:
    config, used = workspace.config, f"{bytes_in(workspace.folder) / 1e6:,.1f}"
    if not config.hosted:
        st.markdown(f"Everything is saved as you go, in {plain(workspace.folder)} ({used} MB).")
        return
    st.markdown(
        "Everything is saved as you go. **Bookmark this page, and keep its address private:** it "
        f"opens your work from any browser. You have used {used} of {config.most_bytes / 1e6:,.0f} "
        f"MB, which is deleted after {config.keep_days:g} days unopened."
    )
    for number, secret in enumerate(visitor.earlier_secrets(), 1):
        st.markdown(f"[Earlier workspace {number}](workspace?{visitor.LINK_PARAMETER}={secret})")


def _network_row(network: StoredNetwork) -> StoredRow:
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
        delete=partial(state.workspace().delete_network, network),
        current=network == state.network(),
        warning="Its plans, runs and studies go with it. This cannot be undone.",
    )


def _plan_rows() -> list[StoredRow]:
    catalogue, current = state.catalogue(), state.current_plan_name()
    judged = {name: state.coverage(plan) for name, plan in state.plans().items()}
    return [
        StoredRow(
            name,
            name,
            f"serves {percent(coverage.percent)} {under(coverage)}, with "
            f"{kilowatts(coverage.plan.total_erp_kw)}",
            open=partial(state.set_current_plan, name),
            rename=None if name == state.FULL_POWER else partial(state.rename_plan, name),
            delete=None if name == state.FULL_POWER else partial(catalogue.delete, name),
            current=name == current,
        )
        for name, coverage in judged.items()
    ]


def _bands_rows() -> list[StoredRow]:
    return [
        StoredRow(
            name,
            name,
            plain(bands.describe()),
            open=partial(state.set_bands, bands),
            rename=partial(state.workspace().bands.rename, name),
            delete=partial(state.workspace().bands.delete, name),
            current=bands == state.instance().uncertainty,
        )
        for name, bands in state.saved_bands().items()
    ]


def _run_row(run: Run) -> StoredRow:
    networks = {network.id: network for network in state.workspace().networks()}
    request, network = run.request, networks.get(run.request.network or "")
    kind, page, section = _KINDS.get(request.kind, ("Run", "overview", None))
    details = [kind, when(request.created), running.status_words(run.status)]

    def reopen() -> None:
        if network is not None:
            state.open_network(network)
        running.bring_forward(run)
        is_comparison = request.kind == "solve" and compares_methods(run)
        widgets.go_to(page, "methods" if is_comparison else section)

    return StoredRow(
        run.id,
        request.title,
        " · ".join([*details, plain(network.name)] if network else details),
        open=reopen,
        rename=run.rename,
        delete=run.delete,
        warning="The plans that it made go with it. This cannot be undone.",
    )


def _copy_plan() -> None:
    """An edit takes its plans along. This is for those that were made afterwards, or elsewhere."""
    workspace, instance, own = state.workspace(), state.instance(), state.network().record
    offers = {
        f"{name} ({network.name}, {when(network.record.created)})": (name, listed.plan)
        for network in workspace.networks()
        if network != state.network()
        and (network.name == own.scenario.name or network.record.stations == own.stations)
        for name, listed in Catalogue(workspace, network).plans().items()
        if name != state.FULL_POWER and set(listed.plan.station_ids) & set(instance.station_ids)
    }
    if not offers:
        st.caption("No other version of this network has a plan.")
        return
    name, plan = offers[st.selectbox("A plan of another version", offers)]
    plan, changes = carry_plan(plan, instance)
    widgets.show_notes(changes)
    if st.button("Copy it to this network"):
        state.add_plan(f"Copy of {name}"[:100], plan)
        st.rerun()


def _move(workspace: Workspace) -> None:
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
    if bytes_in(workspace.folder) > capacity.UPLOAD_BYTES.most:
        st.warning("This workspace may be too large to upload again. Copy its folder instead.")
    box = widgets.upload_key("workspace zip")
    if upload := st.file_uploader("Add a workspace zip to this one", "zip", key=box):
        with widgets.errors():
            imported = import_workspace(workspace, upload.getvalue(), upload.name)
            widgets.done_with_upload("workspace zip", " ".join([str(imported), *imported.problems]))
