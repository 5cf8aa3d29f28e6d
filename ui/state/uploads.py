"""The files that this tab has been given for a build, by role."""

from collections.abc import Sequence

from dvbcore.workspace.uploads import delete_upload, keep_upload, read_upload
from dvbcore.workspace.views import KeptUpload
from ui.state import tab
from ui.state.visitor import workspace

Kept = tuple[KeptUpload, bytes]


def kept(role: str) -> list[Kept]:
    found = [(each, read_upload(workspace(), each.digest)) for each in _of(role)]
    return [(each, data) for each, data in found if data is not None]


def keep(role: str, files: Sequence[Kept]) -> None:
    """These take the place of the role's earlier files."""
    earlier = _of(role)
    uploads = {**tab.view().uploads, role: tuple(each for each, _ in files)}
    tab.set_view(tab.view().replace(uploads={name: each for name, each in uploads.items() if each}))
    in_use = {each.digest for listed in uploads.values() for each in listed}
    for digest in {each.digest for each in earlier} - in_use:
        delete_upload(workspace(), digest)
    for each, data in files:
        keep_upload(workspace(), each.digest, data)


def _of(role: str) -> tuple[KeptUpload, ...]:
    return tab.view().uploads.get(role, ())
