"""Powers and stations as they are written on maps, pages and reports."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|(?:k?W|dB|dBµV|µs|s|MHz|km|m|million|points)\b)")

FULL_POWER = "Every station at full power"


def covered_axis(rule: str) -> str:
    """The title of a chart's axis of coverage."""
    return f"People covered (%), {rule_label(rule)}"


def rule_label(rule: str) -> str:
    """A rule's name as a heading or a legend has it, with no article."""
    return "paper's rule" if rule == "paper" else f"{rule} rule"


def listed(phrases: Iterable[str]) -> str:
    """As in "A, B and C". Empty phrases are left out."""
    given = [phrase for phrase in phrases if phrase]
    return " and ".join(filter(None, [", ".join(given[:-1]), *given[-1:]]))


def unbroken(text: str) -> str:
    """Keep each number on one line with its unit, and Γ with its value."""
    return _BEFORE_UNIT.sub("\u00a0", text).replace("Γ = ", "Γ\u00a0=\u00a0")


def total_words(erp_kw: float) -> str:
    """Always in kW, so that totals can be compared at a glance, and to three figures at least."""
    if abs(erp_kw) >= 100:
        return f"{erp_kw:,.0f} kW"
    return f"{np.format_float_positional(erp_kw, 3, fractional=False, trim='-')} kW"


def power_words(erp_kw: float) -> str:
    """Three figures, in watts where kilowatts would be mostly zeros; 0 is "off"."""
    if erp_kw == 0:
        return "off"
    amount, unit = (erp_kw, "kW") if erp_kw >= 0.1 else (1_000 * erp_kw, "W")
    if amount >= 1_000:
        return f"{amount:,.0f} {unit}"
    return f"{np.format_float_positional(amount, 3, fractional=False, trim='-')} {unit}"


def place_names(table: pd.DataFrame) -> list[str]:
    """A label for each station or testpoint: its name, with its id if that is needed to tell."""
    ids = table["id"].astype(str) if "id" in table else pd.Series("", table.index)
    names = table["name"].fillna("").astype(str) if "name" in table else ids
    told_apart = names.where(~names.duplicated(keep=False), names + " (" + ids + ")")
    return told_apart.where((names != "") & (names != ids), ids).tolist()
