"""Remake the samples in sample_data: real towns and coasts, invented sites, predicted fields.

    python scripts/make_samples.py [FOLDER]

Every draw is seeded, so each run writes the same files.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import ndimage
from scipy.spatial import KDTree, distance

from dvbcore.arrays import Floats
from dvbcore.geography.backdrop import on_land
from dvbcore.geography.grid import Grid
from dvbcore.geography.population import whole_people
from dvbcore.geography.sphere import unit_vectors
from dvbcore.geography.towns import TOWN_PEOPLE_PER_KM2, TOWNS_CREDIT, world_towns
from dvbcore.io.formats.instances import save_instance
from dvbcore.model.geometry import EARTH_RADIUS_KM, KM_PER_DEGREE, distance_km
from dvbcore.model.instance import Instance
from dvbcore.model.mode import Mode
from dvbcore.model.propagation import Propagation
from dvbcore.model.scenario import PowerGrid, Scenario
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.radio.fields import compute_fields
from dvbcore.samples import sample_folder

SOURCE = (
    "A sample: its sites are invented, and its fields are synthetic (Okumura-Hata with random "
    "shadowing, no terrain; at 1 % of time, an invented rise with distance). "
    f"Towns and population: {TOWNS_CREDIT}. Coasts: Natural Earth."
)
FARTHEST_FROM_A_TOWN_KM = 20.0
# Most of a town's people live close in, and this share lives in the country round it.
RURAL_SHARE, RURAL_KM = 0.1, 8.0
# No location margin, because the bands stand for fading and it must not be counted twice.
MODE = Mode(location_percent=50)
# At 1 % of time a field rises by half of the most at this distance, and by little when nearer.
MOST_RISE_DB, HALF_RISE_KM = 12.0, 90.0
# Links that stay this far under the noise at full power are left at their median, to save bytes.
NEGLIGIBLE_UNDER_NOISE_DB = 15.0
FINE_LEVELS = PowerGrid(step_db=3, range_db=30)


@dataclass(frozen=True)
class Tier:
    """One class of station: how many, how strong, how tall, and how far out of town."""

    count: int
    erp_kw: tuple[float, ...]
    height_m: tuple[int, int]
    out_of_town_km: float


@dataclass(frozen=True)
class Sample:
    name: str
    regions: tuple[str, ...]
    cell_km: float
    tiers: tuple[Tier, ...]
    seed: int
    mode: Mode = MODE
    power: PowerGrid = FINE_LEVELS


def three_tiers(main: int, regional: int, local: int) -> tuple[Tier, ...]:
    return (
        Tier(main, (3, 5, 10), (140, 200), 8),
        Tier(regional, (0.5, 1, 2), (70, 130), 5),
        Tier(local, (0.05, 0.1, 0.2), (35, 60), 2),
    )


SAMPLES = {
    "small-marche": Sample(
        "Marche",
        ("IT.10",),
        cell_km=11.0,
        tiers=(Tier(4, (1, 2), (70, 130), 6), Tier(4, (0.2, 0.3, 0.5), (40, 70), 3)),
        seed=4,
        power=PowerGrid(step_db=4, range_db=16),
    ),
    "medium-sicily": Sample(
        "Sicily", ("IT.15",), cell_km=5.0, tiers=three_tiers(8, 20, 22), seed=4
    ),
    "large-northern-italy": Sample(
        "Northern Italy",
        ("IT.05", "IT.06", "IT.08", "IT.09", "IT.12", "IT.17", "IT.19", "IT.20"),
        cell_km=5.5,
        tiers=three_tiers(24, 96, 180),
        seed=1,
        mode=MODE.replace(fft="16K", guard="19/256"),
    ),
}


def points_km(places: pd.DataFrame) -> Floats:
    """Points in space, between which a short distance is as good as one over the ground."""
    return EARTH_RADIUS_KM * unit_vectors(places["lat"].to_numpy(), places["lon"].to_numpy())


def distances_km(rows: pd.DataFrame, columns: pd.DataFrame) -> Floats:
    return distance.cdist(points_km(rows), points_km(columns))


def region_cells(sample: Sample, towns: pd.DataFrame) -> pd.DataFrame:
    """The largest block of cells on land whose nearest town is in the region, named after it."""
    lat, lon = towns["lat"].to_numpy(), towns["lon"].to_numpy()
    grid = Grid.around(lat, lon, sample.cell_km)
    rows, columns = (np.arange(n.min() - 3, n.max() + 4) for n in grid.cell_of(lat, lon))
    cells = grid.testpoints(pd.Series(0.0, pd.MultiIndex.from_product([rows, columns])))
    around = world_towns()
    for axis in ("lat", "lon"):
        around = around[around[axis].between(cells[axis].min(), cells[axis].max())]
    gaps_km, nearest = KDTree(points_km(around)).query(points_km(cells))
    inside = (
        around["region"].isin(sample.regions).to_numpy()[nearest]
        & (gaps_km < FARTHEST_FROM_A_TOWN_KM)
        & on_land(cells["lat"].to_numpy(), cells["lon"].to_numpy())
    )
    blocks, _ = ndimage.label(ndimage.binary_fill_holes(inside.reshape(len(rows), len(columns))))
    kept = blocks.ravel() == np.bincount(blocks[blocks > 0]).argmax()
    cells = grid.testpoints(pd.Series(0.0, pd.MultiIndex.from_product([rows, columns])[kept]))
    # The name that people would know the cell by: a large town outweighs a nearer hamlet.
    pull = towns["population"].to_numpy() ** (1 / 8) / (sample.cell_km + distances_km(cells, towns))
    return cells.assign(name=towns["name"].to_numpy()[pull.argmax(axis=1)])


def people_in(cells: pd.DataFrame, towns: pd.DataFrame, cell_km: float) -> Floats:
    """Each town's people, shared among the cells round it."""
    people, gaps_km = towns["population"].to_numpy(), distances_km(cells, towns)
    town_km = np.maximum(np.sqrt(people / TOWN_PEOPLE_PER_KM2 / np.pi) / 2, cell_km / 3)
    total = np.zeros(len(cells))
    for share, spread_km in ((1 - RURAL_SHARE, town_km), (RURAL_SHARE, RURAL_KM)):
        weights = np.exp(-0.5 * (gaps_km / spread_km) ** 2)
        total += share * (weights / weights.sum(axis=0)) @ people
    return whole_people(total)


