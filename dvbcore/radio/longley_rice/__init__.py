"""The Longley-Rice irregular terrain model (ITM 1.2.2), in its broadcast mode.

Lengths are metres, angles radians and losses dB. An attenuation is a loss beyond free space. The
unnamed numbers are the model's own empirical constants.
"""
