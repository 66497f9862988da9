"""Our own engines for the tractable classes, and in `search` a clause-learning solver for the rest."""
