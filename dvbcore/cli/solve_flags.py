"""Flags that the solving commands share."""

from pathlib import Path
from typing import Annotated

import typer

from dvbcore.errors import InputError
from dvbcore.model.options import DelayRange, Limits, Method

MethodFlag = Annotated[Method, typer.Option(help="How to search.")]
Iterations = Annotated[
    int | None, typer.Option(help="Stop after this many. With a seed, the run repeats exactly.")
]
Seed = Annotated[int, typer.Option(help="Seed of the random choices.")]
Nominal = Annotated[bool, typer.Option("--nominal", help="Ignore the uncertainty bands.")]
Start = Annotated[Path | None, typer.Option(help="A plan to start from. Its delays are used.")]


def _flag(name: str, panel: str, explanation: str, metavar: str | None = None) -> object:
    return typer.Option(name, help=explanation, metavar=metavar, rich_help_panel=panel)


Delays = Annotated[bool, _flag("--delays", "Delays", "Choose delays too (the fast method only).")]
DelayMin = Annotated[float | None, _flag("--delay-min", "Delays", "In µs; 0 unless set.")]
DelayMax = Annotated[
    float | None, _flag("--delay-max", "Delays", "In µs; twice the guard unless set.")
]
DelayStep = Annotated[float | None, _flag("--delay-step", "Delays", "In µs; 1 unless set.")]
Lock = Annotated[list[str] | None, _flag("--lock", "Limits", "Hold a station's ERP.", "ID=KW")]
KeepOn = Annotated[list[str] | None, _flag("--keep-on", "Limits", "Never switch it off.", "ID")]
KeepOff = Annotated[list[str] | None, _flag("--keep-off", "Limits", "Never switch it on.", "ID")]
MaxTotal = Annotated[float | None, _flag("--max-total-erp", "Limits", "Cap the total ERP.", "KW")]
MustCover = Annotated[
    list[str] | None, _flag("--must-cover", "Limits", "A testpoint that must be covered.", "ID")
]


def delay_range(
    wanted: bool, least_us: float | None, most_us: float | None, step_us: float | None
) -> DelayRange | None:
    given = {"least_us": least_us, "most_us": most_us, "step_us": step_us}
    given = {name: value for name, value in given.items() if value is not None}
    if given and not wanted:
        raise InputError("A delay range was given, but delays are not chosen. Add --delays.")
    return DelayRange(**given) if wanted else None


def limits_from(
    lock: list[str] | None,
    keep_on: list[str] | None,
    keep_off: list[str] | None,
    max_total_erp_kw: float | None,
    must_cover: list[str] | None,
) -> Limits:
    locked_kw: dict[str, float] = {}
    for entry in lock or []:
        name, _, power = entry.rpartition("=")
        try:
            erp_kw = float(power if name else "")
        except ValueError:
            raise InputError(f"--lock {entry}: write it as ID=KW, such as S001=2.5.") from None
        if locked_kw.setdefault(name, erp_kw) != erp_kw:
            raise InputError(f"--lock {entry}: station {name} is locked twice. Give one power.")
    return Limits(
        locked_kw=locked_kw,
        keep_on=tuple(keep_on or ()),
        keep_off=tuple(keep_off or ()),
        max_total_erp_kw=max_total_erp_kw,
        must_cover=tuple(must_cover or ()),
    )
