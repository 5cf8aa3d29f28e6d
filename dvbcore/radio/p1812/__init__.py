"""Recommendation ITU-R P.1812-6: a path-specific prediction method for 30 MHz to 6 GHz.

As in the Recommendation, distances are km, heights metres, angles milliradians, frequencies GHz
and losses dB. Numbers in brackets are its equations, and the unnamed numbers are its constants.
"""
