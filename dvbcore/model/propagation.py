"""The [propagation] table: how fields are computed where none are given."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from dvbcore.model.settings import Settings

PropagationModel = Literal["okumura-hata", "longley-rice", "p1812"]
MODEL_NAMES: dict[PropagationModel, str] = {
    "okumura-hata": "Okumura-Hata",
    "longley-rice": "Longley-Rice",
    "p1812": "ITU-R P.1812",
}
Environment = Literal["city", "urban", "suburban", "open"]
Polarisation = Literal["horizontal", "vertical"]
Siting = Literal["random", "careful", "very-careful"]
# In the order of Longley-Rice's climate numbers, 1 to 7.
Climate = Literal[
    "equatorial",
    "continental-subtropical",
    "maritime-subtropical",
    "desert",
    "continental-temperate",
    "maritime-temperate-land",
    "maritime-temperate-sea",
]

_SHARED_KEYS = {
    "time_percent",
    "location_percent",
    "polarisation",
    "profile_step_m",
    "terrain_name",
}
_KEYS_OF = {
    "okumura-hata": {"environment"},
    "longley-rice": _SHARED_KEYS
    | {"situation_percent", "climate", "refractivity", "permittivity", "conductivity"}
    | {"roughness_m", "siting"},
    "p1812": _SHARED_KEYS
    | {"refractivity_lapse", "sea_level_refractivity", "clutter_height_m", "location_spread_db"},
}
_MODEL_KEYS = set[str]().union(*_KEYS_OF.values())


class Propagation(Settings):
    """Each model ignores the others' keys. The frequency is the system's."""

    model: PropagationModel = "okumura-hata"
    receiver_height_m: float = Field(default=10.0, ge=0.5, le=3_000)
    default_antenna_height_m: float = Field(default=40.0, ge=0.5, le=3_000)
    weakest_dbuvm: float = Field(default=-20.0, ge=-1_000, le=100)
    shadowing_db: float = Field(default=0.0, ge=0, le=20)
    shadowing_km: float = Field(default=10.0, ge=0.01, le=1_000)
    seed: int = Field(default=0, ge=0, lt=2**63)

    # Okumura-Hata
    environment: Environment = "suburban"

    # Longley-Rice. P.1812 shares the first two, the polarisation and those for terrain.
    time_percent: float = Field(default=50.0, ge=0.1, le=99.9)
    location_percent: float = Field(default=50.0, ge=0.1, le=99.9)
    situation_percent: float = Field(default=50.0, ge=0.1, le=99.9)
    climate: Climate = "maritime-temperate-land"
    polarisation: Polarisation = "horizontal"
    refractivity: float = Field(default=315.0, ge=250, le=400)
    permittivity: float = Field(default=15.0, gt=1, le=100)
    conductivity: float = Field(default=0.005, gt=0, le=10)
    # Over terrain. Without a step, the terrain's resolution sets it.
    profile_step_m: float | None = Field(default=None, ge=10, le=5_000)
    # Only a record of which terrain files made the fields: they are never opened.
    terrain_name: str = ""
    # In area mode
    roughness_m: float = Field(default=90.0, ge=0, le=2_000)
    siting: Siting = "very-careful"

    # P.1812: ΔN in N-units/km, N0 in N-units, and the clutter on all land between the two ends.
    refractivity_lapse: float = Field(default=45.0, gt=0, le=150)
    sea_level_refractivity: float = Field(default=325.0, ge=200, le=500)
    clutter_height_m: float = Field(default=0.0, ge=0, le=100)
    location_spread_db: float = Field(default=5.5, ge=0, le=20)

    @model_serializer(mode="wrap")
    def _without_idle_defaults(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        values = serialise(self)
        for key in _MODEL_KEYS - _KEYS_OF[self.model]:
            if getattr(self, key) == Propagation.model_fields[key].default:
                values.pop(key, None)
        return values
