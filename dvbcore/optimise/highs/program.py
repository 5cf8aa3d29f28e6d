"""A linear or mixed-integer programme as arrays, and what a solver makes of it."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    """Row r says `lower[r] ≤ Σ value × x[column] ≤ upper[r]` over `start[r]:start[r + 1]`."""

    start: Ints
    column: Ints
    value: Floats
    lower: Floats
    upper: Floats


def at_most(row: Ints, column: Ints, value: Floats, upper: Floats) -> Rows:
    """Rows with no lower side, from entries in any order."""
    order = np.argsort(row, kind="stable")
    start = np.concatenate([[0], np.cumsum(np.bincount(row, minlength=len(upper)))])
    return Rows(start, column[order], value[order], np.full(len(upper), -np.inf), upper)


def stacked(*blocks: Rows) -> Rows:
    lengths = np.concatenate([np.diff(block.start) for block in blocks])
    parts = (np.concatenate([block[part] for block in blocks]) for part in range(1, 5))
    return Rows(np.concatenate([[0], np.cumsum(lengths)]), *parts)


class Program(NamedTuple):
    """Maximise `gain · x`. A solution reports only its first `reported` columns."""

    gain: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    rows: Rows
    reported: int
    start: Floats | None = None


class Effort(NamedTuple):
    """What a solve may spend. Nodes, unlike seconds, give the same answer on any machine."""

    seconds: float = np.inf
    nodes: int | None = None
    seed: int = 0
    # Skip presolve, heuristics and strong branching: on small ±1 models they only cost time.
    lean: bool = True


@dataclass
class Answer:
    """The solver's claims, unchecked. `solutions` improve in order; `failed` claims nothing."""

    status: Literal["optimal", "infeasible", "stopped", "failed"] = "stopped"
    bound: float = np.inf
    solutions: list[Floats] = field(default_factory=list)