def invented_sites(sample: Sample, towns: pd.DataFrame) -> pd.DataFrame:
    """Strongest first, each just outside a town that is large and far from the sites so far."""
    random = np.random.default_rng(sample.seed)
    places = towns["lat"].to_numpy(), towns["lon"].to_numpy()
    gap_km = np.full(len(towns), 1e3)
    sites: list[dict[str, object]] = []
    for tier in sample.tiers:
        for _ in range(tier.count):
            town = towns.iloc[(towns["population"].to_numpy() ** 0.3 * gap_km).argmax()]
            lat, lon = spot_on_land(town["lat"], town["lon"], tier.out_of_town_km, random)
            sites.append(
                {
                    "id": f"S{len(sites) + 1:03}",
                    "name": f"{town['name']} (invented)",
                    "lat": lat,
                    "lon": lon,
                    "max_erp_kw": random.choice(tier.erp_kw),
                    "antenna_height_m": random.integers(*tier.height_m, endpoint=True),
                }
            )
            gap_km = np.minimum(gap_km, distance_km(town["lat"], town["lon"], *places))
    return pd.DataFrame(sites)


def spot_on_land(
    lat: float, lon: float, away_km: float, random: np.random.Generator
) -> tuple[float, float]:
    """A random spot about `away_km` from a town, or the town itself if all are at sea."""
    steps = random.uniform(0.5, 1.2, 12) * np.exp(2j * np.pi * random.random(12)) * away_km
    lats = lat + steps.imag / KM_PER_DEGREE
    lons = lon + steps.real / KM_PER_DEGREE / np.cos(np.radians(lat))
    for spot in np.flatnonzero(on_land(lats, lons, pixels=200)):
        return round(lats[spot], 4), round(lons[spot], 4)
    return lat, lon


def invented_interfering_fields(instance: Instance) -> Floats:
    """Fields at 1 % of time, in whole dB. Okumura-Hata has none, so the rise is made up."""
    median = instance.field_dbuvm
    lengths = distances_km(instance.testpoints, instance.stations) / HALF_RISE_KM
    field = (median + MOST_RISE_DB * lengths**2 / (1 + lengths**2)).round() + 0.0
    over_noise_db = field + 10 * np.log10(instance.max_erp_kw) - instance.noise_dbuvm[:, None]
    return np.where((field > median) & (over_noise_db > -NEGLIGIBLE_UNDER_NOISE_DB), field, np.nan)


def make_sample(sample: Sample) -> Instance:
    towns = world_towns()[world_towns()["region"].isin(sample.regions)]
    cells = region_cells(sample, towns)
    # This leaves out the small islands.
    towns = towns[distances_km(cells, towns).min(axis=0) < 1.5 * sample.cell_km]
    cells["population"] = people_in(cells, towns, sample.cell_km)
    sites = invented_sites(sample, towns)
    propagation = Propagation(
        environment="urban", shadowing_db=5.5, shadowing_km=15, weakest_dbuvm=-10, seed=sample.seed
    )
    scenario = Scenario(
        name=f"{sample.name} (invented sites)",
        source=SOURCE,
        cell_km=sample.cell_km,
        system=sample.mode.system(),
        power=sample.power,
        uncertainty=Uncertainty.paper(),
        propagation=propagation,
        mode=sample.mode,
        reception=sample.mode.reception_settings().replace(location_percent=95),
    )
    fields = compute_fields(sites, cells, scenario.system, propagation)
    instance = Instance(scenario, sites, cells, fields.field_dbuvm.round(1))
    return instance.replace(interfering_dbuvm=invented_interfering_fields(instance))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Remake the sample networks.")
    parser.add_argument("folder", type=Path, nargs="?", default=sample_folder())
    folder = parser.parse_args().folder
    for name, sample in SAMPLES.items():
        save_instance(instance := make_sample(sample), folder / name)
        print(f"{name}: {instance}, {instance.total_population:,.0f} people")
