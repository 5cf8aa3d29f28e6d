"""Optimise at each of several levels of protection."""
