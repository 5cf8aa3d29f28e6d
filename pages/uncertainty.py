"""How wrong may the predictions be?"""

from ui import state, widgets
from ui.uncertainty import bands, drive_test, location_probability
from ui.widgets.plan_views import plan_picker

has_bands = state.rule() == "paper"
title_row = widgets.heading("Uncertainty")
first = "Uncertainty bands" if has_bands else "Location probability"
section = widgets.section(title_row, {"bands": first, "measurements": "Drive test"})
with title_row:
    plan_picker()

if section == "measurements":
    drive_test.show()
elif has_bands:
    bands.show()
else:
    location_probability.show()
