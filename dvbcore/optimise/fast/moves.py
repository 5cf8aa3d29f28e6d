"""The moves that make a new solution from an old one, and how often each is tried.

The figures were chosen by trial on networks of 30 to 300 stations. The larger the perturbation,
the wider the sigmoid and the warmer the annealing that follow it. Annealing mends what rounding
to levels lost, so every climb is followed by some.
"""

from dataclasses import dataclass

from dvbcore.optimise.fast import counts, perturbations
from dvbcore.optimise.fast.perturbations import Perturbation
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.stages import Anneal, AnnealDelays, Climb, LogUniform, Stage
from dvbcore.optimise.fast.surrogate import Solution

# Temperatures, as shares of the people. On 4,000 testpoints, a typical one has 2.5e-4.
FROZEN = 2e-6  # improvements only
COLD = 5e-6
COOL = 1e-5  # gives up hamlets
MILD = 5e-5
WARM = 1e-4  # gives up villages, and so lets weak stations find a new balance
HOT = 1e-3  # gives up towns
HOTTEST = 3e-3  # too much for a whole network's powers

# Sigmoids, in natural log units. A wide one sees far, and a narrow one stays in its basin.
NARROW, MEDIUM, WIDE = LogUniform(0.2, 1.2), LogUniform(0.3, 1.5), LogUniform(0.4, 2.5)
SHORT_CLIMB, FULL_CLIMB, LONGEST_CLIMB = 300, 600, 1500  # steps


@dataclass(frozen=True, eq=False, kw_only=True)
class Move:
    """A perturbation, stages that leave the stations which it holds alone, and stages for all.

    Until the last stages, more stations may be changed or shaped than the limits allow.
    """

    perturbation: Perturbation | None = None
    while_held: tuple[Stage, ...] = ()
    stages: tuple[Stage, ...]

    def apply(self, state: SearchState, other: Solution) -> None:
        if self.perturbation is not None:
            self.perturbation.apply(state, other)
        state.revert(state.problem.foreign)
        if state.problem.most_changes is not None:
            state.allowed |= state.changed
        for stage in self.while_held:
            stage.apply(state)
        state.held[:] = False
        counts.keep_counts(state)
        for stage in self.stages:
            stage.apply(state)


RESTART = Move(
    perturbation=perturbations.RandomLevels(),
    while_held=(Climb(steps=FULL_CLIMB, width=WIDE, step_size=1.0),),
    stages=(Anneal(sweeps=6, temperature=WARM),),
)
FLIP = Move(
    perturbation=perturbations.FlipStrongStations(),
    while_held=(
        Climb(steps=SHORT_CLIMB, width=MEDIUM, step_size=LogUniform(0.3, 1.0), chance=0.6),
        Anneal(sweeps=3, temperature=WARM),
    ),
    stages=(Anneal(sweeps=5, temperature=WARM),),
)
CLIMB_AGAIN = Move(
    stages=(
        Climb(
            steps=LogUniform(SHORT_CLIMB, LONGEST_CLIMB),
            width=NARROW,
            step_size=LogUniform(0.1, 0.8),
        ),
        Anneal(sweeps=8, temperature=LogUniform(COOL, 2 * WARM)),
    ),
)
REHEAT = Move(stages=(Anneal(sweeps=16, temperature=LogUniform(COOL, HOT)),))
REHEAT_REGION = Move(
    perturbation=perturbations.FreeOneRegion(),
    while_held=(Anneal(sweeps=20, temperature=LogUniform(3e-5, HOTTEST)),),
    stages=(Anneal(sweeps=2, temperature=FROZEN),),
)
SHIFT_REGION = Move(
    perturbation=perturbations.ShiftRegion(),
    stages=(Anneal(sweeps=8, temperature=LogUniform(COOL, WARM)),),
)
# Both parents are good, so only the border between them needs mending.
_MEND_BORDER = LogUniform(3e-6, MILD)
CROSSOVER = Move(
    perturbation=perturbations.Crossover(),
    stages=(Anneal(sweeps=6, temperature=_MEND_BORDER),),
)

RESTART_DELAYS = Move(
    perturbation=perturbations.EqualDelays(),
    stages=(
        AnnealDelays(sweeps=8, temperature=LogUniform(WARM, HOTTEST)),
        Climb(steps=SHORT_CLIMB, width=LogUniform(0.3, 1.0), step_size=0.5),
        AnnealDelays(sweeps=6, temperature=WARM),
        Anneal(sweeps=3, temperature=COOL),
    ),
)
FLIP_DELAYS = Move(
    perturbation=perturbations.DelayStrongStations(),
    while_held=(AnnealDelays(sweeps=3, temperature=WARM),),
    stages=(AnnealDelays(sweeps=5, temperature=MILD), Anneal(sweeps=3, temperature=COOL)),
)
REHEAT_DELAYS = Move(
    perturbation=perturbations.ShiftAllDelays(),
    stages=(
        AnnealDelays(sweeps=10, temperature=LogUniform(COLD, 5 * WARM)),
        Anneal(sweeps=3, temperature=COLD),
    ),
)
CLIMB_WITH_DELAYS = Move(
    stages=(
        Climb(steps=SHORT_CLIMB, width=LogUniform(0.2, 1.0), step_size=LogUniform(0.1, 0.6)),
        Anneal(sweeps=3, temperature=3e-5),
        AnnealDelays(sweeps=6, temperature=LogUniform(COOL, WARM)),
        Anneal(sweeps=2, temperature=COLD),
    ),
)
CROSSOVER_DELAYS = Move(
    perturbation=perturbations.Crossover(),
    stages=(AnnealDelays(sweeps=4, temperature=_MEND_BORDER),),
)

