"""The coverage rules. Every coverage figure comes from here."""

from dvbcore.coverage.evaluation import Coverage, evaluate, judge, rule_for
from dvbcore.coverage.rule import REASON_WORDS, Reason, Rule

__all__ = ["REASON_WORDS", "Coverage", "Reason", "Rule", "evaluate", "judge", "rule_for"]
