"""The broadcast rule: a rooftop aerial, gradual echoes, 1 % of time, and location probability."""
