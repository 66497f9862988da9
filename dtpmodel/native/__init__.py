"""Our own engines for the tractable classes."""
