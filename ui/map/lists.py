"""Lists whose rows are buttons, each with a name and a figure."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from dvbcore.model.instance import Instance
from ui.map import selection
from ui.widgets.words import people, plain


class Row(NamedTuple):
    name: str
    figure: str
    action: Callable[[], None]


def button_list(key: str, title: str, unit: str, rows: Iterable[Row]) -> None:
    with st.container(gap=None, key=f"map_list_{key}"):
        st.markdown(f"**{title}** :gray[{unit}]")
        for number, row in enumerate(rows):
            st.button(
                f"{plain(row.name)} :gray[{plain(row.figure)}]",
                key=f"map row {key} {number}",
                on_click=row.action,
                type="tertiary",
                width="stretch",
            )


def town_list(key: str, title: str, instance: Instance, towns: pd.DataFrame) -> None:
    """For a table of `people_by_town`. A click moves the map, and changes nothing else."""
    rows = [
        Row(name, people(count), partial(selection.go_near, instance, lat, lon))
        for name, count, lat, lon in towns[["name", "people", "lat", "lon"]].to_numpy()
    ]
    if rows:
        button_list(key, title, "people", rows)
