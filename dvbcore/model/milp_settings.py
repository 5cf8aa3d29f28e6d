"""Settings of the two methods that rest on the paper's MILPs."""

from typing import Literal, Self

from pydantic import Field, model_validator

from dvbcore.model.settings import GrownSettings, Settings


class ExactSettings(Settings):
    """`cuts` gives proofs. `big-m` is the paper's model, and the only one with continuous power."""

    formulation: Literal["cuts", "big-m"] = "cuts"
    power: Literal["indexed", "continuous"] = "indexed"

    @model_validator(mode="after")
    def _cuts_need_levels(self) -> Self:
        if self.power == "continuous" and self.formulation == "cuts":
            raise ValueError("cover cuts need power levels. Choose big-m for continuous power.")
        return self


class MatheuristicSettings(GrownSettings):
    """Algorithm 1's α, γ and time split, and a switch for each part so that it can be measured.

    `literal` is the algorithm as printed, and suits small networks only. In `adapted`, the guidance
    has two sources, `lp_solves` and `cut_counts`; `lp_guidance` switches off both. Only `adapted`
    has a `local_search`.
    """

    later_keys = ("variant", "lp_solves", "cut_counts", "local_search")

    alpha: float = Field(default=0.5, ge=0, le=1)
    gamma: int = Field(default=5, ge=1, le=1_000)
    construction_share: float = Field(default=5 / 6, gt=0, le=1)
    lp_guidance: bool = True
    tau_update: bool = True
    neighbourhood_search: bool = True
    variant: Literal["adapted", "literal"] = "adapted"
    lp_solves: bool = True
    cut_counts: bool = True
    local_search: bool = True

    @model_validator(mode="after")
    def _literal_has_one_source_of_guidance(self) -> Self:
        if self.variant == "literal" and not (
            self.lp_guidance and self.lp_solves and self.cut_counts
        ):
            raise ValueError(
                "the literal variant always solves its LPs. Choose adapted to switch guidance off."
            )
        return self
