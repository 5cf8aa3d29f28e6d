"""Uncertainty bands from a drive test."""
