"""What a report says. Every coverage figure is worked out afresh from the plans' powers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from dvbcore.coverage import Coverage, evaluate
from dvbcore.errors import some_of
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.propagation import Propagation
from dvbcore.model.result import STATUS_WORDS, Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.build_problem import describe_station_limits
from dvbcore.studies.findings import stress_finding, stress_verdict, sweep_finding
from dvbcore.studies.plans.changes import ChangeList, change_list
from dvbcore.studies.stress.result import Stress
from dvbcore.studies.sweep.result import Sweep
from dvbcore.wording import place_names, power_words, total_words

_PLACES_LISTED = 10


@dataclass(frozen=True, eq=False)
class Contents:
    """The first of `plans` is the one proposed. `results` say only how a plan was found."""

    instance: Instance
    plans: Mapping[str, Plan]
    results: Mapping[str, Result] = field(default_factory=dict)
    today: Plan | None = None
    sweeps: Sequence[Sweep] = ()
    stresses: Sequence[Stress] = ()
    title: str = ""

    @property
    def name(self) -> str:
        return next(iter(self.plans))

    @property
    def before_words(self) -> str:
        return "today's plan" if self.today else "every station at full power"

    @property
    def robust(self) -> bool:
        return not self.instance.uncertainty.is_nominal

    @cached_property
    def changes(self) -> ChangeList:
        before = self.today or Plan.full_power(self.instance)
        return change_list(self.instance, before, self.plans[self.name])

    @property
    def coverage(self) -> Coverage:
        return self.changes.after

    @cached_property
    def shown_sweeps(self) -> list[Sweep]:
        return [sweep.rejudged() for sweep in self.sweeps if sweep.results]

    @property
    def shown_stresses(self) -> list[Stress]:
        return [stress for stress in self.stresses if stress.draws]

    def finding(self) -> list[str]:
        """The report in a few plain paragraphs."""
        after, before = self.coverage, self.changes.before
        gain = after.people - before.people
        words = (
            f"The plan “{self.name}” covers {after.percent:.1f} % of the "
            f"{self.instance.total_population:,.0f} people in the area"
            f"{', even in the worst fading allowed for' if self.robust else ''}. "
        )
        if round(gain):
            words += (
                f"That is {abs(gain):,.0f} {'more' if gain > 0 else 'fewer'} than with "
                f"{self.before_words}, which covers {before.percent:.1f} %."
            )
        else:
            words += f"That is as many as with {self.before_words}."
        words += (
            f" It radiates {total_words(after.plan.total_erp_kw)} in all, against "
            f"{total_words(before.plan.total_erp_kw)}."
        )
        paragraphs = [words, *map(sweep_finding, self.shown_sweeps)]
        for stress in self.shown_stresses:
            verdict = stress_verdict(stress)
            paragraphs.append(
                f"{stress_finding(stress, stress.plans[0])} "
                f"{verdict.words if verdict else ''}".strip()
            )
        return paragraphs

    def warnings(self) -> list[str]:
        warnings = []
        for name, plan in self.plans.items():
            if above := plan.above_maximum(self.instance):
                warnings.append(f"“{name}” runs {some_of(above)} above the maximum ERP.")
            if name in self.results and self.results[name].fingerprint != self.instance.fingerprint:
                warnings.append(f"“{name}” was made for another version of this network.")
        return warnings

    def comparison(self) -> pd.DataFrame:
        baselines = [("Every station at full power", Plan.full_power(self.instance))]
        baselines += [("Today", self.today)] if self.today else []
        listed = [*self.plans.items(), *(x for x in baselines if x[0] not in self.plans)]
        return pd.DataFrame([self._compared(name, plan) for name, plan in listed])

    def station_changes(self) -> pd.DataFrame:
        changed = self.changes.stations
        table = {
            "Station": place_names(changed),
            "Change": changed["change"],
            "ERP before": map(power_words, changed["erp_before_kw"]),
            "ERP after": map(power_words, changed["erp_after_kw"]),
            "By": [
                "" if np.isnan(x) or not x else f"{x:+.1f} dB".replace("-", "−")
                for x in changed["change_db"]
            ],
        }
        if changed["change_us"].any():
            delays = zip(changed["delay_before_us"], changed["delay_after_us"], strict=True)
            table["Delay"] = [f"{old:g} to {new:g} µs" if old != new else "" for old, new in delays]
        return pd.DataFrame({heading: list(column) for heading, column in table.items()})

    def places_that(self, change: str) -> pd.DataFrame:
        """The most populous places that `gains` or `loses`."""
        changed = self.changes.testpoints
        places = changed[changed["change"] == change].head(_PLACES_LISTED)
        people = [f"{count:,.0f}" for count in places["population"]]
        return pd.DataFrame({"Place": place_names(places), "People": people})

    def stations(self) -> pd.DataFrame:
        coverage, table = self.coverage, self.instance.stations
        served = np.bincount(
            coverage.server[coverage.covered],
            self.instance.population[coverage.covered],
            len(table),
        )
        return pd.DataFrame(
            {
                "Station": table["id"],
                "Name": table["name"],
                "Latitude": [f"{x:.4f}" for x in table["lat"]],
                "Longitude": [f"{x:.4f}" for x in table["lon"]],
                "Maximum": [*map(power_words, table["max_erp_kw"])],
                "ERP": [*map(power_words, coverage.plan.erp_kw)],
                "Delay": [f"{x:g} µs" for x in coverage.plan.delay_us],
                "People served": [f"{x:,.0f}" for x in served],
            }
        )

    def assumptions(self) -> dict[str, str]:
        instance, scenario = self.instance, self.instance.scenario
        system, power = scenario.system, scenario.power
        cells = f"cells of {scenario.cell_km:g} km" if scenario.cell_km else "testpoints"
        own_noise = instance.testpoints["noise_dbuvm"].notna().any()
        stated = {
            "Network": (
                f"{len(instance.stations):,} stations on one frequency, {system.frequency_mhz:g} "
                f"MHz, and {len(instance.testpoints):,} {cells}."
            ),
            "Reception": (
                "A place is covered when its useful signals exceed interference and noise by "
                f"{system.threshold_db:g} dB. "
                f"Noise is {system.noise_dbuvm:g} "
                f"dBµV/m{', except where a place has its own' if own_noise else ''}."
            ),
            "Guard interval": (
                f"{system.guard_us:g} µs, with a hard edge: a signal inside it helps in full, and "
                "any other interferes in full."
            ),
            "Receiver": (
                "It is omnidirectional, and picks its best window. Rooftop antennas reject more "
                "interference, and real receivers may pick a worse window."
            ),
            "Fading": instance.uncertainty.describe(),
            "Powers": (
                f"Searches choose off, or the maximum less up to {power.range_db:g} dB, in steps "
                f"of {power.step_db:g} dB unless set otherwise."
            ),
            "Fields": _field_words(scenario.propagation),
        }
        if (result := self.results.get(self.name)) and (
            limits := describe_station_limits(result.options.limits, instance)
        ):
            stated["Operator's limits"] = f"{limits}."
        if self.shown_stresses:
            stated["Random fading"] = (
                "Each signal at each place fades on its own. Fading that is shared between "
                "places would widen the spread of total coverage."
            )
        return stated

    def _compared(self, name: str, plan: Plan) -> dict[str, str]:
        coverage, result = evaluate(self.instance, plan), self.results.get(name)
        row = {
            "Plan": name,
            "Covered": f"{coverage.percent:.2f} %",
            "People": f"{coverage.people:,.0f}",
        }
        if self.robust:
            row["With no fading"] = (
                f"{evaluate(self.instance, plan, uncertainty=Uncertainty()).percent:.2f} %"
            )
        row["Total ERP"] = total_words(plan.total_erp_kw)
        row["Stations on"] = f"{np.count_nonzero(plan.erp_kw):,}"
        if self.results:
            row["Its run, as recorded"] = _run_words(result, self.instance) if result else ""
        return row


def _run_words(result: Result, instance: Instance) -> str:
    bands = "other bands" if result.uncertainty != instance.uncertainty else "these bands"
    made_for = "no fading" if result.uncertainty.is_nominal else bands
    return f"{result.method}, for {made_for}; {STATUS_WORDS[result.status]}"


def _field_words(propagation: Propagation | None) -> str:
    if propagation is None:
        return "Predictions that came with the network."
    terrain = "over terrain" if propagation.terrain_name else "with no terrain model"
    shadowing = (
        f", with {propagation.shadowing_db:g} dB of synthetic shadowing"
        if propagation.shadowing_db
        else ""
    )
    return (
        f"{propagation.model.title()} {terrain}, for a receiver at "
        f"{propagation.receiver_height_m:g} m{shadowing}."
    )
