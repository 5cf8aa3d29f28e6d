"""Compile or load the models' kernels before the clock starts."""

from functools import cache

import numpy as np

from dvbcore.milp.big_m_windows import big_m_data
from dvbcore.milp.box import Box
from dvbcore.milp.cut_model import CutModel
from dvbcore.milp.reduction import reduce
from dvbcore.search.warm_up import tiny_problem


@cache
def warm_up_models() -> None:
    problem = tiny_problem()
    big_m_data(problem, indexed=True)
    box = Box(problem, reduce(problem), problem.weight)
    box.fix(0, 0)
    box.ceiling()
    choices = {0: np.arange(2)}
    model = CutModel(
        problem, problem.highest, choices, problem.must_cover, most_testpoints=1, most_cuts=1
    )
    model.separate([model.point(problem.lowest)], lambda: False)
