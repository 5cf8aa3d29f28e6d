"""What is shown of any search: its curve, its table, and what to know about it."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from dvbcore.figures.charts.convergence import convergence
from dvbcore.jobs.searches import compares_methods
from dvbcore.model.options import Limits
from dvbcore.model.result import Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.methods import returned_a_plan
from dvbcore.studies.plans.scoreboard import NO_BOUND, with_baselines
from dvbcore.wording import covered_axis
from dvbcore.workspace.comparisons import comparison_of, entry_results, results_of
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.widgets import running
from ui.widgets.study_views import runs_under_rule
from ui.widgets.words import bands_in_brief, plain

# Each column's heading, and the format of its numbers.
_COLUMNS = {
    "plan": ("Plan", ""),
    "coverage": ("As searched for", "{:.2f} %"),
    "under_bands": ("Paper's rule", "{:.2f} %"),
    "broadcast": ("Broadcast rule", "{:.2f} %"),
    "bound": ("Upper bound", "{:.2f} %"),
    "gap": ("Gap", "{:.2f}"),
    "seconds": ("Time", "{:.1f} s"),
    "erp_kw": ("Total ERP", "{:,.2f} kW"),
    "status": ("Status", ""),
}


def searches() -> list[Run]:
    """The plain searches under the current rule."""
    return [run for run in _readable(runs_under_rule("solve")) if not compares_methods(run)]


def comparisons_of_methods() -> list[Run]:
    return [run for run in _readable(running.runs("solve")) if compares_methods(run)]


def _readable(runs: list[Run]) -> list[Run]:
    readable = [run for run, _ in state.catalogue().comparisons()]
    return [run for run in runs if run in readable]


def convergence_chart(run: Run, results: Mapping[str, Result], height: int) -> None:
    options = comparison_of(run).entries[0].options
    bands = Uncertainty() if options.nominal else run.request.uncertainty
    full_power = state.coverage(state.FULL_POWER, rule=options.rule, bands=bands)
    seconds = 0 if options.iterations else options.seconds
    figure = convergence(results, full_power.percent, seconds, height)
    widgets.show_chart(figure.update_yaxes(title_text=covered_axis(options.rule)), "convergence")


def caveats(run: Run) -> None:
    """What stopped a search, any limit that it missed, and whether it is out of date."""
    for each in entry_results(run):
        if each.problem and each.problem != run.status.message:
            widgets.show_error(f"{each.entry.name}: {each.problem}")
        elif each.result and returned_a_plan(each.result) and not each.result.keeps_limits:
            misses = " ".join([f"“{each.entry.name}” misses a limit.", *each.result.notes])
            st.warning(plain(misses), icon=":material/warning:")
    options, bands = comparison_of(run).entries[0].options, run.request.uncertainty
    if options.rule == "paper" and bands != state.instance().uncertainty:
        st.caption(f"This run had other uncertainty bands: {bands_in_brief(bands)}.")
    if state.limits() not in (Limits(), options.limits):
        st.caption("This run had other limits, so its plans may break the current ones.")


def details(run: Run, *, with_chart: bool = True) -> None:
    label = "How the search went" if with_chart else "Every run, with its notes"
    more = st.expander(label, key="search details", on_change="rerun")
    if not more.open:
        return
    results = results_of(run)
    with more, widgets.errors():
        if with_chart:
            convergence_chart(run, results, height=300)
        found = {name: result for name, result in results.items() if returned_a_plan(result)}
        _scoreboard(with_baselines(state.instance(), found, going=run.active, rule=state.rule()))
        names_by_note: dict[str, list[str]] = {}
        for name, result in results.items():
            for note in result.notes:
                names_by_note.setdefault(note, []).append(name)
        for note, names in names_by_note.items():
            st.caption(f"**{plain('; '.join(names))}:** {plain(note)}")


def _scoreboard(table: pd.DataFrame) -> None:
    shown = table[list(_COLUMNS)].assign(plan=table["plan"].map(plain))
    for name, (_, pattern) in _COLUMNS.items():
        if pattern:
            shown[name] = table[name].map(pattern.format, na_action="ignore").astype(object)
    shown.loc[table["bound"].isna() & table["seconds"].notna(), "bound"] = NO_BOUND
    shown = shown.dropna(axis="columns", how="all")
    headings = {name: heading for name, (heading, _) in _COLUMNS.items()}
    st.table(
        shown.where(shown.notna(), "–").rename(columns=headings),
        border="horizontal",
        hide_index=True,
    )
