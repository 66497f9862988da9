"""Finding a solver, running it within limits, and checking what it says."""
