"""What to ask of `add_site` and `suggest_sites`."""

from pydantic import Field

from dvbcore.coverage import Rule, rule_for
from dvbcore.model.instance import Instance
from dvbcore.model.options import DelayRange, Limits, RuleName
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty


class SiteOptions(Settings):
    """The ERP, height, channel, SFN and polarisation are for each site that states none itself.

    Without `delays`, a site keeps its own delay, or 0. With `turn_aerials` off, only those who gain
    as their aerials stand are counted. `candidates` is how many places to try, if none are given.
    """

    rule: RuleName = "paper"
    nominal: bool = False
    max_erp_kw: float = Field(default=1.0, gt=0, le=1e6)
    antenna_height_m: float = Field(default=40.0, gt=0, le=3_000)
    channel: str | None = None
    sfn: str | None = None
    polarisation: str | None = None
    delays: DelayRange | None = DelayRange()
    limits: Limits = Limits()
    turn_aerials: bool = True
    candidates: int = Field(default=200, ge=1, le=2_000)

    def rule_on(self, instance: Instance) -> Rule:
        return rule_for(instance, self.rule, Uncertainty() if self.nominal else None)
