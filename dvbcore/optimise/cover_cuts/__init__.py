"""The cover-cut model, and the neighbourhood search that is built on it."""
