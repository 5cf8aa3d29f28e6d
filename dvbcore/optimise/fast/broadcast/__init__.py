"""The fast method's kernels for the broadcast rule."""
