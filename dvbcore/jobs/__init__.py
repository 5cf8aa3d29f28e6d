"""Work that runs in its own process: the worker, and a module for each kind of job."""
