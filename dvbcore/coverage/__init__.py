"""The coverage rules. Every coverage figure comes from here."""

from dvbcore.coverage.evaluation import RULES, Coverage, evaluate, judge, rule_for, rules_of
from dvbcore.coverage.rule import REASON_WORDS, Reason, Rule

__all__ = [
    "REASON_WORDS",
    "RULES",
    "Coverage",
    "Reason",
    "Rule",
    "evaluate",
    "judge",
    "rule_for",
    "rules_of",
]
