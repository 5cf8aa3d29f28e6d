"""How to colour places on a map: a class for each place, and the legend that explains them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Ints
from dvbcore.figures import palette

NOT_DRAWN = -1


@dataclass(frozen=True, eq=False)
class Shading:
    """`classes` indexes `labels` and `colours` for each place. `notes` are for tooltips."""

    title: str
    labels: tuple[str, ...]
    colours: tuple[str, ...]
    classes: Ints
    notes: Sequence[str]


def by_class(
    title: str, classes: ArrayLike, legend: Mapping[str, str], notes: Sequence[str] | None = None
) -> Shading:
    """Colour by class. `legend` gives each class's label and colour, in order from class 0."""
    indices = np.asarray(classes, dtype=np.int64)
    labels = tuple(legend)
    if notes is None:
        notes = [labels[k] if k != NOT_DRAWN else "" for k in indices.tolist()]
    return Shading(title, labels, tuple(legend.values()), indices, notes)


def by_value(
    title: str,
    values: ArrayLike,
    edges: Sequence[float],
    unit: str,
    colours: Sequence[str] | None = None,
    *,
    decimals: int = 1,
) -> Shading:
    """Colour by value, in classes split at the rising `edges`; an edge belongs to the class above.

    Give one colour more than edges, or none for the usual ramp. NaN is not drawn.
    """
    numbers = np.asarray(values, dtype=float)
    ends = [_minus(f"{edge:,.10g}") for edge in edges]
    labels = [
        f"under {ends[0]}",
        *(f"{a} to {b}" for a, b in pairwise(ends)),
        f"{ends[-1]} or more",
    ]
    return Shading(
        f"{title} ({unit})",
        tuple(labels),
        tuple(colours or palette.ramp(palette.AMOUNT, len(labels))),
        np.where(np.isnan(numbers), NOT_DRAWN, np.digitize(numbers, edges)),
        [_amount(number, decimals, unit) for number in numbers.tolist()],
    )


def _amount(number: float, decimals: int, unit: str) -> str:
    if math.isnan(number):
        return ""
    if number == -math.inf:
        return "no signal"
    return _minus(f"{number:,.{decimals}f}").replace("inf", "∞") + f" {unit}"


def _minus(text: str) -> str:
    return text.replace("-", "−")
