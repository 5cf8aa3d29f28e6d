"""What is the best plan, and by which method?"""

from ui import widgets
from ui.optimise import energy, find_plan, methods
from ui.widgets.plan_views import plan_picker

SECTIONS = {"plan": "Find a plan", "methods": "Exact or matheuristic", "energy": "Energy"}
PARTS = {"plan": find_plan, "methods": methods, "energy": energy}

title_row = widgets.heading("Optimise")
section = widgets.section(title_row, SECTIONS)
with title_row:
    plan_picker()
PARTS[section].show()
