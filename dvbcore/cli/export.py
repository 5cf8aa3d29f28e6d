"""`dvbplan export`."""

from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs
from dvbcore.cli.terminal import say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import InputError

_FORMAT_BY_SUFFIX = {
    ".xlsx": "xlsx",
    ".csv": "csv",
    ".geojson": "coverage-geojson",
    ".kml": "coverage-kml",
    ".tif": "margin-geotiff",
    ".tiff": "margin-geotiff",
}
_FORMAT_HELP = (
    "xlsx, csv, coverage-csv, regions-csv, towns-csv, stations-geojson, coverage-geojson, "
    "stations-kml, coverage-kml or margin-geotiff. If left out, the file's name decides."
)


def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(help="The file to write, or a folder for every format.")],
    plan_path: inputs.OptionalPlanPath = None,
    file_format: Annotated[str | None, typer.Option("--format", help=_FORMAT_HELP)] = None,
    changes_from: Annotated[
        Path | None, typer.Option(metavar="TODAY.json", help="Add the changes from this plan.")
    ] = None,
    nominal: inputs.Nominal = False,
    rule: inputs.RuleFlag = "paper",
    carry_over: inputs.CarryOver = False,
) -> None:
    """Write a plan for spreadsheets and maps: xlsx, CSV, GeoJSON, KML or GeoTIFF."""
    from dvbcore.coverage import evaluate
    from dvbcore.exports import EXPORTS
    from dvbcore.io.atomic import write_atomically

    targets = _targets(out, file_format)
    instance = inputs.network(instance_path, rule, nominal)
    plan = inputs.plan_if_given(instance, plan_path, carry_over)
    before = inputs.plan_if_given(instance, changes_from, carry_over)
    with announce_compiling(say):
        coverage = evaluate(instance, plan, rule=rule)
        for name, path in targets.items():
            if (refusal := EXPORTS[name].refusal(instance)) and len(targets) > 1:
                say(f"{path.name} is left out. {refusal}")
            elif refusal:
                raise InputError(f"{path}: {refusal}")
            else:
                write_atomically(path, EXPORTS[name].write(coverage, before))
                print(path)


def _targets(out: Path, file_format: str | None) -> dict[str, Path]:
    """The file to write for each format that was asked for."""
    from dvbcore.exports import EXPORTS

    if file_format is not None and file_format not in EXPORTS:
        raise InputError(f"--format is {file_format!r}. Choose from {', '.join(EXPORTS)}.")
    if out.is_dir() or not out.suffix:
        names = [file_format] if file_format else list(EXPORTS)
        return {name: out / EXPORTS[name].file_name for name in names}
    usual = {export.file_name: name for name, export in EXPORTS.items()}
    name = file_format or usual.get(out.name.lower()) or _FORMAT_BY_SUFFIX.get(out.suffix.lower())
    if name is None:
        raise InputError(
            f"{out}: the format is not clear from this name. End it in one of "
            f"{', '.join(_FORMAT_BY_SUFFIX)}, or give --format."
        )
    return {name: out}
