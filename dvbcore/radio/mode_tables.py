"""The tables have moved to `dvbcore.model.mode_tables`."""

from dvbcore.model.mode_tables import OUTDOOR_SPREAD_DB

__all__ = ["OUTDOOR_SPREAD_DB"]
