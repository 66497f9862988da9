"""The frozen problem in flat arrays, and what every solver and the checker need to know of it."""
