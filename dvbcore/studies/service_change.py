"""Who gains service from one coverage to another, and who loses it."""

from dataclasses import dataclass

from dvbcore.arrays import Bools
from dvbcore.coverage import Coverage


@dataclass(frozen=True, eq=False)
class ServiceChange:
    """Both coverages are of the same testpoints."""

    before: Coverage
    after: Coverage

    @property
    def gained(self) -> Bools:
        return self.after.covered & ~self.before.covered

    @property
    def lost(self) -> Bools:
        return self.before.covered & ~self.after.covered

    @property
    def people_gained(self) -> float:
        return float(self.after.instance.population[self.gained].sum())

    @property
    def people_lost(self) -> float:
        return float(self.after.instance.population[self.lost].sum())
