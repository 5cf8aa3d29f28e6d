"""The layers of the coverage map."""

import dataclasses

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Ints
from dvbcore.coverage import REASON_WORDS, Coverage, Reason
from dvbcore.errors import InputError
from dvbcore.figures import palette
from dvbcore.figures.maps.shading import Shading, by_class, by_value
from dvbcore.model.geometry import distance_km
from dvbcore.model.instance import Instance
from dvbcore.wording import place_names

REASON_COLOURS = {
    Reason.COVERED: palette.SOFT_BLUE,
    Reason.WORST_CASE_ONLY: palette.YELLOW,
    Reason.SELF_INTERFERENCE: palette.SOFT_ORANGE,
    Reason.TOO_WEAK: palette.PURPLE,
    Reason.OTHER_NETWORK: palette.MAROON,
    # Each rule has one kind of place that is nearly served, and no map shows both.
    Reason.AERIAL_AIM: palette.YELLOW,
}
_SERVER_COLOURS = (*palette.SERIES, palette.YELLOW, palette.PURPLE)
_MARGIN_EDGES_DB = (-10, -3, 0, 3, 10)
_PROBABILITY_EDGES = (50, 70, 95, 99)


def reason_shading(coverage: Coverage) -> Shading:
    """Covered, or why not. The legend gives each class's share of the people."""
    reasons = coverage.rule.reasons
    legend = {REASON_WORDS[reason]: REASON_COLOURS[reason] for reason in reasons}
    classes = np.select([coverage.reason == reason for reason in reasons], range(len(reasons)))
    return _with_shares(classes, legend, coverage)


def margin_shading(coverage: Coverage) -> Shading:
    """The margin over the required C/N: blue is covered, and orange is not."""
    # The exact test decides the side of zero, whatever rounding does to the decibels.
    margin_db = np.where(
        coverage.covered, np.maximum(coverage.margin_db, 0), np.minimum(coverage.margin_db, -1e-9)
    )
    shading = by_value("Margin", margin_db, _MARGIN_EDGES_DB, "dB", palette.BAD + palette.GOOD)
    return under_rule(shading, coverage)


def probability_shading(coverage: Coverage) -> Shading:
    """The share of each cell's locations that are served: blue where that is enough."""
    reception = coverage.instance.scenario.reception
    if coverage.probability is None or reception is None:
        raise InputError("Only the broadcast rule gives a location probability. Choose that rule.")
    required = reception.location_percent
    edges = sorted({*_PROBABILITY_EDGES, required})
    percent, short = 100 * coverage.probability, edges.index(required) + 1
    percent = np.where(
        coverage.covered, np.maximum(percent, required), np.minimum(percent, required - 1e-9)
    )
    colours = palette.ramp(palette.BAD, short) + palette.ramp(
        palette.GOOD[1:], len(edges) + 1 - short
    )
    return under_rule(by_value("Location probability", percent, edges, "%", colours), coverage)


def server_shading(coverage: Coverage) -> Shading:
    """The station that serves each covered place. Where colours run out, they repeat."""
    instance, covered, server = coverage.instance, coverage.covered, coverage.server
    names = place_names(instance.stations)
    served = np.bincount(server[covered], minlength=len(names))
    servers = np.argsort(-served, kind="stable")[: np.count_nonzero(served)]
    colours = _SERVER_COLOURS[: len(servers)]
    labels = [names[s] for s in servers]
    if len(servers) > len(colours):
        labels = [""] * (len(colours) - 1) + ["a patch for each: point at it for its name"]
    class_of = np.zeros(len(names), np.int64)
    class_of[servers] = _spread_colours(instance.stations.iloc[servers], len(colours))
    return Shading(
        f"Serving station, under {coverage.rule.title}",
        (*labels, "not covered"),
        (*colours, palette.SOFT_GREY),
        np.where(covered, class_of[server], len(colours)),
        [
            f"served by {names[s]}" if ok else "not covered"
            for s, ok in zip(server, covered, strict=True)
        ],
    )


def _spread_colours(stations: pd.DataFrame, colours: int) -> list[int]:
    """Give each station in turn the colour whose nearest wearer is farthest away."""
    lat, lon = stations["lat"].to_numpy(), stations["lon"].to_numpy()
    nearest_km, chosen = np.full((colours, len(stations)), np.inf), []
    for s in range(len(stations)):
        chosen.append(colour := int(nearest_km[:, s].argmax()))
        nearest_km[colour] = np.minimum(nearest_km[colour], distance_km(lat[s], lon[s], lat, lon))
    return chosen


def population_shading(instance: Instance) -> Shading:
    """People at each testpoint, in steps of 1, 3, 10, 30... that span the network's own range."""
    steps = np.outer(10.0 ** np.arange(11), [1, 3]).ravel()
    low, high = np.percentile(instance.population, [5, 99.5])
    edges = steps[(steps > low) & (steps <= high)]
    if len(edges) > 6:
        edges = edges[np.log10(edges) % 1 == 0]
    shading = by_value("Population", instance.population, [*edges] or [round(high)], "people")
    return dataclasses.replace(shading, notes=[""] * len(instance.population))


def difference_shading(before: Coverage, after: Coverage) -> Shading:
    """Who gains and who loses, going from one plan to another."""
    legend = {
        "gains service": palette.BLUE,
        "loses service": palette.VERMILION,
        "covered by both": palette.PALE_BLUE,
        "covered by neither": palette.SOFT_GREY,
    }
    old, new = before.covered, after.covered
    classes = np.select([new & ~old, old & ~new, new], [0, 1, 2], 3)
    return _with_shares(classes, legend, after)


def outage_shading(coverage: Coverage, lost: Bools) -> Shading:
    """The covered places that are `lost` when one station fails."""
    legend = {
        "loses service": palette.VERMILION,
        "keeps service": palette.PALE_BLUE,
        "had none": palette.SOFT_GREY,
    }
    classes = np.select([lost, coverage.covered], [0, 1], 2)
    return _with_shares(classes, legend, coverage)


def repair_shading(working: Coverage, failed: Coverage, repaired: Coverage) -> Shading:
    """What a repair does for the places that a station's failure cuts off, and for the others."""
    legend = {
        "restored or gained": palette.BLUE,
        "left without service": palette.VERMILION,
        "keeps service": palette.PALE_BLUE,
        "had none": palette.SOFT_GREY,
    }
    served, throughout = repaired.covered, working.covered & failed.covered
    classes = np.select([served & ~throughout, working.covered & ~served, served], [0, 1, 2], 3)
    return _with_shares(classes, legend, repaired)


def _with_shares(classes: Ints, legend: dict[str, str], coverage: Coverage) -> Shading:
    shading, instance = by_class("Share of people", classes, legend), coverage.instance
    people = np.bincount(classes, instance.population, len(legend))
    shares = 100 * people / instance.total_population
    labels = (f"{label} {share:.1f} %" for label, share in zip(legend, shares, strict=True))
    return under_rule(dataclasses.replace(shading, labels=tuple(labels)), coverage)


def under_rule(shading: Shading, coverage: Coverage) -> Shading:
    return dataclasses.replace(shading, title=f"{shading.title}, under {coverage.rule.title}")
