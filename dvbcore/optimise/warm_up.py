"""A problem just large enough to make kernels compile before the clock starts."""

from functools import cache

import numpy as np
import pandas as pd

from dvbcore.model.instance import Instance
from dvbcore.model.options import DelayRange, RuleName, SolveOptions
from dvbcore.model.reception import Reception
from dvbcore.model.scenario import Scenario, System
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.problem import Problem


@cache
def tiny_problem(rule: RuleName = "paper") -> Problem:
    places = pd.DataFrame({"id": ["north", "south"], "lat": [1.0, 0.0], "lon": 0.0})
    instance = Instance(
        Scenario(
            system=System(threshold_db=20, guard_us=112, noise_dbuvm=30),
            reception=Reception(noise_dbuvm=21, symbol_us=3584, equaliser_us=266),
        ),
        places.assign(max_erp_kw=1.0),
        places.assign(population=1.0),
        np.array([[70.0, 55.0], [55.0, 70.0]]),
    )
    return build_problem(instance, SolveOptions(delays=DelayRange(), rule=rule))
