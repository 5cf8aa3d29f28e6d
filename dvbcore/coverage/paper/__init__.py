"""The paper's rule: a hard guard edge, no aerial, and uncertainty bands."""
