"""`dvbplan reception`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dvbcore.cli import inputs
from dvbcore.cli.terminal import say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import InputError


def _mode_part(meaning: str) -> Any:
    return typer.Option(help=meaning, rich_help_panel="What you know of the mode")


def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(help="The folder or .zip to write. It may be INSTANCE.")],
    terrain: Annotated[
        list[Path] | None,
        typer.Option(help="The terrain that it was built on, if it was not kept. Repeatable."),
    ] = None,
    standard: Annotated[str | None, _mode_part("DVB-T or DVB-T2.")] = None,
    bandwidth_mhz: Annotated[float | None, _mode_part("The channel's width.")] = None,
    fft: Annotated[str | None, _mode_part("1K to 32K.")] = None,
    pilot_pattern: Annotated[str | None, _mode_part("PP1 to PP8.")] = None,
    reception: Annotated[
        str | None, _mode_part("rooftop, 'portable outdoor', 'portable indoor' or mobile.")
    ] = None,
    location_percent: Annotated[
        float | None, _mode_part("The share of a cell's locations to serve; 95 if left out.")
    ] = None,
) -> None:
    """Give a network the reception settings and 1 % fields that the broadcast rule needs."""
    import pandas as pd

    from dvbcore.io.atomic import check_writable
    from dvbcore.io.formats.instances import is_zip_name, load_instance, save_instance
    from dvbcore.radio.add_reception import assumed_reception, with_reception

    check_writable(out, folder=not is_zip_name(out))
    instance = load_instance(instance_path)
    parts = {
        "standard": standard,
        "bandwidth_mhz": bandwidth_mhz,
        "fft": fft,
        "pilot_pattern": pilot_pattern,
        "reception": reception,
        "location_percent": location_percent,
    }
    known = {name: value for name, value in parts.items() if value is not None}
    settings, assumptions = instance.scenario.reception, ["The network keeps its own [reception]."]
    if known or settings is None:
        settings, assumptions = assumed_reception(instance.scenario, **known)
    if terrain:
        from dvbcore.geography.terrain import read_terrain

        propagation = instance.scenario.propagation
        if propagation is None or not propagation.terrain_name:
            raise InputError(
                f"--terrain: {instance_path} was not predicted over terrain. Leave the flag out, "
                "or build the network again with it."
            )
        places = pd.concat([instance.stations, instance.testpoints])
        ground = read_terrain(terrain, places["lat"].to_numpy(), places["lon"].to_numpy())
        say(*ground.notes)
        instance = instance.replace(terrain=ground.terrain)
    with announce_compiling(say):
        instance, on_fields = with_reception(instance, settings)
    save_instance(instance, out)
    print(f"Wrote {out}. Its results under the paper's rule are unchanged. What was assumed:")
    for assumption in [*assumptions, *on_fields]:
        print(f"- {assumption}")
