"""What the pages share."""

from ui.widgets.layout import (
    Figure,
    coverage_figure,
    figures,
    heading,
    is_dark,
    section,
    show_chart,
)
from ui.widgets.messages import (
    done_with_upload,
    errors,
    labelled_errors,
    rerun_with_news,
    show_error,
    show_notes,
    upload_key,
)
from ui.widgets.navigation import go_to, page_link

__all__ = [
    "Figure",
    "coverage_figure",
    "done_with_upload",
    "errors",
    "figures",
    "go_to",
    "heading",
    "is_dark",
    "labelled_errors",
    "page_link",
    "rerun_with_news",
    "section",
    "show_chart",
    "show_error",
    "show_notes",
    "upload_key",
]
