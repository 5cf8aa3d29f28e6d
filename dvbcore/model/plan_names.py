"""A plan is named for what it was made for."""

from dvbcore.model.options import SolveOptions
from dvbcore.model.uncertainty import UNIT_SIGNS, Uncertainty


def plan_name(options: SolveOptions, uncertainty: Uncertainty, *, with_method: bool = False) -> str:
    """Such as "Γ = 2, with delays". The usual method, `fast`, is named only if asked."""
    limits = options.limits
    if options.rule == "broadcast":
        parts = ["Broadcast rule"]
    else:
        parts = [bands_name(Uncertainty() if options.nominal else uncertainty)]
    if limits.most_changes is not None:
        parts.append(_counted(limits.most_changes, "change"))
    freed = ["delays"] * options.frees_delays
    freed += [_counted(options.patterns, "pattern")] * bool(options.patterns)
    if freed:
        parts.append(f"with {' and '.join(freed)}")
    if limits.keep_served:
        parts.append("nobody loses")
    elif limits.most_people_lost is not None:
        parts.append(f"at most {limits.most_people_lost:,.0f} lose")
    if limits.max_total_erp_kw is not None:
        parts.append(f"up to {limits.max_total_erp_kw:,g} kW")
    holds_stations = limits.locked_kw or limits.keep_on or limits.keep_off
    if holds_stations or limits.must_cover or limits.region_percent:
        parts.append("within limits")
    if with_method or options.method != "fast":
        parts.append(options.method)
    return ", ".join(parts)


def bands_name(uncertainty: Uncertainty) -> str:
    """The size of a fade is left out where it is the paper's."""
    if uncertainty.is_nominal:
        return "Γ = 0"
    if uncertainty == Uncertainty.paper():
        return "Paper's five bands"
    size = f"{uncertainty.largest_deviation:g} {UNIT_SIGNS[uncertainty.unit]}"
    if len(uncertainty.bands) > 1:
        return f"{len(uncertainty.bands)} bands up to {size}"
    gamma = uncertainty.bands[0].max
    if gamma is None:
        return f"Every signal {size} worse"
    return f"Γ = {gamma}" + ("" if uncertainty == Uncertainty.gamma(gamma) else f" at {size}")


def _counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"
