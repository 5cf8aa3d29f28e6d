"""The ground between a station and a testpoint, against the direct ray."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.figures import palette
from dvbcore.geography.sphere import lat_lon, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM, LIGHT_KM_PER_US, distance_km
from dvbcore.model.instance import Instance
from dvbcore.model.propagation import Propagation

_POINTS = 300
_EFFECTIVE_RADIUS_KM = 4 / 3 * EARTH_RADIUS_KM
# A path with this share of its first Fresnel zone free loses nothing to diffraction.
_CLEAR_SHARE = 0.6


@dataclass(frozen=True, eq=False)
class PathProfile:
    """Metres at each distance from the station. The ground has the Earth's bulge added."""

    km: Floats
    ground_m: Floats
    ray_m: Floats
    fresnel_m: Floats

    def describe(self) -> str:
        clearance_m = self.ray_m - self.ground_m
        if clearance_m.min() < 0:
            worst = clearance_m.argmin()
            return (
                f"No line of sight: the ground is {-clearance_m[worst]:,.0f} m above the ray, "
                f"{self.km[worst]:.1f} km from the station."
            )
        if (clearance_m < _CLEAR_SHARE * self.fresnel_m).any():
            return "Line of sight, but the ground enters the first Fresnel zone."
        return "A clear line of sight."


def path_profile(instance: Instance, station: int, testpoint: int) -> PathProfile:
    """Along the great circle, with the masts and aerials that the predictions took."""
    if instance.terrain is None:
        raise InputError("This network has no terrain. Build it with a terrain model.")
    site, place = instance.stations.iloc[station], instance.testpoints.iloc[testpoint]
    settings = instance.scenario.propagation or Propagation()
    start, end = (unit_vectors(row["lat"], row["lon"]) for row in (site, place))
    lat, lon = lat_lon(np.linspace(start, end, _POINTS))
    km = distance_km(lat[0], lon[0], lat, lon)
    ground_m = np.nan_to_num(instance.terrain.heights_at(lat, lon))
    mast_m = np.nan_to_num(site["antenna_height_m"], nan=settings.default_antenna_height_m)
    antenna_m = np.fmax(ground_m[0], site["site_height_m"]) + mast_m
    product = km * (km[-1] - km)
    wavelength_m = 1_000 * LIGHT_KM_PER_US / instance.scenario.system.frequency_mhz
    return PathProfile(
        km,
        ground_m + 1_000 * product / (2 * _EFFECTIVE_RADIUS_KM),
        np.linspace(antenna_m, ground_m[-1] + settings.receiver_height_m, _POINTS),
        np.sqrt(wavelength_m * 1_000 * product.clip(0) / max(km[-1], 1e-6)),
    )


def profile_chart(profile: PathProfile, height: int = 175) -> go.Figure:
    km, ray_m = profile.km, profile.ray_m
    figure = go.Figure()
    figure.add_scatter(
        x=np.r_[km, km[::-1]],
        y=np.r_[ray_m + profile.fresnel_m, (ray_m - profile.fresnel_m)[::-1]],
        name="Fresnel zone",
        mode="none",
        fill="toself",
        fillcolor=palette.translucent(palette.SKY, 0.35),
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=km,
        y=profile.ground_m,
        name="Ground",
        line={"color": palette.GREY, "width": 1},
        fill="tozeroy",
        fillcolor=palette.translucent(palette.GREY, 0.55),
        hovertemplate="%{y:,.0f} m at %{x:.1f} km<extra></extra>",
    )
    figure.add_scatter(
        x=km[[0, 0, -1, -1]],
        y=[profile.ground_m[0], ray_m[0], ray_m[-1], profile.ground_m[-1]],
        name="Ray",
        mode="lines",
        line={"color": palette.BLUE, "width": 1.5},
        hoverinfo="skip",
    )
    palette.styled(figure, x="From the station (km)", y="m, on a 4/3 Earth", height=height)
    return figure.update_layout(legend={"font_size": 11, "x": -0.1, "traceorder": "normal"})
