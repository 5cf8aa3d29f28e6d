"""Choose the rows of the paper's models, each with its least valid M."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dvbcore.capacity import Capacity
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.coverage.paper.kernels import window_margin
from dvbcore.optimise.big_m.data import BigMData, Window
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem

# Pyomo takes about 600 bytes for each.
_TERMS = Capacity(
    4_000_000, "coefficients in the paper's big-M model", "Use larger cells or fewer stations."
)


def check_size(problem: Problem) -> None:
    """Raises `InputError` if the model is too large for a file. The nominal one may fit."""
    stations, limit = len(problem.power_kw), _TERMS
    terms = len(paper_terms(problem).links.first) * stations
    if not problem.rule.uncertainty.is_nominal:
        if terms <= limit.most:
            limit = replace(limit, mend="Use the nominal model, larger cells or fewer stations.")
        terms *= 2 + 3 * len(problem.rule.uncertainty.worst_counts(stations))
    limit.check(terms)


def big_m_data(
    problem: Problem,
    *,
    indexed: bool,
    safety: float = 0.0,
    interrupted: Callable[[], bool] = lambda: False,
    most_coefficients: float = np.inf,
) -> BigMData:
    """Leaves out windows that lie inside another, and those that no powers make work.

    The threshold is raised by the share `safety`. The data are incomplete if it is interrupted, or
    once they have more than `most_coefficients`.
    """
    deviations, counts = zip(
        *problem.rule.uncertainty.worst_counts(len(problem.power_kw)), strict=True
    )
    robust = not problem.rule.uncertainty.is_nominal
    most_kw = problem.erp_kw(problem.highest)
    unit_kw = np.where(most_kw > 0, most_kw, 1.0)
    delta = paper_terms(problem).delta * (1 + safety)
    useful, interfering = problem.rule.uncertainty.factors(np.array(deviations, dtype=float))
    for_each_signal = 2 + 3 * len(counts) if robust else 1
    return BigMData(
        windows=_windows(problem, delta, interrupted, most_coefficients / for_each_signal),
        population=problem.instance.population,
        must_cover=problem.must_cover,
        unit_kw=unit_kw,
        shares=problem.power_kw / unit_kw[:, None],
        lowest=problem.lowest,
        highest=problem.highest,
        cap_kw=problem.cap_kw,
        indexed=indexed,
        delta=delta,
        robust=robust,
        band_counts=list(counts),
        useful=useful,
        interfering=interfering,
    )


def _windows(
    problem: Problem, delta: float, interrupted: Callable[[], bool], most_signals: float
) -> dict[tuple[int, int], Window]:
    links, profile, _ = paper_terms(problem)
    work = scratch_for(profile)
    least, most = problem.erp_kw(problem.lowest), problem.erp_kw(problem.highest)
    windows, signals, robust = {}, 0, not problem.rule.uncertainty.is_nominal
    for t in range(len(problem.weight)):
        if signals > most_signals or interrupted():
            break
        part = slice(links.start[t], links.start[t + 1])
        heard = links.station[part]
        # The bands count every station, so one that is not heard still takes a place.
        unheard = np.setdiff1d(np.arange(len(most)), heard).tolist() if robust else []
        stations = heard.tolist() + unheard
        signal = np.concatenate([links.gain[part] * most[heard], np.zeros(len(unheard))])
        for w in range(links.window_start[t], links.window_start[t + 1]):
            if window_margin(links, t, w, most, least, profile, delta, work) >= 0:
                big_m = max(0.0, -window_margin(links, t, w, least, most, profile, delta, work))
                first, last = int(links.first[w]), int(links.last[w])
                windows[t, stations[first]] = Window(stations, signal, first, last, big_m)
                signals += len(stations)
    return windows
