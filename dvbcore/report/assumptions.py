"""What a report's figures rest on."""

from dvbcore.coverage import rule_for, rules_of
from dvbcore.errors import some_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits, RuleName
from dvbcore.model.propagation import MODEL_NAMES, Propagation
from dvbcore.model.scenario import Scenario
from dvbcore.optimise.build_problem import describe_station_limits
from dvbcore.optimise.floors import EVERY_REGION
from dvbcore.report.contents import Contents


def assumptions(contents: Contents) -> dict[str, str]:
    instance, scenario = contents.instance, contents.instance.scenario
    system, power = scenario.system, scenario.power
    cells = f"cells of {scenario.cell_km:g} km" if scenario.cell_km else "testpoints"
    stated = {
        "Network": (
            f"{len(instance.stations):,} stations and {len(instance.testpoints):,} {cells}, at "
            f"{system.frequency_mhz:g} MHz."
        ),
        "Mode": (
            f"The required C/N is {system.threshold_db:g} dB, and the guard interval "
            f"{system.guard_us:g} µs."
        ),
    }
    for name in sorted(rules_of(instance), key=lambda name: name != contents.rule):
        rule = rule_for(instance, name)
        stated[rule.title.capitalize()] = (
            f"{_receiver_words(instance.scenario, name)} {rule.assumptions()}"
        )
    if instance.testpoints["noise_dbuvm"].notna().any():
        stated["Noise"] = "Some places have a noise level of their own."
    stated["Powers"] = (
        f"Searches choose off, or the maximum less up to {power.range_db:g} dB, in steps of "
        f"{power.step_db:g} dB unless set otherwise."
    )
    stated["Fields"] = _field_words(scenario.propagation)
    result = contents.results.get(contents.name)
    if result and (limits := _limit_words(result.options.limits, instance)):
        stated["Operator's limits"] = f"{limits[0].upper()}{limits[1:]}."
    if contents.shown_stresses:
        stated["Random fading"] = (
            "Each signal at each place fades on its own. Fading that is shared between places "
            "would widen the spread of total coverage."
        )
    return stated


def _receiver_words(scenario: Scenario, rule: RuleName) -> str:
    if rule == "broadcast" and scenario.reception:
        return (
            f"Noise is {scenario.reception.noise_dbuvm:g} dBµV/m. An echo outside the guard "
            "interval turns gradually from help to interference."
        )
    margin_db = scenario.noise_margin_db or 0.0
    margin = f", with a margin of {margin_db:.1f} dB that guards against noise alone"
    return (
        f"Noise is {scenario.system.noise_dbuvm:g} dBµV/m{margin if margin_db else ''}. A signal "
        "inside the guard interval helps in full, and any other interferes in full. The receiver "
        "has no directivity, and picks its best window."
    )


def _limit_words(limits: Limits, instance: Instance) -> str:
    phrases = [describe_station_limits(limits, instance)]
    if count := len(limits.must_cover):
        phrases.append(f"{count:,} place{'s' * (count > 1)} must be covered")
    if limits.most_changes is not None:
        phrases.append(f"no more than {limits.most_changes:,} of the stations may change")
    if limits.keep_served:
        phrases.append("nobody may lose service")
    if limits.most_people_lost is not None:
        phrases.append(f"at most {limits.most_people_lost:,.0f} people may lose service")
    if floors := [
        f"{percent:g} % in {'every region' if name == EVERY_REGION else name}"
        for name, percent in limits.region_percent.items()
    ]:
        phrases.append(f"coverage of at least {some_of(floors)}")
    return "; ".join(filter(None, phrases))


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
        f"{MODEL_NAMES[propagation.model]} {terrain}, for a receiver at "
        f"{propagation.receiver_height_m:g} m{shadowing}."
    )
