"""Radio: field strengths from propagation models, and transmission modes."""
