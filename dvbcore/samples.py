"""The sample networks that come with the package."""

from pathlib import Path

from dvbcore.errors import InputError

_FOLDER = "sample_data"
_SIZES = ("small", "medium", "large")


def sample_folder() -> Path:
    """sample_data: inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    packed = package / "_app" / _FOLDER
    return packed if packed.is_dir() else package.parent / _FOLDER


def or_shipped(path: str | Path) -> Path:
    """`sample_data/...` means the package's samples, in a folder that has none of its own."""
    given = Path(path)
    if given.parts[:1] != (_FOLDER,) or ".." in given.parts or Path(_FOLDER).exists():
        return given
    return sample_folder().joinpath(*given.parts[1:])


def sample_names() -> list[str]:
    """The name of each sample, smallest first."""
    folder = sample_folder()
    return [
        scenario.parent.name
        for size in _SIZES
        for scenario in sorted(folder.glob(f"{size}-*/scenario.toml"))
    ]


def sample_path(name: str) -> Path:
    """The folder that holds a sample's files."""
    if name not in sample_names():
        raise InputError(f"There is no sample {name!r}. Choose from {', '.join(sample_names())}.")
    return sample_folder() / name


def opening_sample_path() -> Path:
    """The middling sample, which a new workspace opens on."""
    names = sample_names()
    return sample_path(names[len(names) // 2])


def sample_station_list() -> tuple[str, bytes]:
    """A file's name and contents, for trying out a build."""
    return "Invented sites.csv", (sample_path(sample_names()[0]) / "stations.csv").read_bytes()
