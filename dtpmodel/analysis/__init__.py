"""Questions that take more than one solve: conflicts, cross-checks and batches."""
