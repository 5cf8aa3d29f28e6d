"""The fast method's kernels for the paper's rule."""
