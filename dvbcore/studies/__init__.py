"""Studies of what robustness costs and buys: sweeps, stress tests and bands from measurements."""
