"""The one exact coverage test. Every coverage figure comes from here."""

from dvbcore.coverage.evaluation import REASON_WORDS, Coverage, Reason, evaluate

__all__ = ["REASON_WORDS", "Coverage", "Reason", "evaluate"]
