"""One candidate's best power and delay, with everything else as it stands."""

import itertools
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.studies.sites.merit import Merit

_SCANNED_DELAYS = 16
_FIRST_LOOK_LEVELS = 3


class Setting(NamedTuple):
    """Indices into a candidate's powers and delays."""

    level: int
    step: int


class Tuner:
    """`powers_kw` and `delays_us` rise, and off is not among them. No setting is rated twice."""

    def __init__(
        self,
        powers_kw: Floats,
        delays_us: Floats,
        in_step_us: float,
        rate: Callable[[float, float], Merit],
    ) -> None:
        self.powers_kw, self.delays_us, self._rate = powers_kw, delays_us, rate
        self._in_step = int(np.abs(delays_us - in_step_us).argmin())
        self._merits: dict[Setting, Merit] = {}

    @property
    def settings(self) -> int:
        return len(self.powers_kw) * len(self.delays_us)

    @property
    def best(self) -> Setting:
        """Of equals, the least power, and then the delay that is most nearly in step."""
        return max(self._merits, key=self._rank)

    @property
    def merit(self) -> Merit:
        return self._merits[self.best]

    @property
    def promise(self) -> tuple[Merit, float]:
        """For a shortlist. One that breaks a limit at the settings tried may keep it at others."""
        return max(self.merit, Merit()), max(each.people for each in self._merits.values())

    def values(self, setting: Setting) -> tuple[float, float]:
        return float(self.powers_kw[setting.level]), float(self.delays_us[setting.step])

    def glance(self) -> None:
        """A few powers from the greatest down, in step."""
        stride = max(1, len(self.powers_kw) // _FIRST_LOOK_LEVELS)
        levels = range(len(self.powers_kw) - 1, -1, -stride)[:_FIRST_LOOK_LEVELS]
        self._try(levels, [self._in_step])

    def enumerate(self) -> None:
        self._try(range(len(self.powers_kw)), range(len(self.delays_us)))

    def search(self) -> None:
        """Every power at the best delay, and a scan of delays that narrows, until neither helps.

        Delays are scanned at higher powers too, which a better delay may make harmless.
        """
        levels, last = range(len(self.powers_kw)), len(self.delays_us) - 1
        stride = max(1, round(last / _SCANNED_DELAYS))
        scan = [*range(0, last, stride), last]
        self._try(levels, [self._in_step])
        self._try(levels[-1:], scan)
        self._try(levels, [self._best_step(levels[-1])])
        start = None
        while start != self.best:
            start = self.best
            for level in levels[start.level : start.level + 2]:
                self._try([level], scan)
                self._narrow(level, stride)
            self._try(levels, [self.best.step])

    def _narrow(self, level: int, stride: int) -> None:
        while stride > 1:
            stride, step = (stride + 1) // 2, self._best_step(level)
            steps = step - stride, step + stride
            self._try([level], [each for each in steps if 0 <= each < len(self.delays_us)])

    def _best_step(self, level: int) -> int:
        return max((each for each in self._merits if each.level == level), key=self._rank).step

    def _rank(self, setting: Setting) -> tuple[Merit, int, int]:
        return self._merits[setting], -setting.level, -abs(setting.step - self._in_step)

    def _try(self, levels: Iterable[int], steps: Iterable[int]) -> None:
        for setting in itertools.starmap(Setting, itertools.product(levels, steps)):
            if setting not in self._merits:
                self._merits[setting] = self._rate(*self.values(setting))
