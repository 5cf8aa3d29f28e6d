"""`solve`, the three methods behind it, and the models that they share."""
