"""Every kernel, most needed first. Each step compiles some by using them on a tiny network."""

from collections.abc import Callable
from functools import partial

import numpy as np

from dvbcore.coverage import judge, rule_for
from dvbcore.model.options import DelayRange, RuleName, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.propagation import Propagation
from dvbcore.model.terrain import Terrain
from dvbcore.optimise.solve import solve
from dvbcore.optimise.warm_up import tiny_problem
from dvbcore.radio.fields import compute_fields
from dvbcore.studies.stress.fading import Fading


def _coverage(name: RuleName) -> None:
    instance = tiny_problem().instance
    coverage = judge(rule_for(instance, name))
    coverage.table()
    coverage.signals(0)


def _trials(name: RuleName) -> None:
    instance = tiny_problem(name).instance
    for moves_delays in (False, True):
        plan = Plan.full_power(instance)
        trial = rule_for(instance, name).trial(plan, instance.population, moves_delays=moves_delays)
        trial.covered_if(0, 0.0, 0.0)


def _search(options: SolveOptions) -> None:
    solve(tiny_problem().instance, options.replace(iterations=1))


def _simulation(name: RuleName) -> None:
    instance = tiny_problem().instance
    draws = Fading.usual(instance, name).draws(0, range(2))
    rule_for(instance, name).simulation(Plan.full_power(instance), draws)(range(2))


def _propagation(model: str, *, over_terrain: bool = True) -> None:
    instance = tiny_problem().instance
    columns, rows = np.meshgrid([0.0, 3.0], [0.0, 3.0])
    plain = Terrain(
        np.ones((4, 4), int),
        np.zeros((4, 4), bool),
        columns,
        rows,
        (0.5, 0),
        (-0.1, -0.1),
        0.2,
        1e3,
    )
    compute_fields(
        instance.stations,
        instance.testpoints,
        instance.scenario.system,
        Propagation(model=model),
        terrain=plain if over_terrain else None,
    )


_BROADCAST = SolveOptions(rule="broadcast")
STEPS: list[tuple[str, Callable[[], None]]] = [
    ("coverage under the paper's rule", partial(_coverage, "paper")),
    ("coverage under the broadcast rule", partial(_coverage, "broadcast")),
    ("outages under the paper's rule", partial(_trials, "paper")),
    ("outages under the broadcast rule", partial(_trials, "broadcast")),
    ("the fast method", partial(_search, SolveOptions())),
    ("the fast method under the broadcast rule", partial(_search, _BROADCAST)),
    ("the exact method", partial(_search, SolveOptions(method="exact"))),
    ("the matheuristic", partial(_search, SolveOptions(method="matheuristic"))),
    ("the search for delays", partial(_search, SolveOptions(delays=DelayRange()))),
    ("the search for patterns", partial(_search, _BROADCAST.replace(delays={}, patterns=1))),
    ("the stress test", partial(_simulation, "paper")),
    ("the stress test under the broadcast rule", partial(_simulation, "broadcast")),
    ("ITU-R P.1812", partial(_propagation, "p1812")),
    ("Longley-Rice", partial(_propagation, "longley-rice")),
    ("Longley-Rice without terrain", partial(_propagation, "longley-rice", over_terrain=False)),
]
