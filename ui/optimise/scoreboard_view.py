"""A comparison's table and remarks, on the Optimise page."""

import pandas as pd
import streamlit as st

from dvbcore.workspace.comparisons import entry_results
from dvbcore.workspace.run import Run
from ui import widgets
from ui.widgets.words import plain

# Each column's heading, and the format of its numbers.
_COLUMNS = {
    "plan": ("Plan", ""),
    "coverage": ("Coverage", "{:.2f} %"),
    "under_bands": ("Under the bands", "{:.2f} %"),
    "gain": ("Gain", "{:+.2f}"),
    "bound": ("Bound", "{:.2f} %"),
    "gap": ("Gap", "{:.2f}"),
    "seconds": ("Time", "{:.1f} s"),
    "erp_kw": ("Total ERP", "{:,.2f} kW"),
    "status": ("Status", ""),
}


def show_scoreboard(table: pd.DataFrame) -> None:
    shown = table.assign(plan=table["plan"].map(plain)).rename(
        columns={name: heading for name, (heading, _) in _COLUMNS.items()}
    )
    formats = {heading: pattern for heading, pattern in _COLUMNS.values() if pattern}
    numbers = shown.astype(dict.fromkeys(formats, float))
    st.table(numbers.style.format(formats, na_rep="–"), border="horizontal", hide_index=True)


def show_remarks(run: Run) -> None:
    """What stopped a method, and what each one says about its result."""
    names_by_note: dict[str, list[str]] = {}
    for outcome in entry_results(run):
        if outcome.problem and outcome.problem != run.status.message:
            widgets.show_error(f"{outcome.entry.name}: {outcome.problem}")
        for note in outcome.result.notes if outcome.result else ():
            names_by_note.setdefault(note, []).append(outcome.entry.name)
    for note, names in names_by_note.items():
        st.caption(f"**{plain('; '.join(names))}:** {plain(note)}")
    st.caption(
        "**Coverage** and **bound** (the most that any plan could cover) hold for what the plan "
        "was made for: robust or nominal. **Under the bands** judges every plan alike. **Gain** "
        "over full power and **gap** to the bound are in points."
    )
