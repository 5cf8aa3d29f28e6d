"""A plan in the forms that a planner's other tools read."""

from dvbcore.exports.formats import EXPORTS, Export

__all__ = ["EXPORTS", "Export"]
