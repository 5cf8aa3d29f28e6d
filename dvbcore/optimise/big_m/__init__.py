"""The paper's big-M models."""
