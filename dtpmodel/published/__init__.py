"""The papers' algorithms, each by its own method and with its own counters."""
