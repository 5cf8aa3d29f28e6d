"""What the counts, the beneficial bands and the size of the bands each do to one plan."""

from dataclasses import dataclass

import numpy as np

from dvbcore.coverage import evaluate
from dvbcore.model.instance import Instance
from dvbcore.model.mode_tables import OUTDOOR_SPREAD_DB
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty

_GAMMAS = (0, 1, 2, 3, 4, 5, 10, 30)
_SMALL_NETWORKS = (2, 3, 5, 10)


@dataclass(frozen=True)
class BandEffects:
    """Coverage is in per cent. `examined` stands in for bands that protect against nothing.

    `by_gamma` has one band at the largest deviation; its last Γ is every signal, the box.
    `beneficial_gain_points` is the coverage that beneficial bands (the paper's, if these have
    none) add when the network is cut to that many of its most powerful stations; the last is the
    whole plan.
    `at_spread_percent` has the same counts, scaled until the worst band is the outdoor spread.
    """

    examined: Uncertainty
    by_gamma: dict[int, float]
    beneficial_gain_points: dict[int, float]
    largest_db: float
    at_spread_percent: float


def band_effects(instance: Instance, plan: Plan) -> BandEffects:
    signals, bands = len(instance.stations), instance.uncertainty
    if bands.largest_deviation == 0:
        bands = Uncertainty.paper() if signals > 1 else Uncertainty.box()
    largest = bands.largest_deviation

    def percent(uncertainty: Uncertainty) -> float:
        return evaluate(instance, plan, uncertainty=uncertainty).percent

    gammas = [*(gamma for gamma in _GAMMAS if gamma < signals), signals]
    adverse = _without_beneficial(bands)
    scale = OUTDOOR_SPREAD_DB / largest
    widened = [band.replace(deviation=band.deviation * scale) for band in adverse.bands]
    useful, _ = bands.factors(np.array([largest]))
    return BandEffects(
        examined=bands,
        by_gamma={g: percent(Uncertainty.gamma(g, largest, bands.unit)) for g in gammas},
        beneficial_gain_points=_beneficial_gain_points(
            instance, plan, Uncertainty.paper() if adverse == bands else bands
        ),
        largest_db=float(-10 * np.log10(useful[0])) if useful[0] > 0 else np.inf,
        at_spread_percent=percent(Uncertainty(unit="db", bands=widened)),
    )


def _without_beneficial(bands: Uncertainty) -> Uncertainty:
    return bands.replace(bands=[band for band in bands.bands if band.deviation >= 0])


def _beneficial_gain_points(instance: Instance, plan: Plan, bands: Uncertainty) -> dict[int, float]:
    plan, stations = plan.aligned(instance), len(instance.stations)
    strongest = np.argsort(-plan.erp_kw, kind="stable")
    points = {}
    for size in (*(size for size in _SMALL_NETWORKS if size < stations), stations):
        if size < sum(band.min for band in bands.bands):
            continue
        network, kept = instance, np.sort(strongest[:size])
        if size < stations:
            network = Instance(
                instance.scenario.replace(uncertainty=bands),
                instance.stations.iloc[kept],
                instance.testpoints,
                instance.field_dbuvm[:, kept],
            )
        patterns = {k: v for k, v in plan.attenuation_db.items() if k in network.station_ids}
        part = Plan(network.station_ids, plan.erp_kw[kept], plan.delay_us[kept], patterns)
        with_beneficial, without_beneficial = (
            evaluate(network, part, uncertainty=b) for b in (bands, _without_beneficial(bands))
        )
        points[size] = with_beneficial.percent - without_beneficial.percent
    return points
