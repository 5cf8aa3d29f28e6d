"""The steps of building a network from a planner's own files."""
