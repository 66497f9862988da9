"""Hot loops from one source: compiled by Numba, or interpreted on Python lists."""
