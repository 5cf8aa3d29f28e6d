"""The mode has moved to `dvbcore.model.mode`."""

from dvbcore.model.mode import PICKED, Mode, choices

__all__ = ["PICKED", "Mode", "choices"]