_SHAPE = Climb(
    steps=LogUniform(SHORT_CLIMB, FULL_CLIMB),
    width=LogUniform(0.3, 1.2),
    step_size=LogUniform(0.15, 0.6),
    patterns=True,
)
# With the levels rounded, the patterns can make up for the rounding.
_FINISH_SHAPES = (
    Anneal(sweeps=2, temperature=MILD),
    Climb(steps=SHORT_CLIMB, width=0.25, step_size=0.1, patterns=True, levels=False),
    AnnealDelays(sweeps=2, temperature=COOL),
    Anneal(sweeps=3, temperature=COOL),
)
NEW_PATTERNS = Move(
    perturbation=counts.ExchangePatterns(),
    while_held=(_SHAPE,),
    stages=(Climb(steps=SHORT_CLIMB, width=0.4, step_size=0.25, patterns=True), *_FINISH_SHAPES),
)
RESHAPE = Move(stages=(_SHAPE, *_FINISH_SHAPES))
FLIP_AND_RESHAPE = Move(
    perturbation=perturbations.FlipStrongStations(),
    while_held=(_SHAPE, AnnealDelays(sweeps=2, temperature=WARM)),
    stages=_FINISH_SHAPES,
)
DELAY_AND_RESHAPE = Move(
    perturbation=perturbations.DelayStrongStations(),
    while_held=(AnnealDelays(sweeps=2, temperature=WARM), _SHAPE),
    stages=(AnnealDelays(sweeps=2, temperature=MILD), *_FINISH_SHAPES),
)

# With few stations free, a short climb is enough.
_CLIMB_FEW = Climb(
    steps=SHORT_CLIMB / 2, width=MEDIUM, step_size=LogUniform(0.3, 1.0), patterns=True, chance=0.8
)
_USE_CHANGES = (
    _CLIMB_FEW,
    AnnealDelays(sweeps=3, temperature=WARM),
    Anneal(sweeps=2, temperature=WARM),
)
_FINISH_CHANGES = (
    Climb(steps=SHORT_CLIMB / 2, width=NARROW, step_size=0.3, patterns=True, chance=0.5),
    AnnealDelays(sweeps=3, temperature=MILD),
    Anneal(sweeps=3, temperature=MILD),
)
RESTART_CHANGES = Move(
    perturbation=counts.ExchangeChanges(
        reverts_all=True, extra_share=(0.3, 1.5), by_score_chance=0.3
    ),
    while_held=_USE_CHANGES,
    stages=_FINISH_CHANGES,
)
NEW_CHANGES = Move(
    perturbation=counts.ExchangeChanges(), while_held=_USE_CHANGES, stages=_FINISH_CHANGES
)
CROSSOVER_CHANGES = Move(perturbation=perturbations.Crossover(), stages=_FINISH_CHANGES)

# Relative chances. Flips lead, because only they lead from one deep local optimum to another.
Mix = dict[Move, float]
POWER_MOVES: Mix = {
    RESTART: 0.7,
    FLIP: 2.5,
    CLIMB_AGAIN: 1,
    REHEAT: 1,
    REHEAT_REGION: 1.2,
    SHIFT_REGION: 1.2,
    CROSSOVER: 1.5,
}
FIRST_DELAY_MOVES: Mix = {RESTART_DELAYS: 3, REHEAT_DELAYS: 1}
DELAY_MOVES: Mix = {
    RESTART_DELAYS: 0.4,
    FLIP_DELAYS: 2,
    REHEAT_DELAYS: 2,
    CLIMB_WITH_DELAYS: 1.5,
    CROSSOVER_DELAYS: 1.5,
}
PATTERN_MOVES: Mix = {NEW_PATTERNS: 5, RESHAPE: 2, FLIP_AND_RESHAPE: 3}
PATTERN_AND_DELAY_MOVES: Mix = {**PATTERN_MOVES, DELAY_AND_RESHAPE: 3}
# Where changes are counted, moves that touch every station are of no use.
CHANGE_MOVES: Mix = {
    RESTART_CHANGES: 0.5,
    NEW_CHANGES: 5,
    FLIP: 1.5,
    CROSSOVER_CHANGES: 1,
    REHEAT: 0.5,
}
CHANGE_AND_DELAY_MOVES: Mix = {**CHANGE_MOVES, FLIP_DELAYS: 2}
