"""Which plan, and how much protection?"""

from ui import widgets
from ui.compare import changes, side_by_side, stress, sweep

SECTIONS = {
    "plans": "Side by side",
    "changes": "Changes",
    "sweep": "Sweep",
    "stress": "Stress test",
}
PARTS = {"plans": side_by_side, "changes": changes, "sweep": sweep, "stress": stress}

PARTS[widgets.section(widgets.heading("Compare"), SECTIONS)].show()
