"""The samples, as cards."""

from collections.abc import Sequence

from streamlit.delta_generator import DeltaGenerator

from dvbcore.samples import sample_names
from dvbcore.workspace.sample_networks import sample_name_of, sample_record
from ui import state
from ui.widgets.words import people, plain


def sample_cards(places: Sequence[DeltaGenerator]) -> None:
    """One in each place, smallest first."""
    opened = sample_name_of(state.network())
    for place, name in zip(places, sample_names(), strict=False):
        sample = sample_record(name)
        place.button(
            f"**{plain(sample.title)}**  \n:gray[{sample.stations} stations, "
            f"{people(sample.people)} people]",
            key=f"card-{name}" + "-open" * (name == opened),
            on_click=state.open_sample,
            args=(name,),
            width="stretch",
        )
