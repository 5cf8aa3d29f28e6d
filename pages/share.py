"""What do I send or keep? The report, the exports and the workspace."""

from ui import widgets
from ui.share.exports import show_exports
from ui.share.report import show_report
from ui.share.workspace import show_workspace

SECTIONS = {"report": "Report", "exports": "Exports and link", "workspace": "Workspace"}

match widgets.section(widgets.heading("Share"), SECTIONS):
    case "report":
        show_report()
    case "exports":
        show_exports()
    case "workspace":
        show_workspace()
