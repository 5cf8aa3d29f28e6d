"""The paper's models in Pyomo: DVB-MILP (4)-(5) and its compact multiband counterpart (7)-(10).

Names hold only numbers, so they are safe in any file whatever the ids are. Signals are in units
of the noise, and p is a share of the station's greatest power.
"""

from typing import TypeAlias

import pyomo.environ as pyo

from dvbcore.optimise.big_m.data import BigMData

Model: TypeAlias = pyo.ConcreteModel


def build_model(data: BigMData) -> Model:
    model = pyo.ConcreteModel(name="dvbplan")
    model.p = pyo.Var(range(len(data.unit_kw)), bounds=lambda _, s: data.share_range(s))
    model.x = pyo.Var(list(data.windows), domain=pyo.Binary)
    _people_covered(model, data)
    _one_server(model, data)
    if data.robust:
        _worst_case_duals(model, data)
    _signal_to_interference(model, data)
    if data.indexed:
        _one_power_level(model, data)
    _total_power_cap(model, data)
    return model


def _people_covered(model: Model, data: BigMData) -> None:
    people = pyo.quicksum(float(data.population[t]) * model.x[t, s] for t, s in data.windows)
    model.people = pyo.Objective(expr=people, sense=pyo.maximize)


def _one_server(model: Model, data: BigMData) -> None:
    """(5), as an equation where the testpoint must be covered."""
    servers: dict[int, list[pyo.Var]] = {}
    for t, s in data.windows:
        servers.setdefault(t, []).append(model.x[t, s])

    def rule(_: Model, t: int) -> object:
        chosen = pyo.quicksum(servers[t])
        return chosen == 1 if data.must_cover[t] else chosen <= 1

    model.one_server = pyo.Constraint(list(servers), rule=rule)


def _signal_to_interference(model: Model, data: BigMData) -> None:
    """(4), or (7) where there are bands."""

    def rule(_: Model, t: int, s: int) -> object:
        window = data.windows[t, s]
        weights = data.weights(window).tolist()
        margin = pyo.quicksum(a * model.p[o] for o, a in zip(window.stations, weights, strict=True))
        if data.robust:
            margin -= pyo.quicksum(n * model.w[t, s, k] for k, n in enumerate(data.band_counts))
            margin -= pyo.quicksum(model.z[t, s, o] for o in window.stations)
        return margin + window.big_m * (1 - model.x[t, s]) >= data.delta

    model.sir = pyo.Constraint(list(data.windows), rule=rule)


def _worst_case_duals(model: Model, data: BigMData) -> None:
    """(8)-(10), corrected: a z for each signal, a row for each signal and band, and w free."""
    bands = range(len(data.band_counts))
    signals = [(*key, o) for key, window in data.windows.items() for o in window.stations]
    model.w = pyo.Var([(*key, k) for key in data.windows for k in bands])
    model.z = pyo.Var(signals, domain=pyo.NonNegativeReals)
    model.harm = pyo.Constraint(pyo.Any)
    for (t, s), window in data.windows.items():
        for o, harms in zip(window.stations, data.harms(window).tolist(), strict=True):
            for k, harm in enumerate(harms):
                model.harm[t, s, o, k] = model.w[t, s, k] + model.z[t, s, o] >= harm * model.p[o]


def _one_power_level(model: Model, data: BigMData) -> None:
    """(11), and the power that the chosen level gives."""
    stations = range(len(data.unit_kw))
    model.y = pyo.Var([(s, level) for s in stations for level in data.levels(s)], domain=pyo.Binary)

    def one_level(_: Model, s: int) -> object:
        return pyo.quicksum(model.y[s, level] for level in data.levels(s)) == 1

    def power(_: Model, s: int) -> object:
        shares = (float(data.shares[s, level]) * model.y[s, level] for level in data.levels(s))
        return model.p[s] == pyo.quicksum(shares)

    model.one_level = pyo.Constraint(stations, rule=one_level)
    model.power = pyo.Constraint(stations, rule=power)


def _total_power_cap(model: Model, data: BigMData) -> None:
    """With no cap the row still stands, so that every station appears in the model."""
    total = pyo.quicksum(kw * model.p[s] for s, kw in enumerate(data.unit_kw.tolist()))
    model.cap = pyo.Constraint(expr=total <= min(data.cap_kw, float(data.unit_kw.sum())))
