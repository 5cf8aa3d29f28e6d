"""Relaxations of the power-indexed model, and branch and bound on them."""
