"""The workspace on disk, and the worker processes that carry out runs."""
