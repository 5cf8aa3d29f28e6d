"""Numbers, settings and users' text, as the pages write them."""

import re
from datetime import datetime, timedelta, timezone

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.model.options import Limits
from dvbcore.model.uncertainty import UNIT_SIGNS, Uncertainty
from dvbcore.wording import total_words, unbroken

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit finds links, emoji codes and arrows after escapes are read. A word joiner parts them.
_FOUND_AFTER_ESCAPES = re.compile(
    r"(?<=:)(?=[^\s\d])|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[->=])", re.I
)


def plain(text: object) -> str:
    """A user's text, escaped for wherever Markdown is read: text, labels, help and alerts."""
    parted = _FOUND_AFTER_ESCAPES.sub("\u2060", unbroken(" ".join(str(text).split())))
    return _PUNCTUATION.sub(r"\\\1", parted)


def people(count: float) -> str:
    """A number of people, as one would say it: 8,420, 312,000 or 4.31 million."""
    if abs(count) >= 999_500:
        return unbroken(f"{count / 1e6:,.2f} million")
    return f"{round(count, -3) if abs(count) >= 100_000 else count:,.0f}"


def percent(value: float) -> str:
    """One decimal, except where that would round a shortfall up to 100 %."""
    nearly_all = 99.95 <= value < 100 - 1e-9
    return unbroken(f"{min(value, 99.99):.2f} %" if nearly_all else f"{value:.1f} %")


def kilowatts(erp_kw: float) -> str:
    return unbroken(total_words(erp_kw))


def under(coverage: Coverage) -> str:
    return f"under {coverage.rule.title}"


def bands_in_brief(uncertainty: Uncertainty) -> str:
    if uncertainty.is_nominal:
        return "none"
    if uncertainty == Uncertainty.paper():
        return "the paper's five"
    worst = f"{uncertainty.largest_deviation:g} {UNIT_SIGNS[uncertainty.unit]}"
    if len(uncertainty.bands) > 1:
        return f"{len(uncertainty.bands)} bands, up to {worst}"
    count = uncertainty.bands[0].max
    return f"every signal by {worst}" if count is None else f"Γ = {count}, by {worst}"


def limits_in_words(limits: Limits) -> str:
    counts = {
        "locked": len(limits.locked_kw),
        "kept on": len(limits.keep_on),
        "kept off": len(limits.keep_off),
        "to be covered": len(limits.must_cover),
    }
    parts = [f"{count:,} {what}" for what, count in counts.items() if count]
    if limits.max_total_erp_kw is not None:
        parts.append(f"at most {kilowatts(limits.max_total_erp_kw)}")
    if limits.most_changes is not None:
        parts.append(f"at most {limits.most_changes:,} changed")
    if limits.keep_served:
        parts.append("nobody loses")
    elif limits.most_people_lost is not None:
        parts.append(f"at most {people(limits.most_people_lost)} people lose")
    if limits.region_percent:
        parts.append("least coverage by region")
    return f"Limits: {', '.join(parts) or 'none'}"


def when(timestamp: float) -> str:
    """A date and a time, on the visitor's own clock."""
    zone = timezone(-timedelta(minutes=st.context.timezone_offset or 0))
    return f"{datetime.fromtimestamp(timestamp, zone):%d %b, %H:%M}"
