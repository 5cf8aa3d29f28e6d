"""The flags of every command that searches for a plan, declared once."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from dvbcore.cli import inputs
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import DelayRange, Limits, Method, SolveOptions
from dvbcore.model.plan import Plan


def _delay(name: str, explanation: str) -> Any:
    return typer.Option(name, help=explanation, rich_help_panel="Delays and patterns")


def _limit(name: str, explanation: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=explanation, metavar=metavar, rich_help_panel="Limits")


DelayMin = Annotated[float | None, _delay("--delay-min", "In µs; 0 unless set.")]
DelayMax = Annotated[float | None, _delay("--delay-max", "In µs; twice the guard unless set.")]
DelayStep = Annotated[float | None, _delay("--delay-step", "In µs; 1 unless set.")]
MaxTotal = Annotated[float | None, _limit("--max-total-erp", "Cap the total.", "KW")]
MustCover = Annotated[
    list[str] | None, _limit("--must-cover", "A testpoint that must be covered.", "ID")
]


@dataclasses.dataclass(frozen=True)
class SearchFlags:
    rule: inputs.RuleFlag = "paper"
    method: Annotated[Method, typer.Option(help="How to search.")] = "fast"
    iterations: Annotated[
        int | None, typer.Option(help="Stop after this many. With a seed, the run repeats exactly.")
    ] = None
    seed: inputs.Seed = 0
    start: Annotated[
        Path | None,
        typer.Option(help="A plan to start from, with its delays. Changes count from it."),
    ] = None
    carry_over: inputs.CarryOver = False
    step_db: Annotated[float | None, typer.Option(help="Power step, if not the scenario's.")] = None
    threads: Annotated[int | None, typer.Option(help="Cores for a search; all unless set.")] = None
    delays: Annotated[bool, _delay("--delays", "Choose delays too (the fast method only).")] = False
    delay_min: DelayMin = None
    delay_max: DelayMax = None
    delay_step: DelayStep = None
    patterns: Annotated[int, _delay("--patterns", "Shape at most this many antennas.")] = 0
    lock: Annotated[list[str] | None, _limit("--lock", "Hold a station's ERP.", "ID=KW")] = None
    keep_on: Annotated[list[str] | None, _limit("--keep-on", "Never switch it off.", "ID")] = None
    keep_off: Annotated[list[str] | None, _limit("--keep-off", "Never switch it on.", "ID")] = None
    max_total_erp: MaxTotal = None
    must_cover: MustCover = None
    most_changes: Annotated[
        int | None, _limit("--most-changes", "Change at most this many stations.", "K")
    ] = None
    keep_served: Annotated[bool, _limit("--keep-served", "Let nobody lose service.")] = False
    most_people_lost: Annotated[
        float | None, _limit("--most-people-lost", "Let at most this many lose service.", "N")
    ] = None
    region_percent: Annotated[
        list[str] | None,
        _limit(
            "--region-percent",
            "The least coverage of a region. A bare number is for every region.",
            "NAME=PERCENT",
        ),
    ] = None

    def options(self, time_limit: float | None, nominal: bool = False, **more: Any) -> SolveOptions:
        inputs.refuse_bands(self.rule, {"--nominal": nominal})
        counts = {
            "--patterns": self.patterns,
            "--most-changes": self.most_changes,
            "--most-people-lost": self.most_people_lost,
        }
        for flag, count in counts.items():
            if count is not None and not 0 <= count < float("inf"):
                raise InputError(f"{flag} is {count:g}. Give a number from 0 upwards.")
        limits = limits_from(
            self.lock, self.keep_on, self.keep_off, self.max_total_erp, self.must_cover
        ).replace(
            most_changes=self.most_changes,
            keep_served=self.keep_served,
            most_people_lost=self.most_people_lost,
            region_percent=region_percents(self.region_percent),
        )
        return SolveOptions(
            rule=self.rule,
            method=self.method,
            time_limit=time_limit,
            iterations=self.iterations,
            seed=self.seed,
            nominal=nominal,
            threads=self.threads,
            step_db=self.step_db,
            delays=delay_range(self.delays, self.delay_min, self.delay_max, self.delay_step),
            patterns=self.patterns,
            limits=limits,
            **more,
        )

    def start_plan(self, instance: Instance) -> Plan | None:
        return inputs.plan_if_given(instance, self.start, self.carry_over)


def with_search_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all those flags, gathered in its `search` argument."""
    shared = inspect.signature(SearchFlags).parameters

    @functools.wraps(command)
    def gathering(**given: Any) -> None:
        search = SearchFlags(**{name: given.pop(name) for name in shared})
        command(search=search, **given)

    own = [x for x in inspect.signature(command).parameters.values() if x.name != "search"]
    parameters = [*own, *shared.values()]
    # Typer reads a command's flags from these two.
    gathering.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathering.__annotations__ = {x.name: x.annotation for x in parameters}
    return gathering


def missed_limits(search: SearchFlags, where: str = "") -> str:
    """The sentence for a study with a plan that does not keep its limits."""
    wanted = {
        "covers every --must-cover testpoint": bool(search.must_cover),
        "keeps everyone served": search.keep_served,
        "keeps to --most-people-lost": search.most_people_lost is not None,
        "meets every --region-percent": bool(search.region_percent),
    }
    asked = " and ".join(words for words, given in wanted.items() if given)
    return (
        f"{where} no plan was found that {asked}." if where else f"No plan was found that {asked}."
    )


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


def region_percents(entries: list[str] | None) -> dict[str, float]:
    percents: dict[str, float] = {}
    for entry in entries or []:
        name, _, number = entry.rpartition("=")
        try:
            percent = float(number.strip().removesuffix("%"))
        except ValueError:
            percent = -1.0
        if not 0 <= percent <= 100:
            raise InputError(
                f"--region-percent {entry}: write it as NAME=PERCENT, such as Powys=90, or as a "
                "bare number for every region. The share runs from 0 to 100."
            )
        if percents.setdefault(name.strip() or "*", percent) != percent:
            raise InputError(f"--region-percent {entry}: that share is set twice. Give it once.")
    return percents
