"""Changes that an operator can carry out: how many, in which order, and after a failure."""
