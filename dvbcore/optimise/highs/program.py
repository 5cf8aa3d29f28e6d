"""A linear or mixed-integer programme as arrays, and what a solver makes of it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from dvbcore.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    """The constraints `lower ≤ matrix @ x ≤ upper`."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats


def at_most(entries: tuple[Floats, tuple[Ints, Ints]], upper: Floats, columns: int) -> Rows:
    """Rows with no lower side, from `(value, (row, column))` in any order."""
    matrix = sparse.csr_array(entries, shape=(len(upper), columns))
    return Rows(matrix, np.full(len(upper), -np.inf), upper)


def stacked(*blocks: Rows) -> Rows:
    matrices, lower, upper = zip(*blocks, strict=True)
    return Rows(sparse.vstack(matrices, "csr"), np.concatenate(lower), np.concatenate(upper))


class Program(NamedTuple):
    """Maximise `objective · x`. A solution reports only its first `reported` columns."""

    objective: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    rows: Rows
    reported: int
    start: Floats | None = None


class SolverOptions(NamedTuple):
    """A limit on nodes, unlike one on seconds, gives the same result on any machine."""

    seconds: float = np.inf
    nodes: int | None = None
    seed: int = 0
    # Skip presolve, heuristics and strong branching: on small ±1 models they only cost time.
    lean: bool = True
    threads: int = 1
    memory_bytes: float = np.inf  # kept only by a child process


@dataclass
class SolverResult:
    """The solver's claims, unchecked. `solutions` improve in order; `failed` claims nothing."""

    status: Literal["optimal", "infeasible", "stopped", "out_of_memory", "failed"] = "stopped"
    bound: float = np.inf
    solutions: list[Floats] = field(default_factory=list)
